/* The reference: one item at a time, right by inspection.
 *
 * It shares no code and no method with the library. Its addresses are (block, offset) pairs that
 * are looked up on every use, so it cannot go out of bounds. */
#ifndef ORACLE_H
#define ORACLE_H

#include "format.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ORACLE_MAX_NDIM = 64 };

/* Memory (memory.c) */

typedef struct oracle_address {
    int64_t block, offset;
} oracle_address;

/* Bytes whose values are known. A vast block is known only in places. */
typedef struct oracle_span {
    oracle_address start;
    int64_t size;
    unsigned char *bytes;
} oracle_span;

/* A pointer stored at `slot`. */
typedef struct oracle_link {
    oracle_address slot, target;
} oracle_link;

/* Both arrays are sorted by address. */
typedef struct oracle_memory {
    oracle_span *spans;
    size_t span_count;
    oracle_link *links;
    size_t link_count;
} oracle_memory;

int oracle_compare_addresses(oracle_address a, oracle_address b);

static inline bool oracle_span_holds(const oracle_span *span, oracle_address at, int64_t size) {
    return at.block == span->start.block && at.offset >= span->start.offset &&
           at.offset + size <= span->start.offset + span->size;
}

/* These abort if the memory has no such bytes or pointer: that is a fault in the kit. */
const oracle_span *oracle_span_of(const oracle_memory *memory, oracle_address at, int64_t size);
unsigned char *oracle_bytes(const oracle_memory *memory, oracle_address at, int64_t size);
oracle_address oracle_follow(const oracle_memory *memory, oracle_address slot);

/* Views (view.c) */

typedef struct oracle_view {
    oracle_address buf;
    int64_t len, itemsize;
    int ndim;
    bool readonly;
    const int64_t *shape, *strides, *suboffsets; /* each may be NULL */
} oracle_view;

/* What a consumer sees of a valid view, which differs from its fields if it has no shape. */
int oracle_ndim(const oracle_view *view);
int64_t oracle_extent(const oracle_view *view, int dim);
int64_t oracle_stride(const oracle_view *view, int dim);
int64_t oracle_itemsize(const oracle_view *view);
int64_t oracle_item_count(const oracle_view *view); /* 0 if len is */
bool oracle_is_indirect(const oracle_view *view);

static inline bool oracle_holds_pointers(const oracle_view *view, int dim) {
    return view->suboffsets && view->suboffsets[dim] >= 0;
}

/* Where an element of `dim` leads: through its pointer if it holds one, else to itself. */
static inline oracle_address oracle_enter(const oracle_memory *memory, const oracle_view *view,
                                          int dim, oracle_address element) {
    if (!oracle_holds_pointers(view, dim))
        return element;
    const oracle_address row = oracle_follow(memory, element);
    return (oracle_address){row.block, row.offset + view->suboffsets[dim]};
}

/* How many items come before the one whose index is 1 in `dim` and 0 elsewhere. */
int64_t oracle_rank_of_first_step(const oracle_view *view, char order, int dim);

/* The index of the item that comes at `rank` in order 'C' or 'F'. */
void oracle_index_at(const oracle_view *view, char order, int64_t rank, int64_t *index);
oracle_address oracle_item(const oracle_memory *memory, const oracle_view *view,
                           const int64_t *index);
oracle_address oracle_item_at(const oracle_memory *memory, const oracle_view *view, char order,
                              int64_t rank);

/* Whether all that buf reaches without following a pointer lies between two offsets. */
bool oracle_fits(const oracle_view *view, int64_t start, int64_t end);

/* Contiguity (contiguity.c) */

typedef enum oracle_answer { ORACLE_NO, ORACLE_YES, ORACLE_EITHER } oracle_answer;

oracle_answer oracle_is_contiguous(const oracle_view *view, char order);

/* The orders that a copy asked for in `order` may use: "C", "F" or "CF". */
const char *oracle_copy_orders(const oracle_view *view, char order);

/* False if any stride will do for this dimension of a packed array of the view's shape. */
bool oracle_packed_stride(const oracle_view *view, char order, int dim, int64_t *stride);

/* Copying (copy.c). `items` holds len bytes, and `order` is 'C' or 'F'. */

void oracle_gather(const oracle_memory *memory, const oracle_view *view, char order,
                   unsigned char *items);
void oracle_scatter(const oracle_memory *memory, const oracle_view *view, char order,
                    const unsigned char *items);

/* Where items of a destination share a byte, any of them may win. After a scatter into `expected`,
 * this lets the winners in `actual` stand. */
void oracle_accept_winners(const oracle_memory *expected, const oracle_memory *actual,
                           const oracle_view *view, char order, const unsigned char *items);

/* Validity (validity.c) */

typedef enum oracle_flaw {
    ORACLE_VALID,
    ORACLE_BAD_NDIM,
    ORACLE_STRIDES_WITHOUT_SHAPE,
    ORACLE_SUBOFFSETS_WITHOUT_STRIDES,
    ORACLE_NEGATIVE_ITEMSIZE,
    ORACLE_NEGATIVE_EXTENT,
    ORACLE_SIZE_OVERFLOW,
    ORACLE_WRONG_LEN,
    ORACLE_OFFSET_OVERFLOW,
    ORACLE_WRONG_LEN_ARGUMENT,
    ORACLE_UNKNOWN_ORDER,
    ORACLE_READONLY,
    ORACLE_MISMATCH,
    ORACLE_BAD_FORMAT,
    ORACLE_BAD_AXIS,
    ORACLE_ZERO_STEP,
    ORACLE_BAD_INDEX,
    ORACLE_NOT_CONTIGUOUS,
    ORACLE_OTHER_LEN,
    ORACLE_FORMATS_DIFFER,
    ORACLE_FLAW_COUNT
} oracle_flaw;

oracle_flaw oracle_view_flaw(const oracle_view *view);

/* The same, on a machine whose ptrdiff_t ends at `largest`. */
oracle_flaw oracle_view_flaw_within(const oracle_view *view, uint64_t largest);
oracle_flaw oracle_contiguous_copy_flaw(const oracle_view *view, bool written, int64_t len,
                                        char order);
oracle_flaw oracle_copy_flaw(const oracle_view *dst, const oracle_view *src);
const char *oracle_flaw_text(oracle_flaw flaw);

#endif
