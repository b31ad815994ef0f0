/* A copy between two direct rows, reduced to the fewest and longest loops. */
#ifndef BC_PLAN_H
#define BC_PLAN_H

#include "view/layout.h"

typedef struct bci_axis {
    ptrdiff_t extent, dst_stride, src_stride;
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

/* Copies one row. The sides do not overlap. */
void bci_plan_run(const bci_plan *plan, char *dst, const char *src);

#endif
