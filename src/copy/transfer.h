/* Follows the pointers of both sides, and hands the rows that it finds to a job. */
#ifndef BC_TRANSFER_H
#define BC_TRANSFER_H

#include "copy/job.h"

/* The way to one side's rows. Its arrays are copies, since items may lie on the view's own. */
typedef struct bci_route {
    char *buf;
    ptrdiff_t strides[BC_MAX_NDIM], suboffsets[BC_MAX_NDIM];
} bci_route;

typedef struct bci_transfer {
    const bci_layout *dst, *src;
    int outer; /* dimensions to walk before both sides are direct */
    ptrdiff_t shape[BC_MAX_NDIM];
    bci_route to, from;
    bci_job job;
} bci_transfer;

/* Makes the job's plan. */
void bci_transfer_prepare(bci_transfer *t, const bci_layout *dst, const bci_layout *src);

/* The destination may overlap its own pointers, but nothing of the source. Returns a status. */
int bci_transfer_run(bci_transfer *t);

#endif
