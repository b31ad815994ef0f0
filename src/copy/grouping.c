/* Fits a panel to a plan: which axes make its columns and rows, its kernel, and its blocks. */
#include "copy/job.h"

enum {
    SHORT_RUN = 16,     /* units; a kernel's inner loop should be no shorter */
    LONG_RUN = 256,     /* bytes; a longer one gains nothing while the copy is in a cache */
    AMPLE_PANEL = 1024, /* units that repay a call */
    CROWDED_PITCH = 512 /* lines this far apart share an eighth of the first-level cache */
};

/* The axes that will make a list. A group's own side is the one where they are neighbours. */
typedef struct group {
    bool of_rows, closed, even;
    ptrdiff_t count, span; /* units, and the bytes that they cover on its own side */
    int rank;
    bci_axis axes[9]; /* eight fill a period */
} group;

typedef struct grouping {
    group columns, rows;
    uint64_t taken; /* a bit for each of the plan's axes */
} grouping;

static ptrdiff_t own_stride(const group *g, const bci_axis *axis) {
    return g->of_rows ? bci_abs(axis->src_stride) : axis->dst_stride;
}

/* Vectors need columns that are packed, and rows that go on by whole units over short gaps. */
static bool stays_even(const group *g, const bci_axis *axis, ptrdiff_t unit) {
    const ptrdiff_t gap = own_stride(g, axis) - g->span;
    return g->even && (gap == 0 || (g->of_rows && gap > 0 && gap < BCI_LANE && gap % unit == 0));
}

static void add_axis(group *g, const bci_axis *axis, ptrdiff_t unit) {
    g->even = stays_even(g, axis, unit);
    g->span += (axis->extent - 1) * own_stride(g, axis);
    g->count *= axis->extent;
    g->axes[g->rank++] = *axis;
}

/* The free axis that moves least on the group's side, or -1. One that stands still comes last. */
static int next_axis(const group *g, const bci_plan *plan, uint64_t taken) {
    int best = -1;
    for (int k = 0; k < plan->rank; k++) {
        if (!(taken >> k & 1) && (best < 0 || (size_t)own_stride(g, &plan->axes[k]) - 1 <
                                                  (size_t)own_stride(g, &plan->axes[best]) - 1))
            best = k;
    }
    return best;
}

/* Single moves take any axis, but are quicker to packed columns, and from few places at a time. */
static bool helps_moves(const grouping *g, const group *taker, const bci_axis *axis,
                        ptrdiff_t unit) {
    if (!taker->of_rows)
        return taker->count < 4 || !taker->even || stays_even(taker, axis, unit);
    return taker->count == 1 || taker->count * g->columns.count < AMPLE_PANEL ||
           own_stride(taker, axis) - taker->span < BCI_CACHE_LINE;
}

/* The group with fewer units takes its next axis, until it has `enough` bytes or cannot go on. */
static void group_axes(grouping *g, const bci_job *job, bool for_vectors, ptrdiff_t enough) {
    const bci_plan *plan = &job->plan;
    const ptrdiff_t unit = plan->unit;
    g->columns = g->rows = (group){.even = true, .count = 1, .span = unit};
    g->rows.of_rows = true;
    g->taken = 0;
    if (job->batch.extent) {
        group *batched = job->batch.dst_stride ? &g->columns : &g->rows;
        add_axis(batched, &job->batch, unit);
        batched->even &= job->batch.src_stride >= 0;
        batched->closed = true;
    }
    while (!g->columns.closed || !g->rows.closed) {
        const bool rows_first = !g->rows.closed && g->rows.count < g->columns.count &&
                                (for_vectors || g->columns.count >= SHORT_RUN);
        group *taker = g->columns.closed || rows_first ? &g->rows : &g->columns;
        const int k = next_axis(taker, plan, g->taken);
        taker->closed = k < 0 || !(for_vectors ? stays_even(taker, &plan->axes[k], unit)
                                               : helps_moves(g, taker, &plan->axes[k], unit));
        if (!taker->closed) {
            add_axis(taker, &plan->axes[k], unit);
            g->taken |= (uint64_t)1 << k;
            taker->closed = taker->count > BCI_LONGEST_PERIOD || taker->count * unit >= enough;
        }
    }
}

/* Whether, on its other side, more of the group's entries want one cache set than it has ways. */
static bool is_crowded(const group *g) {
    ptrdiff_t rivals = 1;
    for (int k = 0; k < g->rank; k++) {
        const ptrdiff_t stride = g->of_rows ? g->axes[k].dst_stride : g->axes[k].src_stride;
        if (stride != 0 && stride % CROWDED_PITCH == 0)
            rivals *= g->axes[k].extent;
    }
    return rivals > 12;
}

/* Whether strides describe the panel, so that a kernel has no need of its lists. */
static bool is_matrix(const bci_job *job, const grouping *g) {
    return g->columns.rank == 1 && g->rows.rank == 1 && !job->batch.extent;
}

static bci_kernel *find_transposition(bci_job *job, const grouping *g, const bci_tuning *tuning) {
    const ptrdiff_t unit = job->plan.unit, units = g->rows.count * g->columns.count;
    const int log = bci_unit_log(unit);
    const bool plain = is_matrix(job, g) && g->rows.span == g->rows.count * unit;
    if (!g->columns.even || !g->rows.even || g->rows.span < BCI_LANE ||
        (unit == 3 ? !plain : log < 0 || unit == BCI_LANE))
        return NULL;
    /* A lane should hold about two items, and have enough columns to repay finding its place. */
    const ptrdiff_t lanes = (g->rows.span + BCI_LANE - 1) / BCI_LANE;
    if (g->rows.count < 2 * lanes - lanes / 4 || units < tuning->choose_from / 2 ||
        (!plain && units / lanes < tuning->choose_from / 10))
        return NULL;
    const int family = plain && !is_crowded(&g->columns) ? BCI_TRANSPOSE_1 : BCI_CROSS_1;
    const bci_kernel_id id = unit == 3 ? BCI_TRANSPOSE_3 : (bci_kernel_id)(family + log);
    const bci_isa *isa = bci_find_isa(tuning->isa, id, g->columns.span);
    if (!isa)
        return NULL;
    /* The kernel for 3 bytes takes any extents. */
    job->least[0] = unit == 3 ? 1 : isa->width >> log;
    job->least[1] = unit == 3 ? 1 : bci_min(BCI_LANE >> log, g->rows.count);
    return bci_take_kernel(isa, id);
}

/* Streaming needs long rows that all start alike in the destination's cache lines. */
static bci_kernel *find_stream(const bci_job *job, const grouping *g, const bci_tuning *tuning) {
    const bci_isa *isa = bci_find_isa(tuning->isa, BCI_STREAM, PTRDIFF_MAX);
    bool suits = isa && job->plan.unit <= BCI_LANE && !job->batch.src_stride && g->columns.even &&
                 g->columns.span >= tuning->stream_row &&
                 g->rows.count * job->plan.unit >= tuning->stream_row / 2;
    for (int k = 0; k < g->rows.rank; k++)
        suits &= g->rows.axes[k].dst_stride % BCI_CACHE_LINE == 0;
    return suits ? bci_take_kernel(isa, BCI_STREAM) : NULL;
}

/* Makes the list, with pieces of about `piece` entries that are a multiple of `step`. */
static void make_list(bci_list *list, const group *g, ptrdiff_t piece, ptrdiff_t step) {
    bci_list_make(list, g->axes, g->rank);
    list->piece = bci_max(bci_min(piece, BCI_USUAL_PIECE) / step, 1) * step;
    const ptrdiff_t in_a_line = BCI_CACHE_LINE / bci_max(own_stride(g, &g->axes[0]), 1);
    list->per_line = bci_max(g->even ? in_a_line : bci_min(in_a_line, g->axes[0].extent), 1);
}

static void make_lists(bci_job *job, const grouping *g, ptrdiff_t tile, bool for_vectors) {
    const ptrdiff_t unit = job->plan.unit, area = tile / 4 / unit;
    ptrdiff_t height = bci_max(tile / 128 / unit, tile / 2048 + 1);
    ptrdiff_t width = bci_max(tile / 64 / unit, area / bci_min(height, g->rows.count));
    if (!for_vectors && is_crowded(&g->columns))
        width = bci_max(unit < BCI_LANE ? SHORT_RUN : SHORT_RUN / 2, BCI_CACHE_LINE / unit);
    height = bci_max(height, area / bci_max(bci_min(width, g->columns.count), 1));
    if (job->panel.stream) {
        width = bci_units_to_fill_lines(unit) * (bci_unit_log(unit) > 0 ? 2 : 1);
        height = tile / 64 / unit;
    }
    make_list(&job->panel.columns, &g->columns, width, bci_max(job->least[0], 4));
    make_list(&job->panel.rows, &g->rows, height, bci_max(job->least[1], 2));
}

/* Takes the groups' axes out of the plan, and makes the rows ascend in the source. */
static void take_axes(bci_job *job, grouping *g) {
    bci_plan *plan = &job->plan;
    for (int k = 0; k < g->rows.rank; k++) {
        if (g->rows.axes[k].src_stride < 0 && !job->batch.src_stride)
            bci_plan_reverse(plan, &g->rows.axes[k]);
    }
    int kept = 0;
    for (int k = 0; k < plan->rank; k++) {
        if (!(g->taken >> k & 1))
            plan->axes[kept++] = plan->axes[k];
    }
    plan->rank = kept;
}

bool bci_try_panel(bci_job *job, const bci_tuning *tuning, ptrdiff_t len, bool for_vectors) {
    bci_panel *panel = &job->panel;
    const ptrdiff_t unit = job->plan.unit;
    const bci_kernel_id move = bci_move_for(unit), gather = (bci_kernel_id)(BCI_GATHER_1 + move);
    grouping g;
    group_axes(&g, job, for_vectors, len < tuning->stream_from ? LONG_RUN : PTRDIFF_MAX);
    job->kernel = for_vectors ? find_transposition(job, &g, tuning)
                              : bci_take_kernel(&bci_portable, is_matrix(job, &g) ? move : gather);
    if (!job->kernel)
        return false;
    if (unit >= BCI_LANE || (unit >= 8 && !is_crowded(&g.rows)))
        len /= tuning->wide_unit_grace;
    panel->stream = len >= tuning->stream_from ? find_stream(job, &g, tuning) : NULL;
    panel->narrow = bci_portable.kernels[gather];
    panel->packed = g.columns.even;
    panel->depth = is_crowded(&g.rows) && !is_crowded(&g.columns) ? 1 : BCI_LINE_LANES;
    take_axes(job, &g);
    make_lists(job, &g, tuning->tile, for_vectors);
    /* The processor foresees a source that is read nearly in order. */
    const ptrdiff_t leap = bci_max(bci_abs(panel->columns.src_stride), panel->rows.src_stride);
    const bool scattered = job->batch.extent || (g.rows.count >= 4 && leap >= BCI_CACHE_LINE);
    const bool prefetched = panel->stream || (scattered && len >= tuning->prefetch_from);
    panel->strip = prefetched ? bci_strip_rows(unit) : 0;
    job->listed = true;
    return true;
}
