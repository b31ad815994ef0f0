/* The values of one side's items, in a few numbers however many items there are. */
#ifndef BK_CONTENTS_H
#define BK_CONTENTS_H

#include "support/support.h"

enum { BK_MAX_RUNS = 4, BK_MAX_RUN_BYTES = 16 };

/* Neighbours in C order that get one value. */
typedef struct bk_item_run {
    int64_t at;    /* modulo the number of items, so -1 is the last */
    int64_t count; /* 0 for all the rest */
    bool is_one_byte;
    int64_t byte; /* the only one of each item that is set, modulo itemsize */
    int64_t size;
    unsigned char bytes[BK_MAX_RUN_BYTES]; /* repeated over the item */
} bk_item_run;

/* Item n starts as the counting pattern's item (n / hold) % period, and the runs go over that. */
typedef struct bk_contents {
    bool is_set;
    int64_t hold, period; /* a period of 0 never ends */
    bool fills_gaps;
    int64_t gaps; /* the byte between the items */
    int run_count;
    bk_item_run runs[BK_MAX_RUNS];
} bk_contents;

/* Where a run falls among `count` items of `size` bytes. Neither is 0. */
typedef struct bk_run_bounds {
    int64_t first, end, first_byte, end_byte;
} bk_run_bounds;

bk_run_bounds bk_bounds_of_run(const bk_item_run *run, int64_t count, int64_t size);

/* Why the numbers mean nothing, or NULL. */
const char *bk_contents_problem(const bk_contents *contents);

/* Emitted tests repeat this formula. It does not come round again after 2^8, 2^16 or 2^32 bytes,
 * so a truncated offset finds other values. */
static inline unsigned char bk_pattern(uint64_t n) {
    return (unsigned char)(n + (n >> 8) * 37 + (n >> 16) * 101 + (n >> 32) * 59);
}

void bk_put_pattern(unsigned char *bytes, int64_t size, int64_t first);

/* Writes the items side by side. The pattern counts from `first`. */
void bk_list_contents(unsigned char *items, const bk_contents *contents, int64_t count,
                      int64_t size, int64_t first);

#endif
