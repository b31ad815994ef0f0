/* Moves on parameters, axes, the result of a cast and steps; and what keeps those in line with a
 * view that another move has changed. */
#include "case/steps.h"
#include "selection.h"
#include "shrink/shrinker.h"

#include <string.h>

void bk_forget_dimensions(bk_case *c, int old_ndim, int first, int count) {
    int64_t *dim = &c->parameters[BK_DIM];
    if (*dim > first)
        *dim = bk_max(*dim - count, first);
    if (!bk_uses(c, BK_USES_AXES))
        return;
    int kept = 0;
    for (int i = 0; i < old_ndim; i++) {
        const int64_t axis = c->axes[i];
        if (axis < first || axis >= first + count)
            c->axes[kept++] = axis < first ? axis : axis - count;
    }
    memset(c->axes + kept, 0, (size_t)(old_ndim - kept) * sizeof *c->axes);
}

/* An index stays inside the extent, or as far outside it as it was. */
static void refit_index(bk_case *c, const bk_case *old, oracle_flaw flaw) {
    if (c->parameters[BK_DIM] >= c->src.ndim)
        return;
    int64_t *index = &c->parameters[BK_INDEX];
    const int64_t extent = c->src.shape[c->parameters[BK_DIM]];
    const int64_t lost = bk_max(old->src.shape[old->parameters[BK_DIM]] - extent, 0);
    *index =
        flaw ? *index + (*index < 0 ? lost : -lost) : bk_max(bk_min(*index, extent - 1), -extent);
}

static void refit_cast(bk_case *c) {
    bk_view *to = &c->dst;
    if (to->len == c->src.len || to->itemsize <= 0)
        return;
    if (c->src.len % to->itemsize != 0) {
        to->itemsize = 1;
        snprintf(to->format, sizeof to->format, "B");
    }
    to->ndim = (int)bk_max(to->ndim, 1);
    to->has_shape = true;
    for (int dim = 0; dim < to->ndim; dim++)
        to->shape[dim] = dim == 0 ? c->src.len / to->itemsize : 1;
    to->len = bk_shape_len(to);
}

/* Every view gets the format of the first one whose format was changed. */
static void share_format(bk_case *c, const bk_case *old) {
    const int count = bk_view_count(c);
    int side = 0;
    while (side + 1 < count && strcmp(c->views[side].format, old->views[side].format) == 0)
        side++;
    const bk_view *changed = &c->views[side];
    for (bk_view *view = c->views; view < c->views + count; view++) {
        view->has_format = changed->has_format;
        memmove(view->format, changed->format, sizeof view->format);
    }
}

/* The source of an assignment has the slice's shape and the destination's format. */
static void refit_source(bk_case *c, const bk_case *old) {
    const int64_t *p = c->parameters;
    if (p[BK_DIM] < 0 || p[BK_DIM] >= bk_min(c->src.ndim, c->dst.ndim) || p[BK_STEP] == 0 ||
        !c->src.has_shape || c->dst.shape[p[BK_DIM]] < 0)
        return;
    const bk_view before = c->src;
    c->src.shape[p[BK_DIM]] =
        oracle_slice_range(c->dst.shape[p[BK_DIM]], p[BK_START], p[BK_STOP], p[BK_STEP]).count;
    c->src.len = bk_shape_len(&c->src);
    if (c->src.has_strides && c->src.len != before.len)
        bk_restride(&c->src, &before, false);
    share_format(c, old);
}

void bk_refit(bk_case *c, const bk_case *old) {
    if (bk_uses(c, BK_USES_STEPS))
        bk_drop_impossible_steps(c);
    const oracle_flaw flaw = bk_case_flaw(old);
    if (c->op == BK_FIX_INDEX && flaw != ORACLE_BAD_AXIS)
        refit_index(c, old, flaw);
    if (flaw)
        return;
    if (c->op == BK_CAST)
        refit_cast(c);
    else if (c->op == BK_ASSIGN_SLICE)
        refit_source(c, old);
    else if (bk_is_kernel(c))
        share_format(c, old);
}

/* `step` is -1 for the case's own parameters. */
static int64_t *parameters_of(bk_case *c, int step) {
    return step < 0 ? c->parameters : c->steps[step].parameters;
}

static void try_value(bk_shrinker *s, int step, int parameter, int64_t value) {
    bk_case candidate = *bk_best(s);
    parameters_of(&candidate, step)[parameter] = value;
    bk_attempt(s, &candidate);
}

/* Bounds from the end become bounds from the start, and a step of -3 becomes 1, or else -1. */
static void try_plain_slices(bk_shrinker *s, int step) {
    static const int64_t slices[][3] = {{0, 0, 1}, {0, 1, 1},  {1, 2, 1},  {0, 2, 1},   {1, 3, 1},
                                        {0, 3, 2}, {1, 0, -1}, {0, 0, -1}, {-1, -3, -1}};
    for (size_t i = 0; i < BK_COUNT(slices); i++) {
        bk_case candidate = *bk_best(s);
        memcpy(&parameters_of(&candidate, step)[BK_START], slices[i], sizeof slices[i]);
        bk_attempt(s, &candidate);
    }
}

static void shrink_numbers(bk_shrinker *s, int step, unsigned taken) {
    const int64_t *p = step < 0 ? bk_best(s)->parameters : bk_best(s)->steps[step].parameters;
    if (taken & BK_TAKES(STEP))
        try_plain_slices(s, step);
    for (int parameter = 0; parameter < BK_PARAMETER_COUNT; parameter++) {
        if (!(taken >> parameter & 1))
            continue;
        if (parameter == BK_FLAGS) {
            for (int64_t flags = 0; flags < p[BK_FLAGS]; flags++) {
                if (oracle_known_flags(flags) == flags)
                    try_value(s, step, parameter, flags);
            }
            continue;
        }
        for (int64_t value = 0; p[parameter] < 0 && value < 8; value++)
            try_value(s, step, parameter, value);
        bk_lower_field(s, &p[parameter], 1);
    }
}

static void shrink_axes(bk_shrinker *s) {
    for (int dim = 0; dim < bk_best(s)->src.ndim; dim++) {
        const int64_t axis = bk_best(s)->axes[dim];
        if (axis > dim && axis < bk_best(s)->src.ndim) {
            bk_case candidate = *bk_best(s);
            candidate.axes[dim] = candidate.axes[axis];
            candidate.axes[axis] = axis;
            bk_attempt(s, &candidate);
        }
        bk_lower_field(s, &bk_best(s)->axes[dim], 1);
    }
}

/* Lowers one extent of the result, and casts from just as many bytes. */
static bool propose_new_extent(bk_shrinker *s, const void *context, int64_t extent) {
    bk_case candidate = *bk_best(s);
    bk_view *from = &candidate.src;
    candidate.dst.shape[*(const int *)context] = extent;
    candidate.dst.len = bk_shape_len(&candidate.dst);
    from->ndim = 1;
    from->itemsize = from->strides[0] = 1;
    from->len = from->shape[0] = candidate.dst.len;
    from->has_shape = from->has_strides = true;
    from->has_suboffsets = false;
    snprintf(from->format, sizeof from->format, "%s", from->has_format ? "B" : "");
    return bk_attempt(s, &candidate);
}

static void shrink_cast(bk_shrinker *s) {
    for (int dim = 0; dim < bk_best(s)->dst.ndim; dim++)
        bk_lower(s, bk_best(s)->dst.shape[dim], propose_new_extent, &dim);
    for (int dim = bk_best(s)->dst.ndim - 2; dim >= 0; dim--) {
        bk_case candidate = *bk_best(s);
        bk_view *to = &candidate.dst;
        to->shape[dim] *= to->shape[dim + 1];
        memmove(to->shape + dim + 1, to->shape + dim + 2,
                (size_t)(--to->ndim - dim - 1) * sizeof *to->shape);
        bk_attempt(s, &candidate);
    }
    for (int size = 1; size <= 2 && bk_best(s)->dst.ndim > 0; size++) {
        bk_case candidate = *bk_best(s);
        bk_view *to = &candidate.dst;
        to->shape[0] = to->shape[0] * to->itemsize / size;
        to->itemsize = size;
        to->len = bk_shape_len(to);
        snprintf(to->format, sizeof to->format, "%s", size == 1 ? "B" : "h");
        bk_attempt(s, &candidate);
    }
}

static void try_without_steps(bk_shrinker *s, int first, int count) {
    bk_case candidate = *bk_best(s);
    if (first + count > candidate.step_count)
        return;
    /* The array may as well start at the size that its first steps give it. */
    for (int i = 0; first == 0 && i < count && candidate.steps[i].action == BK_RESIZE; i++)
        candidate.parameters[BK_SIZE] = candidate.steps[i].parameters[BK_SIZE];
    candidate.step_count -= count;
    memmove(candidate.steps + first, candidate.steps + first + count,
            (size_t)(candidate.step_count - first) * sizeof *candidate.steps);
    bk_attempt(s, &candidate);
}

static void shrink_steps(bk_shrinker *s) {
    for (int count = bk_best(s)->step_count; count > 0; count--) {
        for (int first = bk_best(s)->step_count - count; first >= 0; first--)
            try_without_steps(s, first, count);
    }
    for (int step = 0; step < bk_best(s)->step_count; step++)
        shrink_numbers(s, step, bk_action_parameters[bk_best(s)->steps[step].action]);
}

void bk_shrink_parameters(bk_shrinker *s) {
    shrink_steps(s);
    shrink_numbers(s, -1, bk_operations[bk_best(s)->op]->parameters);
    if (bk_uses(bk_best(s), BK_USES_AXES))
        shrink_axes(s);
    if (bk_uses(bk_best(s), BK_USES_NEW_SHAPE))
        shrink_cast(s);
}
