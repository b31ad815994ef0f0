#include "selection.h"

#include "saturating.h"

static int64_t from_start(int64_t position, int64_t extent) {
    return position < 0 ? position + extent : position;
}

/* Whether taking `steps` steps from `first` stays inside the extent and short of `stop`. */
static bool is_taken(int64_t extent, oracle_range range, int64_t stop, int64_t steps) {
    const uint64_t distance = saturating_multiply(magnitude(range.step), (uint64_t)steps);
    const int64_t room = range.step > 0 ? extent - 1 - range.first : range.first;
    if (distance > (uint64_t)room)
        return false;
    return range.step > 0 ? range.first + (int64_t)distance < stop
                          : range.first - (int64_t)distance > stop;
}

/* Counts by bisection, where an implementation would divide. */
oracle_range oracle_slice_range(int64_t extent, int64_t start, int64_t stop, int64_t step) {
    oracle_range range = {from_start(start, extent), step, 0};
    if (step > 0 && range.first < 0)
        range.first = 0;
    if (step < 0 && range.first >= extent)
        range.first = extent - 1;
    if (range.first < 0 || range.first >= extent)
        return (oracle_range){0, step, 0};
    for (int64_t most = extent; range.count < most;) {
        const int64_t middle = range.count + (most - range.count) / 2;
        if (is_taken(extent, range, from_start(stop, extent), middle))
            range.count = middle + 1;
        else
            most = middle;
    }
    return range;
}

void oracle_select_all(oracle_selection *s, const oracle_view *base) {
    s->base = *base;
    s->ndim = oracle_ndim(base);
    s->obstacle = NULL;
    for (int dim = 0; dim < s->ndim; dim++) {
        s->axes[dim] = dim;
        s->ranges[dim] = (oracle_range){0, 1, oracle_extent(base, dim)};
    }
}

/* A suboffset leads from a pointer forwards, so a row cannot start before its pointer. An empty
 * selection has no first item to decide that by. */
static bool may_start_before_pointer(const oracle_selection *s, int dim) {
    for (int above = dim - 1; above >= 0; above--) {
        if (oracle_holds_pointers(&s->base, above))
            return s->base.len == 0 || s->ranges[dim].count == 0 ||
                   s->ranges[dim].first * oracle_stride(&s->base, dim) < -s->base.suboffsets[above];
    }
    return false;
}

oracle_flaw oracle_slice(oracle_selection *s, int64_t dim, int64_t start, int64_t stop,
                         int64_t step) {
    if (dim < 0 || dim >= s->ndim)
        return ORACLE_BAD_AXIS;
    if (step == 0)
        return ORACLE_ZERO_STEP;
    s->ranges[dim] = oracle_slice_range(s->ranges[dim].count, start, stop, step);
    if (may_start_before_pointer(s, (int)dim))
        s->obstacle = "a suboffset would have to be negative";
    return ORACLE_VALID;
}

oracle_flaw oracle_index(oracle_selection *s, int64_t dim, int64_t index) {
    if (dim < 0 || dim >= s->ndim)
        return ORACLE_BAD_AXIS;
    const int64_t position = from_start(index, s->ranges[dim].count);
    if (position < 0 || position >= s->ranges[dim].count)
        return ORACLE_BAD_INDEX;
    oracle_slice(s, dim, position, position + 1, 1);
    if (dim > 0 && oracle_holds_pointers(&s->base, (int)dim) &&
        oracle_holds_pointers(&s->base, (int)dim - 1))
        s->obstacle = "one dimension would have to follow two pointers";
    s->ndim--;
    for (int64_t later = dim; later < s->ndim; later++)
        s->axes[later]++;
    return ORACLE_VALID;
}

oracle_flaw oracle_transpose(oracle_selection *s, const int64_t *axes) {
    for (int axis = 0; axis < s->ndim; axis++) {
        int dim = 0;
        while (dim < s->ndim && axes[dim] != axis)
            dim++;
        if (dim == s->ndim)
            return ORACLE_BAD_AXIS;
        s->axes[dim] = axis;
    }
    if (oracle_is_indirect(&s->base))
        s->obstacle = "pointers are followed in the order of the dimensions";
    return ORACLE_VALID;
}

oracle_view oracle_selected_shape(const oracle_selection *s, int64_t shape[ORACLE_MAX_NDIM]) {
    uint64_t len = (uint64_t)oracle_itemsize(&s->base);
    for (int dim = 0; dim < s->ndim; dim++) {
        shape[dim] = s->ranges[s->axes[dim]].count;
        len = saturating_multiply(len, (uint64_t)shape[dim]);
    }
    return (oracle_view){.len = (int64_t)len,
                         .itemsize = oracle_itemsize(&s->base),
                         .ndim = s->ndim,
                         .readonly = s->base.readonly,
                         .shape = shape};
}

void oracle_base_index(const oracle_selection *s, const int64_t *index, int64_t *base_index) {
    for (int axis = 0; axis < oracle_ndim(&s->base); axis++)
        base_index[axis] = s->ranges[axis].first;
    for (int dim = 0; dim < s->ndim; dim++)
        base_index[s->axes[dim]] += index[dim] * s->ranges[s->axes[dim]].step;
}

oracle_flaw oracle_cast_flaw(const oracle_view *base, const oracle_view *to) {
    const oracle_flaw flaw = oracle_view_flaw(to);
    if (flaw)
        return flaw;
    if (oracle_is_contiguous(base, 'C') == ORACLE_NO)
        return ORACLE_NOT_CONTIGUOUS;
    return to->len == base->len ? ORACLE_VALID : ORACLE_OTHER_LEN;
}
