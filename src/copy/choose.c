/* Finds the class of layout that a plan belongs to, and arranges its axes for that class's kernel.
 * A `try_` function changes the plan only if it succeeds. */
#include "copy/job.h"
#include "copy/tuning.h"

enum {
    SHORT_EXTENT = 16,   /* a shorter loop is better folded into a panel */
    LONG_EXTENT = 128,   /* a loop this long is better brought inside a very short one */
    DENSE_STRIDE = 128,  /* processors fetch cache lines in pairs */
    AHEAD = 2048,        /* bytes from a load to its prefetch */
    LONG_LINE = 16 << 10 /* in bytes; after a shorter one, the next row is prefetched instead */
};

static const bci_axis single = {.extent = 1};

static void use(bci_job *job, const bci_isa *isa, bci_kernel_id id) {
    job->kernel = bci_take_kernel(isa, id);
}

static void move_axis(bci_plan *plan, int from, int to) {
    const bci_axis axis = plan->axes[from];
    for (int k = from; k > to; k--)
        plan->axes[k] = plan->axes[k - 1];
    plan->axes[to] = axis;
}

/* Takes out an axis that the kernel's masks stand for. */
static void fold_axis(bci_plan *plan, int k) {
    plan->unit *= plan->axes[k].extent;
    for (plan->rank--; k < plan->rank; k++)
        plan->axes[k] = plan->axes[k + 1];
}

static void make_source_ascend(bci_plan *plan, int k) {
    if (plan->axes[k].src_stride < 0)
        bci_plan_reverse(plan, &plan->axes[k]);
}

/* The axis along which the source moves least, without standing still. */
static int source_inner_axis(const bci_plan *plan) {
    int inner = 0;
    for (int k = 1; k < plan->rank; k++) {
        const ptrdiff_t stride = bci_abs(plan->axes[k].src_stride);
        if (stride != 0 && stride < bci_abs(plan->axes[inner].src_stride))
            inner = k;
    }
    return inner;
}

static bool try_fill(bci_job *job, const bci_isa *isa) {
    const bci_axis line = job->plan.axes[0];
    const ptrdiff_t unit = job->plan.unit;
    if (line.src_stride != 0 || line.dst_stride != unit || unit > BCI_LANE)
        return false;
    isa = bci_find_isa(isa, BCI_FILL, line.extent * unit);
    if (!isa)
        return false;
    bci_fill_make(&job->fill, unit, isa->width);
    job->least[0] = line.extent;
    use(job, isa, BCI_FILL);
    return true;
}

/* Axis 0 is packed in the destination, and axis `across` in the source. */
static bool try_weave(bci_job *job, const bci_isa *isa, int across) {
    bci_plan *plan = &job->plan;
    const ptrdiff_t unit = plan->unit;
    const bool to_planes = plan->axes[across].extent < plan->axes[0].extent;
    const int channels = to_planes ? across : 0;
    const bci_axis line = plan->axes[to_planes ? 0 : across];
    const ptrdiff_t count = plan->axes[channels].extent;
    if (unit == BCI_LANE || bci_unit_log(unit) < 0 || count > BCI_MAX_CHANNELS ||
        (to_planes ? line.src_stride : line.dst_stride) != count * unit || line.src_stride < 0)
        return false;
    const bci_kernel_id id = (bci_kernel_id)(BCI_WEAVE_2 + count - 2);
    isa = bci_find_isa(isa, id, line.extent * unit);
    if (!isa)
        return false;
    make_source_ascend(plan, across);
    bci_weave_make(&job->weave, plan->axes[channels], unit, to_planes);
    job->least[0] = isa->width >> bci_unit_log(unit);
    move_axis(plan, across, 1);
    fold_axis(plan, to_planes ? 1 : 0);
    use(job, isa, id);
    return true;
}

static bool try_shuffle(bci_job *job, const bci_tuning *tuning) {
    const bci_isa *isa = tuning->isa;
    const bci_shuffle *shuffle = &job->shuffle;
    if (!isa->narrower || !bci_shuffle_make(&job->shuffle, &job->plan))
        return false;
    bci_kernel_id id = (bci_kernel_id)bci_min(BCI_SHUFFLE_1 + shuffle->loads - 1, BCI_SHUFFLE_MANY);
    if (shuffle->has_gaps)
        id = shuffle->loads == 1 ? BCI_SCATTER_1 : BCI_SCATTER_MANY;
    /* The cells that are left over go byte by byte, which must not cost what the rest saves. */
    const ptrdiff_t extent = job->plan.axes[shuffle->cell_axes].extent;
    if (extent < shuffle->reach + 2 * job->plan.unit * (shuffle->reach - shuffle->advance))
        return false;
    /* Nor may starting each line, unless a test forces the choice. */
    const ptrdiff_t line_cost = 8 + 3 * (shuffle->reach - shuffle->advance) * shuffle->pitch;
    if (tuning->choose_from > 0 && extent / shuffle->advance < line_cost / shuffle->moves_saved)
        return false;
    isa =
        bci_find_isa(isa, id, extent < shuffle->reach + shuffle->advance ? BCI_LANE : PTRDIFF_MAX);
    if (!isa)
        return false;
    for (int k = 0; k < shuffle->cell_axes; k++)
        fold_axis(&job->plan, 0);
    job->least[0] = shuffle->reach + (isa->width / BCI_LANE - 1) * shuffle->advance;
    use(job, isa, id);
    return true;
}

/* The processor's own prefetcher stops at the end of each page, and of each line of a crop. */
static uintptr_t lookahead(ptrdiff_t extent, ptrdiff_t stride, ptrdiff_t row_stride) {
    if (stride == 0 || bci_abs(stride) > DENSE_STRIDE)
        return 0;
    const ptrdiff_t bytes = bci_min(extent, LONG_LINE) * bci_abs(stride);
    if (row_stride != 0 && bytes < LONG_LINE)
        return (uintptr_t)row_stride * (uintptr_t)(1 + AHEAD / bytes);
    return (uintptr_t)(stride < 0 ? -AHEAD : AHEAD);
}

static void look_ahead(bci_job *job) {
    const bci_axis line = job->plan.axes[0];
    const bci_axis rows =
        job->segment < line.extent || job->plan.rank < 2 ? single : job->plan.axes[1];
    job->dst_ahead = lookahead(line.extent, line.dst_stride, rows.dst_stride);
    job->src_ahead = lookahead(line.extent, line.src_stride, rows.src_stride);
}

/* Several passes along a line, one for each step of axis 1, should find it in the nearest cache. */
static void cut_into_segments(bci_job *job, const bci_tuning *tuning) {
    const bci_axis line = job->plan.axes[0];
    const ptrdiff_t stride = bci_max(bci_max(bci_abs(line.src_stride), line.dst_stride), 1);
    job->segment = bci_max(tuning->tile / 4 / stride, bci_max(job->least[0], SHORT_EXTENT));
}

static void choose_moves(bci_job *job, const bci_tuning *tuning, ptrdiff_t len, int across) {
    bci_plan *plan = &job->plan;
    const ptrdiff_t extent = plan->axes[0].extent;
    if (plan->rank == 2 && extent < SHORT_EXTENT / 2 && plan->axes[1].extent >= LONG_EXTENT) {
        move_axis(plan, 1, 0);
        cut_into_segments(job, tuning);
    } else if (across != 0 || (plan->rank > 1 && extent < SHORT_EXTENT)) {
        bci_try_panel(job, tuning, len, false);
        return;
    }
    use(job, &bci_portable, bci_move_for(plan->unit));
    /* A prefetch costs as much as a move, so it waits until the copy outgrows the second cache. */
    if (len >= tuning->prefetch_from / 8)
        look_ahead(job);
}

static void choose_with_care(bci_job *job, const bci_tuning *tuning, ptrdiff_t len) {
    bci_plan *plan = &job->plan;
    const int across = source_inner_axis(plan);
    const bool crossed = across != 0 && plan->axes[0].dst_stride == plan->unit &&
                         bci_abs(plan->axes[across].src_stride) == plan->unit;
    if (!try_fill(job, tuning->isa) && !(crossed && try_weave(job, tuning->isa, across))) {
        if (across != 0 && bci_try_panel(job, tuning, len, true))
            return;
        if (!try_shuffle(job, tuning)) {
            choose_moves(job, tuning, len, across);
            return;
        }
    }
    const int inner = source_inner_axis(plan);
    if (inner != 0) {
        move_axis(plan, inner, 1);
        cut_into_segments(job, tuning);
    }
    look_ahead(job);
}

void bci_job_choose(bci_job *job, ptrdiff_t len) {
    const bci_tuning tuning = bci_current_tuning();
    bci_plan *plan = &job->plan;
    job->least[0] = job->least[1] = 1;
    job->dst_ahead = job->src_ahead = 0;
    job->listed = false;
    job->segment = PTRDIFF_MAX;
    if (len < tuning.choose_from || plan->rank == 0 || plan->unit >= BCI_LONG_UNIT) {
        job->batch.extent = 0;
        use(job, &bci_portable, bci_move_for(plan->unit));
    } else if (!job->batch.extent) {
        choose_with_care(job, &tuning, len);
    } else if (!bci_try_panel(job, &tuning, len, true)) {
        bci_try_panel(job, &tuning, len, false);
    }
    for (; !job->listed && plan->rank < 2; plan->rank++)
        plan->axes[plan->rank] = single;
}
