/* Python's buffer protocol (PEP 3118) in C, with no Python.
 *
 * Success is 0, or the size asked for. Failure is a negative bc_status, and then nothing has been
 * written. No function aborts, prints or keeps state, so any thread may call any of them. */
#ifndef BUFCHECK_BUFFER_H
#define BUFCHECK_BUFFER_H

#include <stddef.h>

#if defined(__GNUC__)
#define BC_API __attribute__((visibility("default")))
#else
#define BC_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define BC_MAX_NDIM 64

/* The request flags, with the values of their PyBUF_ namesakes. */
#define BC_SIMPLE 0
#define BC_WRITABLE 0x1
#define BC_FORMAT 0x4
#define BC_ND 0x8
#define BC_STRIDES (0x10 | BC_ND)
#define BC_C_CONTIGUOUS (0x20 | BC_STRIDES)
#define BC_F_CONTIGUOUS (0x40 | BC_STRIDES)
#define BC_ANY_CONTIGUOUS (0x80 | BC_STRIDES)
#define BC_INDIRECT (0x100 | BC_STRIDES)
#define BC_CONTIG (BC_ND | BC_WRITABLE)
#define BC_CONTIG_RO BC_ND
#define BC_STRIDED (BC_STRIDES | BC_WRITABLE)
#define BC_STRIDED_RO BC_STRIDES
#define BC_RECORDS (BC_STRIDES | BC_WRITABLE | BC_FORMAT)
#define BC_RECORDS_RO (BC_STRIDES | BC_FORMAT)
#define BC_FULL (BC_INDIRECT | BC_WRITABLE | BC_FORMAT)
#define BC_FULL_RO (BC_INDIRECT | BC_FORMAT)

/* Laid out as Py_buffer, so a Py_buffer * can be passed with a cast.
 *
 * With shape NULL the view is one item if ndim is 0 and len equals itemsize, and otherwise a
 * single dimension of len bytes. With strides NULL it is packed in C order. */
typedef struct bc_view {
    void *buf;
    void *obj;
    ptrdiff_t len, itemsize;
    int readonly, ndim;
    const char *format;
    ptrdiff_t *shape, *strides, *suboffsets;
    void *internal;
} bc_view;

typedef enum bc_status {
    BC_OK = 0,
    BC_ERROR_NULL = -1,      /* a pointer that is needed is NULL */
    BC_ERROR_NDIM = -2,      /* ndim is outside 0..BC_MAX_NDIM */
    BC_ERROR_EXTENT = -3,    /* an extent is negative */
    BC_ERROR_ITEMSIZE = -4,  /* itemsize is negative */
    BC_ERROR_LEN = -5,       /* a len is not itemsize times the extents */
    BC_ERROR_OVERFLOW = -6,  /* a size or an offset does not fit ptrdiff_t */
    BC_ERROR_ARRAYS = -7,    /* strides without shape, or suboffsets without strides */
    BC_ERROR_ORDER = -8,     /* order is not 'C', 'F' or 'A' */
    BC_ERROR_READONLY = -9,  /* the destination is read-only */
    BC_ERROR_MISMATCH = -10, /* two views differ in shape or itemsize */
    BC_ERROR_BOUNDS = -11,   /* the view reaches outside its block */
    BC_ERROR_INDEX = -12,    /* an index is out of range */
    BC_ERROR_FORMAT = -13,   /* the format is malformed */
    BC_ERROR_NO_MEMORY = -14,
    BC_ERROR_NOT_EXPORTER = -15,   /* the object has no get_buffer hook */
    BC_ERROR_LENT = -16,           /* a view of the memory is still out */
    BC_ERROR_LOCKED = -17,         /* the exporter is locked for a change */
    BC_ERROR_NOT_CONTIGUOUS = -18, /* the memory is not contiguous as asked */
    BC_ERROR_INDIRECT = -19,       /* the view's suboffsets do not allow it */
    BC_ERROR_REQUEST = -20,        /* FORMAT is asked for without ND */
    BC_ERROR_INCOMPLETE = -21,     /* the description lacks shape, strides or format */
    BC_ERROR_OBJECT = -22,         /* the exporter is not of the kind that this takes */
    BC_ERROR_AXIS = -23,           /* a dimension's number is out of range or repeated */
    BC_ERROR_STEP = -24,           /* a slice has step 0 */
    BC_ERROR_FORMATS_DIFFER = -25, /* the formats do not mean the same */

    BC_ERROR_NESTING = -30,     /* a format nests deeper than BC_MAX_FORMAT_DEPTH */
    BC_ERROR_FORMAT_SIZE = -31, /* itemsize is not the format's size */
    BC_ERROR_KIND = -32,        /* a value is of another kind than its field */
    BC_ERROR_RANGE = -33,       /* a value does not fit its field */
    BC_ERROR_OPTION = -34       /* an option is unknown */
} bc_status;

/* A static sentence for any status. */
BC_API const char *bc_status_message(int status);

/* Checks that the view's fields agree with each other. Reads none of its memory. */
BC_API int bc_validate(const bc_view *view);

/* As bc_validate, and checks that all that buf reaches without following a pointer lies in the
 * `size` bytes at `block`: the items of a direct view, the first pointer table of an indirect one.
 * An empty view reaches nothing, so it fits any block. */
BC_API int bc_validate_bounds(const bc_view *view, const void *block, ptrdiff_t size);

/* 1 if the view is valid and every step between its items is a multiple of itemsize, else 0. */
BC_API int bc_has_whole_strides(const bc_view *view);

/* The address of one item. The view must be valid and the indices in range. */
BC_API void *bc_get_pointer(const bc_view *view, const ptrdiff_t *indices);

/* As bc_get_pointer, but checks the view and the indices, and stores the address in *item. */
BC_API int bc_get_pointer_checked(const bc_view *view, const ptrdiff_t *indices, void **item);

/* 1 if the items are packed in order 'C', 'F', or 'A' for either. 0 if they are not, if the view
 * has suboffsets or is invalid, or for any other order. */
BC_API int bc_is_contiguous(const bc_view *view, char order);

/* The three copies act as if the whole source, and every pointer of both sides, were read first, so
 * the destination may overlap any of them. They write only the destination's items. `len` must be
 * the view's. Order 'A' means 'F' for a view that is Fortran-contiguous, and 'C' for any other. */
BC_API int bc_to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order);
BC_API int bc_from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order);

/* Copies each item to the same index. Shapes and itemsizes must agree; formats are ignored. */
BC_API int bc_copy(const bc_view *dst, const bc_view *src);

/* Writes the ndim strides of a packed array: Fortran order for 'F', C order for any other. */
BC_API int bc_fill_contiguous_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides,
                                      ptrdiff_t itemsize, char order);

/* The itemsize that a format implies. NULL means "B". Allocates nothing. */
BC_API ptrdiff_t bc_size_from_format(const char *format);

#ifdef __cplusplus
}
#endif

#endif
