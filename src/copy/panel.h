/* A panel folds several axes into the two that a kernel runs along, by listing their offsets. Short
 * axes then cost no more than long ones, and a tensor is transposed as a matrix is. */
#ifndef BC_PANEL_H
#define BC_PANEL_H

#include "copy/kernels/kernel.h"

enum {
    BCI_LONGEST_PERIOD = 256,
    BCI_USUAL_PIECE = 256,
    BCI_LONGEST_PIECE = BCI_USUAL_PIECE + 2 * BCI_LANE /* with a rest too short for a vector */
};

/* Some axes as one. All but the outermost make a period, after which the offsets repeat, a stride
 * further on. For extents 2 and 1000 with source strides 50 and 4:
 *
 *     src    0 50  4 54  8 58 ...       `period` is 2, `count` 2000, and `src_stride` 4 */
typedef struct bci_list {
    ptrdiff_t count, period, dst_stride, src_stride;
    ptrdiff_t per_line; /* entries in a cache line, on the side where they are neighbours */
    ptrdiff_t piece;    /* the entries that one block takes */
    ptrdiff_t dst[BCI_LONGEST_PERIOD + BCI_LONGEST_PIECE];
    ptrdiff_t src[BCI_LONGEST_PERIOD + BCI_LONGEST_PIECE];
} bci_list;

/* Columns are neighbours in the destination, and rows in the source. */
typedef struct bci_panel {
    bci_list columns, rows;
    int depth;          /* the lanes that a transposition takes from each column in turn */
    bool packed;        /* whether the columns have no gaps in the destination */
    ptrdiff_t strip;    /* if the blocks are prefetched, the rows to copy between requests, or 0 */
    bci_kernel *narrow; /* for a block that is too small for the job's kernel */
    bci_kernel *stream; /* if set, wraps the job's kernel for whole cache lines */
} bci_panel;

/* The fewest units, of up to a lane each, that make whole cache lines. */
static inline ptrdiff_t bci_units_to_fill_lines(ptrdiff_t unit) {
    return BCI_CACHE_LINE / (unit & -unit);
}

/* A cache line of each column, or for units of 3 bytes enough rows to repay the kernel's edges. */
static inline ptrdiff_t bci_strip_rows(ptrdiff_t unit) {
    return unit == 3 ? 34 : bci_max(BCI_CACHE_LINE / unit, 4);
}

/* Lists `count` axes, innermost first, of which all but the last fit in a period. */
void bci_list_make(bci_list *list, const bci_axis *axes, int count);

/* Copies the job's panel, at each place along the axes that are left in its plan. */
void bci_panel_run(const bci_job *job, char *dst, const char *src);

#endif
