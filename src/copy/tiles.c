/* The loops around a kernel. Where the two sides are laid out in different orders, they go tile by
 * tile, so that each cache line is used up while it is at hand. */
#include "copy/job.h"

typedef enum side { DESTINATION, SOURCE } side;

static ptrdiff_t stride_of(const bci_axis *axis, side which) {
    return which == SOURCE ? axis->src_stride : axis->dst_stride;
}

/* Lists the axes along which one side moves, innermost first, and returns their number. */
static int sort_axes(int *order, const bci_axis *axes, int rank, side which) {
    int count = 0;
    for (int k = 0; k < rank; k++) {
        const ptrdiff_t stride = bci_abs(stride_of(&axes[k], which));
        if (stride == 0)
            continue;
        int at = count++;
        for (; at > 0 && bci_abs(stride_of(&axes[order[at - 1]], which)) > stride; at--)
            order[at] = order[at - 1];
        order[at] = k;
    }
    return count;
}

/* Widens the tile until it holds `bytes` that are neighbours on one side, or all there are. */
static void widen_tile(bci_job *job, side which, ptrdiff_t bytes) {
    int order[BC_MAX_NDIM];
    const int count = sort_axes(order, job->plan.axes, job->plan.rank, which);
    ptrdiff_t run = job->plan.unit;
    for (int i = 0; i < count && run < bytes; i++) {
        const int k = order[i];
        const ptrdiff_t extent = job->plan.axes[k].extent;
        while (job->tile[k] * run < bytes && job->tile[k] < extent)
            job->tile[k] *= 2;
        /* Leaves no sliver for a second tile. */
        if (job->tile[k] + job->tile[k] / 2 >= extent)
            job->tile[k] = extent;
        run *= job->tile[k];
    }
}

static ptrdiff_t tile_bytes(const bci_job *job) {
    ptrdiff_t bytes = job->plan.unit;
    for (int k = 0; k < job->plan.rank; k++)
        bytes *= job->tile[k];
    return bytes;
}

void bci_job_tile(bci_job *job, ptrdiff_t bytes) {
    for (int k = 0; k < job->plan.rank; k++)
        job->tile[k] = k < 2 ? job->least[k] : 1;
    for (ptrdiff_t run = bci_min(bytes / 8, 128); run <= bytes && tile_bytes(job) < bytes;
         run *= 2) {
        widen_tile(job, DESTINATION, run);
        widen_tile(job, SOURCE, run);
    }
}

static void prefetch_runs(const bci_axis *axes, const int *order, int count, side which,
                          const char *at, bci_reach run) {
    if (count == 0) {
        const ptrdiff_t skew = (ptrdiff_t)((uintptr_t)(at + run.low) % BCI_CACHE_LINE);
        for (ptrdiff_t offset = run.low - skew; offset < run.high; offset += BCI_CACHE_LINE)
            bci_prefetch_far(at, (uintptr_t)offset);
        return;
    }
    const bci_axis *axis = &axes[order[count - 1]];
    for (ptrdiff_t i = 0; i < axis->extent; i++)
        prefetch_runs(axes, order, count - 1, which, at + i * stride_of(axis, which), run);
}

/* Asks for all of a tile's cache lines at once, as the processor cannot foresee their order. */
static void prefetch_tile(const bci_job *job, const bci_axis *tile, side which, const char *at) {
    int order[BC_MAX_NDIM], merged = 0;
    const int count = sort_axes(order, tile, job->plan.rank, which);
    bci_reach run = {0, job->plan.unit};
    for (; merged < count; merged++) {
        const bci_axis *axis = &tile[order[merged]];
        const ptrdiff_t stride = stride_of(axis, which);
        if (bci_abs(stride) - BCI_CACHE_LINE > run.high - run.low)
            break;
        *(stride < 0 ? &run.low : &run.high) += (axis->extent - 1) * stride;
    }
    prefetch_runs(tile, order + merged, count - merged, which, at, run);
}

static void run_axes(const bci_job *job, const bci_axis *axes, int rank, char *dst,
                     const char *src) {
    if (rank == 2) {
        job->kernel(job, axes, dst, src);
        return;
    }
    const bci_axis axis = axes[rank - 1];
    for (ptrdiff_t i = 0; i < axis.extent; i++)
        run_axes(job, axes, rank - 1, dst + i * axis.dst_stride, src + i * axis.src_stride);
}

/* Copies the same part of each row: `axes`, from the offsets `dst` and `src`. */
static void run_rows(const bci_job *job, const bci_rows *rows, const bci_axis *axes, ptrdiff_t dst,
                     ptrdiff_t src) {
    for (int i = 0; i < rows->count; i++) {
        if (job->prefetched) {
            prefetch_tile(job, axes, SOURCE, rows->src[i] + src);
            prefetch_tile(job, axes, DESTINATION, rows->dst[i] + dst);
        }
        run_axes(job, axes, job->plan.rank, rows->dst[i] + dst, rows->src[i] + src);
    }
}

/* Cuts the first `uncut` axes. `tile` holds the pieces of the others. */
static void run_tiles(const bci_job *job, const bci_rows *rows, bci_axis *tile, int uncut,
                      ptrdiff_t dst, ptrdiff_t src) {
    if (uncut == 0) {
        run_rows(job, rows, tile, dst, src);
        return;
    }
    const int k = uncut - 1;
    const bci_axis axis = tile[k] = job->plan.axes[k];
    for (ptrdiff_t due = 0; due < axis.extent; due += job->tile[k]) {
        const ptrdiff_t start = bci_min(due, axis.extent - (k < 2 ? job->least[k] : 1));
        tile[k].extent = bci_min(job->tile[k], axis.extent - start);
        run_tiles(job, rows, tile, k, dst + start * axis.dst_stride, src + start * axis.src_stride);
    }
}

void bci_job_run(const bci_job *job, const bci_rows *rows) {
    const bci_plan *plan = &job->plan;
    bci_axis tile[BC_MAX_NDIM];
    if (job->tiled)
        run_tiles(job, rows, tile, plan->rank, plan->dst_offset, plan->src_offset);
    else
        run_rows(job, rows, plan->axes, plan->dst_offset, plan->src_offset);
}
