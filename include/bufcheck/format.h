/* Format strings: the struct module's syntax with the additions of PEP 3118. docs/formats.md gives
 * the grammar and the layout rules.
 *
 * Failure is a negative bc_status, and then nothing has been written but a bc_format_error. A
 * parsed format never changes, so threads may share it. */
#ifndef BUFCHECK_FORMAT_H
#define BUFCHECK_FORMAT_H

#include <bufcheck/buffer.h>

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BC_MAX_FORMAT_DEPTH 64 /* of T{ and & together */

/* Options of bc_format_parse. 0 is the standard grammar. */
#define BC_FORMAT_CTYPES 0x1U /* also <g <G <P <z <Z, and u as wchar_t */

typedef enum bc_kind {
    BC_KIND_PADDING,   /* x */
    BC_KIND_BOOL,      /* ? */
    BC_KIND_SIGNED,    /* b h i l q n */
    BC_KIND_UNSIGNED,  /* B H I L Q N */
    BC_KIND_FLOAT,     /* e f d g */
    BC_KIND_COMPLEX,   /* Ze Zf Zd Zg F D */
    BC_KIND_BYTES,     /* s c */
    BC_KIND_PASCAL,    /* p */
    BC_KIND_CHARACTER, /* u w */
    BC_KIND_BITS,      /* t */
    BC_KIND_POINTER,   /* P & */
    BC_KIND_OBJECT,    /* O */
    BC_KIND_FUNCTION,  /* X{} */
    BC_KIND_RECORD     /* T{} */
} bc_kind;

/* Belongs to its format. Members may be added at the end, so never copy one or make your own. */
typedef struct bc_field {
    const char *name; /* NULL if it has none */
    bc_kind kind;
    char code;           /* its letter; for a complex number, the letter of one component */
    char byte_order;     /* '<', '>', or '|' where none applies */
    int ndim;            /* a repeat count other than 1 is one more extent */
    int bit_offset;      /* of a bit field: the bits of its first byte that come before it */
    int bit_width;       /* of one element of a bit field */
    ptrdiff_t offset;    /* from the start of the enclosing record */
    ptrdiff_t size;      /* of one element; for a bit field, the bytes that the first one touches */
    ptrdiff_t alignment; /* that the layout gave it: 1 under any mark but @ */
    ptrdiff_t count;     /* of elements: the product of the extents */
    const ptrdiff_t *shape;
    ptrdiff_t value_count;  /* in one element; stops at PTRDIFF_MAX */
    ptrdiff_t member_count; /* a record's fields but unnamed padding, or what & points to */
    const struct bc_field *const *members;
} bc_field;

typedef struct bc_format bc_format;

typedef struct bc_format_error {
    ptrdiff_t position;  /* in bytes from the start of the text */
    const char *message; /* static */
} bc_format_error;

/* NULL text means "B". `error` may be NULL. The result does not refer to the text. */
BC_API int bc_format_parse(bc_format **format, const char *text, unsigned options,
                           bc_format_error *error);
BC_API void bc_format_free(bc_format *format);

/* The whole item, as a record with no trailing padding. Its size is the format's. */
BC_API const bc_field *bc_format_root(const bc_format *format);

/* 0 if itemsize is the format's size, or that rounded up to its alignment. */
BC_API int bc_format_check_itemsize(const bc_format *format, ptrdiff_t itemsize);

/* The same fields with every byte order, size and pad byte spelt out. Returns the length, and
 * writes the text and its NUL only if `capacity` is greater. */
BC_API ptrdiff_t bc_format_canonical(const bc_format *format, char *out, ptrdiff_t capacity);

/* 1 if the sizes agree and the same types of value lie at the same offsets, else 0. Names, shapes
 * and records only group the values, so they are not compared. */
BC_API int bc_format_same(const bc_format *a, const bc_format *b);

/* Values */

/* `kind` says which members count. Reading sets the others to zero. */
typedef struct bc_value {
    bc_kind kind;
    int64_t integer;             /* SIGNED */
    uint64_t natural;            /* UNSIGNED, BOOL, BITS, CHARACTER and the three pointers */
    long double real, imaginary; /* FLOAT, COMPLEX */
    const void *bytes;           /* BYTES, PASCAL: after a read, points into the item */
    ptrdiff_t length;
} bc_value;

/* Element `index`, in C order, of a field of the record that starts at `record`, which need not be
 * aligned. Writing rounds a float to nearest, fills up a short string with zeros, and refuses a
 * value that does not fit. */
BC_API int bc_field_read(const bc_field *field, const void *record, ptrdiff_t index,
                         bc_value *value);
BC_API int bc_field_write(const bc_field *field, void *record, ptrdiff_t index,
                          const bc_value *value);

typedef struct bc_place {
    const bc_field *field;
    ptrdiff_t record; /* the offset of the field's record in the item */
    ptrdiff_t index;
} bc_place;

/* Finds an item's value by its number, counting through arrays and records in the order of memory.
 * Padding and fields of no size hold no value. */
BC_API int bc_format_locate(const bc_format *format, ptrdiff_t number, bc_place *place);

/* 1 if two views have the same shape and their items hold equal values, whatever their formats,
 * else 0. Padding is ignored, and a NaN equals nothing. */
BC_API int bc_equal(const bc_view *a, const bc_view *b);

#ifdef __cplusplus
}
#endif

#endif
