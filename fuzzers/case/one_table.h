/* Two views that reach their rows through one table of pointers, as two slices of an image do.
 * Slot n of the table leads to row n of one block, or to another by the source's row_order. */
#ifndef BK_ONE_TABLE_H
#define BK_ONE_TABLE_H

#include "case/case.h"

typedef struct bk_one_table {
    int64_t slots, first_slots[2]; /* in all, and the lowest of each side */
    int64_t row_size, lead;        /* each pointer leads `lead` bytes into its row */
} bk_one_table;

/* Returns why the case's views cannot share a table, or NULL. Each can be made on its own. */
const char *bk_measure_one_table(bk_one_table *table, const bk_case *c);

#endif
