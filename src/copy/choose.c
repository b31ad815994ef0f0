/* Finds the class of layout that a plan belongs to, and arranges its axes for that class's kernel.
 * A `try_` function changes the plan only if it succeeds. */
#include "copy/job.h"
#include "copy/tuning.h"

enum {
    SHORT_EXTENT = 8,    /* a loop this short costs more than its moves */
    LONG_UNIT = 256,     /* from here on, memcpy's call is cheap and any order of units will do */
    DENSE_STRIDE = 128,  /* processors fetch cache lines in pairs */
    AHEAD = 2048,        /* bytes from a load to its prefetch */
    LONG_LINE = 16 << 10 /* in bytes; after a shorter one, the next row is prefetched instead */
};

static const bci_axis single = {1, 0, 0};

static void use(bci_job *job, const bci_isa *isa, bci_kernel_id id) {
    job->kernel = isa->kernels[id];
#ifdef BC_TUNABLE
    if (bci_kernel_watcher)
        bci_kernel_watcher(isa, id);
#endif
}

/* The widest instruction set, from `isa` down, that has the kernel and a vector within `bytes`. */
static const bci_isa *find(const bci_isa *isa, bci_kernel_id id, ptrdiff_t bytes) {
    while (isa && (!isa->kernels[id] || isa->width > bytes))
        isa = isa->narrower;
    return isa;
}

/* The base-2 logarithm of a unit that divides a lane, or -1. */
static int unit_log(ptrdiff_t unit) {
    static const signed char logs[BCI_LANE + 1] = {-1, 0,  1,  -1, 2,  -1, -1, -1, 3,
                                                   -1, -1, -1, -1, -1, -1, -1, 4};
    return unit <= BCI_LANE ? logs[unit] : -1;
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
    isa = find(isa, BCI_FILL, line.extent * unit);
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
    if (unit == BCI_LANE || unit_log(unit) < 0 || count > BCI_MAX_CHANNELS ||
        (to_planes ? line.src_stride : line.dst_stride) != count * unit || line.src_stride < 0)
        return false;
    const bci_kernel_id id = (bci_kernel_id)(BCI_WEAVE_2 + count - 2);
    isa = find(isa, id, line.extent * unit);
    if (!isa)
        return false;
    make_source_ascend(plan, across);
    bci_weave_make(&job->weave, plan->axes[channels], unit, to_planes);
    job->least[0] = isa->width >> unit_log(unit);
    move_axis(plan, across, 1);
    fold_axis(plan, to_planes ? 1 : 0);
    use(job, isa, id);
    return true;
}

/* The same holds of the axes. */
static bool try_transpose(bci_job *job, const bci_isa *isa, int across) {
    static const bci_kernel_id ids[] = {[1] = BCI_TRANSPOSE_1,
                                        [2] = BCI_TRANSPOSE_2,
                                        [3] = BCI_TRANSPOSE_3,
                                        [4] = BCI_TRANSPOSE_4,
                                        [8] = BCI_TRANSPOSE_8};
    bci_plan *plan = &job->plan;
    const ptrdiff_t unit = plan->unit;
    if ((unit > 4 && unit != 8) || plan->axes[across].extent * unit < BCI_LANE)
        return false;
    isa = find(isa, ids[unit], plan->axes[0].extent * unit);
    if (!isa)
        return false;
    make_source_ascend(plan, across);
    move_axis(plan, across, 1);
    /* The kernel for 3 bytes takes any extents. */
    job->least[0] = unit == 3 ? 1 : isa->width >> unit_log(unit);
    job->least[1] = unit == 3 ? 1 : BCI_LANE >> unit_log(unit);
    use(job, isa, ids[unit]);
    return true;
}

static bool try_shuffle(bci_job *job, const bci_isa *isa) {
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
    isa = find(isa, id, extent < shuffle->reach + shuffle->advance ? BCI_LANE : PTRDIFF_MAX);
    if (!isa)
        return false;
    for (int k = 0; k < shuffle->cell_axes; k++)
        fold_axis(&job->plan, 0);
    job->least[0] = shuffle->reach + (isa->width / BCI_LANE - 1) * shuffle->advance;
    use(job, isa, id);
    return true;
}

static void use_moves(bci_job *job) {
    const ptrdiff_t unit = job->plan.unit;
    const int log = unit_log(unit);
    use(job, &bci_portable,
        log >= 0           ? (bci_kernel_id)(BCI_MOVE_1 + log)
        : unit < 4         ? BCI_MOVE_UNDER_4
        : unit < 8         ? BCI_MOVE_UNDER_8
        : unit < 16        ? BCI_MOVE_UNDER_16
        : unit < 32        ? BCI_MOVE_UNDER_32
        : unit < LONG_UNIT ? BCI_MOVE_MEDIUM
                           : BCI_MOVE_LONG);
}

/* Wraps the kernel of a large transposition. */
static bool try_stream(bci_job *job, const bci_tuning *tuning, ptrdiff_t len) {
    const bci_plan *plan = &job->plan;
    const bci_axis line = plan->axes[0], rows = plan->axes[1];
    const bci_isa *isa = find(tuning->isa, BCI_STREAM, PTRDIFF_MAX);
    if (!isa || len < tuning->stream_from || plan->unit > BCI_LANE ||
        line.dst_stride != plan->unit || line.extent * plan->unit < tuning->stream_row ||
        rows.dst_stride % BCI_CACHE_LINE != 0 || rows.src_stride == 0 ||
        rows.extent * plan->unit < tuning->stream_row / 8)
        return false;
    job->staged = job->kernel;
    use(job, isa, BCI_STREAM);
    return true;
}

/* Whether a line uses every cache line that it passes, on both sides. */
static bool is_dense(bci_axis line) {
    return line.dst_stride <= DENSE_STRIDE && bci_abs(line.src_stride) <= DENSE_STRIDE;
}

/* Whether the loops, as they stand, visit both sides in the order of their addresses. */
static bool sides_agree(const bci_plan *plan) {
    ptrdiff_t previous = 0;
    for (int k = 0; k < plan->rank; k++) {
        const ptrdiff_t stride = bci_abs(plan->axes[k].src_stride);
        if ((stride != 0 && stride < previous) ||
            (k > 0 && plan->axes[k].dst_stride < plan->axes[k - 1].dst_stride))
            return false;
        previous = bci_max(previous, stride);
    }
    return true;
}

/* Brings a longer axis inside a short one, which a tile then makes harmless to the caches. */
static void lengthen_inner_loop(bci_plan *plan) {
    for (int k = 1; k < plan->rank && plan->axes[0].extent < SHORT_EXTENT; k++) {
        if (plan->axes[k].extent > plan->axes[0].extent)
            move_axis(plan, k, 0);
    }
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
    const bci_axis rows = job->tiled || job->plan.rank < 2 ? single : job->plan.axes[1];
    job->dst_ahead = lookahead(line.extent, line.dst_stride, rows.dst_stride);
    job->src_ahead = lookahead(line.extent, line.src_stride, rows.src_stride);
}

/* How a kernel goes through memory: along lines on both sides, or across them on one. */
typedef enum course { ALONG, ACROSS } course;

static course choose_kernel(bci_job *job, const bci_isa *isa) {
    bci_plan *plan = &job->plan;
    const int across = source_inner_axis(plan);
    const bool crossed = across != 0 && plan->axes[0].dst_stride == plan->unit &&
                         bci_abs(plan->axes[across].src_stride) == plan->unit;
    if (try_fill(job, isa) || (crossed && try_weave(job, isa, across)))
        return ALONG;
    if (crossed && try_transpose(job, isa, across))
        return ACROSS;
    if (try_shuffle(job, isa))
        return ALONG;
    use_moves(job);
    if (across != 0)
        move_axis(plan, across, 1);
    lengthen_inner_loop(plan);
    return is_dense(plan->axes[0]) || sides_agree(plan) ? ALONG : ACROSS;
}

static void choose_with_care(bci_job *job, const bci_tuning *tuning, ptrdiff_t len) {
    const course kind = choose_kernel(job, tuning->isa);
    if (kind == ACROSS && try_stream(job, tuning, len))
        return;
    /* Several passes along a line should find it in the first-level cache. */
    const ptrdiff_t tile = kind == ALONG ? tuning->tile / 4 : tuning->tile;
    job->tiled = len > tile && !sides_agree(&job->plan);
    if (job->tiled)
        bci_job_tile(job, tile);
    if (kind == ACROSS)
        job->prefetched = job->tiled && len >= tuning->prefetch_from;
    else
        look_ahead(job);
}

/* Each row takes only a unit from a cache line, so a tile is kept to lines that will still be there
 * for the next row. */
static void choose_for_interleaved_rows(bci_job *job, const bci_tuning *tuning) {
    use_moves(job);
    lengthen_inner_loop(&job->plan);
    job->tiled = true;
    bci_job_tile(job, tuning->tile / 512 * job->plan.unit);
}

void bci_job_choose(bci_job *job, ptrdiff_t len, bool rows_interleave) {
    const bci_tuning tuning = bci_current_tuning();
    bci_plan *plan = &job->plan;
    job->least[0] = job->least[1] = 1;
    job->dst_ahead = job->src_ahead = 0;
    job->tiled = job->prefetched = false;
    if (len < tuning.choose_from || plan->rank == 0 || plan->unit >= LONG_UNIT)
        use_moves(job);
    else if (rows_interleave)
        choose_for_interleaved_rows(job, &tuning);
    else
        choose_with_care(job, &tuning, len);
    for (; plan->rank < 2; plan->rank++) {
        plan->axes[plan->rank] = single;
        job->tile[plan->rank] = 1;
    }
}
