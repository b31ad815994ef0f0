/* A plan, with the kernel and the loop order that suit it. Choosing is apart from running, so the
 * rows of an indirect view share one choice. */
#ifndef BC_JOB_H
#define BC_JOB_H

#include "copy/masks.h"

struct bci_job {
    bci_plan plan; /* reordered: the kernel's two axes come first, and may have extent 1 */
    bci_kernel *kernel;
    ptrdiff_t least[2];             /* the shortest extents that the kernel takes */
    bci_kernel *staged;             /* what bci_stream fills its buffer with */
    uintptr_t dst_ahead, src_ahead; /* where the kernel prefetches, from where it is */
    bool tiled, prefetched;
    ptrdiff_t tile[BC_MAX_NDIM]; /* extents, if tiled */
    union {
        bci_shuffle shuffle;
        bci_weave weave;
        bci_fill fill;
    };
};

/* The origins of some rows of an indirect view and of its partner, or of a direct view's only row.
 */
enum { BCI_BATCH = BCI_CACHE_LINE };
typedef struct bci_rows {
    int count;
    char *dst[BCI_BATCH];
    const char *src[BCI_BATCH];
} bci_rows;

/* Completes a job that has only its plan, for a copy of `len` bytes in all. `rows_interleave` says
 * that on one side, consecutive rows share their cache lines (choose.c). */
void bci_job_choose(bci_job *job, ptrdiff_t len, bool rows_interleave);

/* Sets the job's tile to about `bytes`, with long runs on both sides (tiles.c). */
void bci_job_tile(bci_job *job, ptrdiff_t bytes);

/* Copies the rows. The sides do not overlap (tiles.c). */
void bci_job_run(const bci_job *job, const bci_rows *rows);

#endif
