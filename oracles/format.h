/* The reference for format strings and the values that they describe. */
#ifndef ORACLE_FORMAT_H
#define ORACLE_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reading a format (format.c) */

/* Who has to agree with the oracle about a text, be it valid or malformed. */
typedef enum oracle_standing {
    ORACLE_STRUCT_RULES, /* every reader */
    ORACLE_PEP_RULES,    /* every reader that takes the PEP's additions */
    ORACLE_OPEN_RULES    /* the PEP leaves it open, so only one that follows docs/formats.md */
} oracle_standing;

typedef enum oracle_kind {
    ORACLE_PADDING,
    ORACLE_BOOL,
    ORACLE_SIGNED,
    ORACLE_UNSIGNED,
    ORACLE_FLOAT,
    ORACLE_COMPLEX,
    ORACLE_BYTES,
    ORACLE_PASCAL,
    ORACLE_CHARACTER,
    ORACLE_BITS,
    ORACLE_POINTER,
    ORACLE_OBJECT,
    ORACLE_FUNCTION,
    ORACLE_RECORD
} oracle_kind;

/* Fields are listed in the order of the text, so what a field contains follows it. */
typedef struct oracle_field {
    oracle_kind kind;
    char order; /* '<', '>' or '|' */
    int ndim, bit_offset, bit_width;
    uint64_t offset, size, alignment, count;
    uint64_t values; /* in one element */
    size_t next;     /* the first field that it does not contain */
    const char *name;
    size_t name_length;
} oracle_field;

typedef struct oracle_format {
    bool is_valid;
    oracle_standing standing;
    int64_t size, alignment;
    uint64_t values;
    size_t field_count;
    bool has_empty_string; /* 0s or 0p, which is no value here */
} oracle_format;

enum {
    ORACLE_CTYPES = 1 << 0,
    ORACLE_64_BIT = 1 << 1 /* native sizes and the limit are x86-64's, whatever the machine */
};

/* `fields` is NULL, or has room for one field to each byte of the text. */
oracle_format oracle_read_fields(const char *text, unsigned options, oracle_field *fields);

static inline oracle_format oracle_read_format(const char *text) {
    return oracle_read_fields(text, 0, NULL);
}

/* Codes (format_codes.c) */

char oracle_native_order(void);

/* Sets the kind, size, order and alignment of a letter under a mark, and says whether it is
 * allowed there. Either way *standing says whose rule that is. */
bool oracle_look_up(char letter, char mark, unsigned options, oracle_field *field,
                    oracle_standing *standing);

/* Values (values.c) */

/* Where one value lies in its item. */
typedef struct oracle_slot {
    oracle_kind kind;
    char order;
    int bit_offset, bit_width;
    int64_t offset, size;
} oracle_slot;

typedef struct oracle_value {
    oracle_kind kind;
    bool negative;
    uint64_t magnitude;
    long double parts[2]; /* real and imaginary */
    const unsigned char *bytes;
    int64_t length;
} oracle_value;

static inline bool oracle_is_real(oracle_kind kind) {
    return kind == ORACLE_FLOAT || kind == ORACLE_COMPLEX;
}

static inline bool oracle_is_string(oracle_kind kind) {
    return kind == ORACLE_BYTES || kind == ORACLE_PASCAL;
}

/* Writes out every repeat: format->values slots, in the order of memory. */
void oracle_list_slots(const oracle_format *format, const oracle_field *fields, oracle_slot *slots);
bool oracle_same_slot(const oracle_slot *a, const oracle_slot *b);

oracle_value oracle_read_value(const oracle_slot *slot, const unsigned char *item);

/* False, with nothing written, if the value does not suit the slot. */
bool oracle_write_value(const oracle_slot *slot, unsigned char *item, const oracle_value *value);

bool oracle_values_equal(const oracle_value *a, const oracle_value *b);

/* Unlike strchr, it is false for NUL, and no sanitizer stands in its way. */
static inline bool oracle_is_one_of(char c, const char *set) {
    while (*set && *set != c)
        set++;
    return *set != '\0';
}

#endif
