/* The loops that cut a panel into blocks, so that each cache line is used up while it is at hand.
 */
#include "copy/job.h"

void bci_list_make(bci_list *list, const bci_axis *axes, int count) {
    list->count = list->period = 1;
    list->dst[0] = list->src[0] = list->dst_stride = list->src_stride = 0;
    for (int k = 0; k < count; k++) {
        const ptrdiff_t period = list->period = list->count;
        const ptrdiff_t dst_stride = list->dst_stride = axes[k].dst_stride;
        const ptrdiff_t src_stride = list->src_stride = axes[k].src_stride;
        list->count *= axes[k].extent;
        const ptrdiff_t end = bci_min(list->count, period + BCI_LONGEST_PIECE);
        for (ptrdiff_t first = 0; first < period; first++) {
            ptrdiff_t dst = list->dst[first], src = list->src[first];
            for (ptrdiff_t i = first + period; i < end; i += period) {
                list->dst[i] = dst += dst_stride;
                list->src[i] = src += src_stride;
            }
        }
    }
}

/* Some columns of the panel at `dst` and `src`, and the rows from `top` up to `bottom`. */
typedef struct block {
    char *dst;
    const char *src;
    bci_axis columns;
    ptrdiff_t top, bottom;
    bci_kernel *kernel;
} block;

/* The entries from `first` up to `end`, as an axis. Moves the origins to suit it. */
static inline bci_axis cut(const bci_list *list, ptrdiff_t first, ptrdiff_t end, char **dst,
                           const char **src) {
    const ptrdiff_t periods = list->period == 1 ? first : first ? first / list->period : 0;
    const ptrdiff_t phase = first - periods * list->period;
    *dst += periods * list->dst_stride;
    *src += periods * list->src_stride;
    return (bci_axis){end - first, list->dst_stride, list->src_stride, list->dst + phase,
                      list->src + phase};
}

static inline void copy_strip(const bci_job *job, const block *b, ptrdiff_t top, ptrdiff_t bottom) {
    char *dst = b->dst;
    const char *src = b->src;
    const bci_axis axes[2] = {b->columns, cut(&job->panel.rows, top, bottom, &dst, &src)};
    const bool fits = axes[0].extent >= job->least[0] && axes[1].extent >= job->least[1];
    (fits ? b->kernel : job->panel.narrow)(job, axes, dst, src);
}

/* Asks for the cache lines of the runs that start at `starts`, from `first` up to `end`. */
static inline void prefetch_runs(const char *origin, const ptrdiff_t *starts, ptrdiff_t first,
                                 ptrdiff_t end, const ptrdiff_t *run, ptrdiff_t length,
                                 ptrdiff_t skip) {
    for (ptrdiff_t k = first, asked = 0; k < end; k++) {
        if (k > first && bci_abs(starts[k] - asked) < BCI_CACHE_LINE)
            continue;
        const char *start = origin + (asked = starts[k]);
        for (ptrdiff_t i = 0; i < length - 1; i += skip)
            bci_prefetch_far(start, (uintptr_t)run[i]);
        bci_prefetch_far(start, (uintptr_t)run[length - 1]);
    }
}

/* The processor cannot foresee the order of the blocks, so the next is asked for bit by bit while
 * one is copied. */
static void copy_before(const bci_job *job, const block *b, block next) {
    const bci_panel *panel = &job->panel;
    const bci_axis columns = next.columns;
    const bci_axis rows = cut(&panel->rows, next.top, next.bottom, &next.dst, &next.src);
    const ptrdiff_t strips = (b->bottom - b->top + panel->strip - 1) / panel->strip;
    const ptrdiff_t column_share = (columns.extent + strips - 1) / strips;
    const ptrdiff_t row_share =
        next.kernel == panel->stream ? 0 : (rows.extent + strips - 1) / strips;
    for (ptrdiff_t k = 0, top = b->top, bottom; top < b->bottom; k++, top = bottom) {
        prefetch_runs(next.src, columns.src_at, k * column_share,
                      bci_min((k + 1) * column_share, columns.extent), rows.src_at, rows.extent,
                      panel->rows.per_line);
        prefetch_runs(next.dst, rows.dst_at, k * row_share,
                      bci_min((k + 1) * row_share, rows.extent), columns.dst_at, columns.extent,
                      panel->columns.per_line);
        bottom = bci_piece_end(top + panel->strip, b->bottom, job->least[1]);
        copy_strip(job, b, top, bottom);
    }
}

/* Copies the columns from `first` up to `limit` of the rows that `stripe` has. A block that is to
 * be prefetched waits in `held` until the next is known. */
static void run_blocks(const bci_job *job, block *held, const block *stripe, bci_kernel *kernel,
                       ptrdiff_t first, ptrdiff_t limit) {
    const bci_panel *panel = &job->panel;
    for (ptrdiff_t end; first < limit; first = end) {
        end = bci_piece_end(first + panel->columns.piece, limit, job->least[0]);
        block b = {.dst = stripe->dst, .src = stripe->src, .kernel = kernel};
        b.columns = cut(&panel->columns, first, end, &b.dst, &b.src);
        for (b.top = stripe->top; b.top < stripe->bottom; b.top = b.bottom) {
            b.bottom = bci_piece_end(b.top + panel->rows.piece, stripe->bottom, job->least[1]);
            if (!panel->strip) {
                copy_strip(job, &b, b.top, b.bottom);
                continue;
            }
            if (held->kernel)
                copy_before(job, held, b);
            *held = b;
        }
    }
}

/* Streams from the first column that starts a cache line to the last that ends one. One band of
 * columns at a time keeps the source to a few sequential streams. */
static void stream_panel(const bci_job *job, block *held, const block *whole) {
    const ptrdiff_t unit = job->plan.unit, count = job->panel.columns.count;
    ptrdiff_t first = 0;
    while (first < count && (uintptr_t)(whole->dst + first * unit) % BCI_CACHE_LINE != 0)
        first++;
    const ptrdiff_t limit = count - (count - first) % bci_units_to_fill_lines(unit);
    run_blocks(job, held, whole, job->kernel, 0, first);
    run_blocks(job, held, whole, job->panel.stream, first, limit);
    run_blocks(job, held, whole, job->kernel, limit, count);
}

static void run_panels(const bci_job *job, block *held, int rank, char *dst, const char *src) {
    if (rank > 0) {
        const bci_axis axis = job->plan.axes[rank - 1];
        for (ptrdiff_t i = 0; i < axis.extent; i++)
            run_panels(job, held, rank - 1, dst + i * axis.dst_stride, src + i * axis.src_stride);
        return;
    }
    const bci_list *rows = &job->panel.rows;
    block stripe = {.dst = dst, .src = src, .bottom = rows->count};
    if (job->panel.stream) {
        stream_panel(job, held, &stripe);
        return;
    }
    for (; stripe.top < rows->count; stripe.top = stripe.bottom) {
        stripe.bottom = bci_piece_end(stripe.top + rows->piece, rows->count, job->least[1]);
        run_blocks(job, held, &stripe, job->kernel, 0, job->panel.columns.count);
    }
}

void bci_panel_run(const bci_job *job, char *dst, const char *src) {
    block held = {.kernel = NULL};
    run_panels(job, &held, job->plan.rank, dst, src);
    if (held.kernel)
        copy_before(job, &held, held);
    if (job->panel.stream)
        bci_stream_fence();
}
