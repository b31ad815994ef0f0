/* A copy between two direct rows, reduced to the fewest and longest loops. */
#ifndef BC_PLAN_H
#define BC_PLAN_H

#include "view/layout.h"

typedef struct bci_axis {
    ptrdiff_t extent, dst_stride, src_stride;
    const ptrdiff_t *dst_at, *src_at; /* in a panel's block, offsets take the place of strides */
} bci_axis;

/* Axes run from the innermost, by rising dst_stride. Every extent is above 1 and every dst_stride
 * above 0. With no axes the copy is a single run of `unit` bytes. */
typedef struct bci_plan {
    ptrdiff_t unit;                   /* bytes that are adjacent on both sides */
    ptrdiff_t dst_offset, src_offset; /* from each row's origin to where the loops start */
    int rank;
    bci_axis axes[BC_MAX_NDIM];
} bci_plan;

/* Plans the dimensions from `first` on. The layouts are non-empty, of one shape, and direct from
 * there. */
void bci_plan_make(bci_plan *plan, const bci_layout *dst, const bci_layout *src, int first);

/* Makes the loop along `axis` start from its other end. */
void bci_plan_reverse(bci_plan *plan, bci_axis *axis);

static inline ptrdiff_t bci_abs(ptrdiff_t value) {
    return value < 0 ? -value : value;
}

static inline ptrdiff_t bci_min(ptrdiff_t a, ptrdiff_t b) {
    return a < b ? a : b;
}

static inline ptrdiff_t bci_max(ptrdiff_t a, ptrdiff_t b) {
    return a > b ? a : b;
}

#endif
