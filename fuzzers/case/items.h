/* The items that a kernel is given, which follow from the case's first_byte.
 *
 * Every value is a whole number, and so small that a float holds the sum of all the items, or of
 * their products with another view's, exactly. No case has both zeros and negative numbers, whose
 * product is a zero with a sign that would depend on the order of the sum. */
#ifndef BK_ITEMS_H
#define BK_ITEMS_H

#include "case/case.h"

/* A few different items, which a longer view repeats in no order, and one that may stand out. */
typedef struct bk_items {
    int64_t size, count;
    int64_t needle;       /* the rank that gets item `count`, or -1 */
    unsigned char *bytes; /* the caller frees them */
} bk_items;

bk_items bk_items_of(const bk_case *c, int side);

/* Emitted tests repeat this formula. */
static inline const unsigned char *bk_item_at(const bk_items *items, int64_t rank) {
    const uint64_t n = (uint64_t)rank, count = (uint64_t)items->count;
    const uint64_t which = rank == items->needle ? count
                           : n < count           ? n
                                                 : (n * n * 0x9e3779b97f4a7c15U >> 40) % count;
    return items->bytes + which * (uint64_t)items->size;
}

/* How many items a kernel's view of this format may have, for its sums to be exact. */
int64_t bk_most_items(const bk_view *view);

#endif
