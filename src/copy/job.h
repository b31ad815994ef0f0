/* A plan, with the kernel and the loop order that suit it. Choosing is apart from running, so the
 * rows of an indirect view share one choice. */
#ifndef BC_JOB_H
#define BC_JOB_H

#include "copy/masks.h"
#include "copy/panel.h"
#include "copy/tuning.h"

struct bci_job {
    bci_plan plan; /* reordered: the kernel's two axes come first, and may have extent 1 */
    bci_kernel *kernel;
    ptrdiff_t least[2]; /* the shortest extents that the kernel takes */
    /* If one side's rows interleave, a batch of them is an axis of the panel. It has that side's
     * stride, and 0 for the other. Otherwise its extent and strides are 0. */
    bci_axis batch;
    uintptr_t dst_ahead, src_ahead; /* where the kernel prefetches, from where it is */
    bool listed;
    ptrdiff_t segment; /* if not listed, how much of axis 0 to copy at a time */
    union {
        bci_shuffle shuffle;
        bci_weave weave;
        bci_fill fill;
        bci_panel panel; /* if listed; its axes are no longer in the plan */
    };
};

/* Where a piece ends that would at `end`, if it takes in any rest of less than `least`. */
static inline ptrdiff_t bci_piece_end(ptrdiff_t end, ptrdiff_t limit, ptrdiff_t least) {
    return limit - end < least ? limit : end;
}

/* Completes a job that has only its plan and batch, for a copy of `len` bytes in all (choose.c). */
void bci_job_choose(bci_job *job, ptrdiff_t len);

/* Gives the job a panel and its kernel. Fails only `for_vectors`, if none fits (grouping.c). */
bool bci_try_panel(bci_job *job, const bci_tuning *tuning, ptrdiff_t len, bool for_vectors);

/* Copies a row, or a batch that starts with it. The sides do not overlap (loops.c). */
void bci_job_run(const bci_job *job, char *dst, const char *src);

#endif
