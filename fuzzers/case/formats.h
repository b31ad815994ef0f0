/* What the operations that interpret a format share. */
#ifndef BK_FORMATS_H
#define BK_FORMATS_H

#include "case/operation.h"

/* The limits on an item whose values are listed, which docs/formats.md states. */
enum { BK_MAX_VALUES = 4096, BK_MAX_ITEM_BYTES = 1 << 16 };

/* An item, as the oracle reads its format. A malformed one has no slots. */
typedef struct bk_item {
    oracle_format format;
    oracle_slot *slots; /* the caller frees them */
    int64_t count;
} bk_item;

bk_item bk_item_of(const char *format);
bk_item bk_item_with(const char *format, unsigned options); /* those of oracle_read_fields */
oracle_slot bk_slot_of(const char *format, int64_t number);

/* Whether two valid formats, each within BK_MAX_VALUES, have one size and list the same values. */
bool bk_formats_same(const char *a, const char *b);

static inline bool bk_is_long_double(const oracle_slot *slot) {
    return oracle_is_real(slot->kind) && slot->size > (slot->kind == ORACLE_COMPLEX ? 16 : 8);
}

/* The format by which a consumer reads a view: bytes or opaque items if it has no other. */
const char *bk_effective_format(const bk_view *view, char buffer[static 32]);

/* Fills `size` bytes with the view's data, repeated without end, from position `start` on. */
void bk_copy_data(unsigned char *out, const bk_view *view, int64_t start, int64_t size);

/* Value `number` of the item that a view's data make. A string points into `*item`, which the
 * caller frees. */
oracle_value bk_value_in_data(const bk_view *view, int64_t number, unsigned char **item);

/* Whether an implementation may be given a format that the oracle has read. */
bool bk_may_be_given(const oracle_format *format, const bk_abilities *abilities);

/* Why an implementation is not given a case, if the PEP leaves its answer open. Else NULL. */
const char *bk_open_excuse(bool is_open, const bk_abilities *abilities);

/* Members of a bk_operation. Each looks at every format that the case has. */
oracle_flaw bk_format_flaw(const bk_case *c);
const char *bk_format_excuse(const bk_case *c, const bk_abilities *abilities);
const char *bk_listing_problem(const bk_case *c); /* a format is missing, or has too many values */
const char *bk_value_problem(const bk_case *c); /* or is malformed, too large, or lacks `number` */
const char *bk_value_excuse(const bk_case *c, const bk_abilities *abilities);

#endif
