/* A plan, with the kernel and the loop order that suit it. Choosing is apart from running, so the
 * rows of an indirect view share one choice. */
#ifndef BC_JOB_H
#define BC_JOB_H

#include "copy/masks.h"

struct bci_job {
    bci_plan plan; /* reordered: the kernel's two axes come first, and may have extent 1 */
    bci_kernel *kernel;
    ptrdiff_t least[2]; /* the shortest extents that the kernel takes */
    bci_kernel *staged; /* what bci_stream fills its buffer with */
    bool tiled, prefetched;
    ptrdiff_t tile[BC_MAX_NDIM]; /* extents, if tiled */
    union {
        bci_shuffle shuffle;
        bci_weave weave;
        bci_fill fill;
    };
};

/* Completes a job that has only its plan, for a copy of `len` bytes in all (choose.c). */
void bci_job_choose(bci_job *job, ptrdiff_t len);

/* Sets the job's tile to about `bytes`, with long runs on both sides (tiles.c). */
void bci_job_tile(bci_job *job, ptrdiff_t bytes);

/* Copies one row. The sides do not overlap (tiles.c). */
void bci_job_run(const bci_job *job, char *dst, const char *src);

#endif
