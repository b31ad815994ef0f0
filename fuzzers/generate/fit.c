#include "generate/fit.h"

#include <string.h>

static int dim_of_extent(const bk_view *view, bool longest) {
    int found = 0;
    for (int dim = 1; dim < view->ndim; dim++) {
        if (longest ? view->shape[dim] > view->shape[found] : view->shape[dim] < view->shape[found])
            found = dim;
    }
    return found;
}

static void set_ndim(bk_source *source, bk_view *view, int ndim) {
    enum { FEW_ITEMS = 256 };
    while (view->ndim > ndim) {
        const int dim = dim_of_extent(view, false);
        memmove(view->shape + dim, view->shape + dim + 1,
                (size_t)(--view->ndim - dim) * sizeof *view->shape);
    }
    while (view->ndim < ndim) {
        const int dim = (int)bk_below(source, view->ndim + 1);
        const int64_t extent = bk_between(source, 1, bk_step_count(view) < FEW_ITEMS ? 4 : 1);
        memmove(view->shape + dim + 1, view->shape + dim,
                (size_t)(view->ndim++ - dim) * sizeof *view->shape);
        view->shape[dim] = extent;
    }
}

static void fit_ndim(bk_source *source, bk_view *view, const bk_limits *limits, unsigned wishes) {
    const int least = (int)bk_max(limits->min_ndim, (wishes & BK_DRAW_SHAPED) != 0);
    const int most = limits->max_ndim;
    const int edges[] = {least, most};
    if (most < ORACLE_MAX_NDIM && bk_one_in(source, 8))
        set_ndim(source, view, BK_PICK(source, edges));
    else if (view->ndim < least)
        set_ndim(source, view, (int)bk_min(least + bk_one_in(source, 4), most));
    else if (view->ndim > most)
        set_ndim(source, view, most);
}

static void reach_max_extent(bk_source *source, bk_view *view, int64_t most, unsigned wishes) {
    const int bits = wishes & BK_DRAW_SMALL ? 9 : wishes & BK_DRAW_VAST ? 36 : 22;
    const int64_t bytes = bk_product(most, bk_max(view->itemsize, 1));
    const bool is_cheap = bytes <= 1 << 12 || (wishes & BK_DRAW_VAST);
    if (view->ndim == 0 || bytes > (int64_t)1 << bits || !bk_one_in(source, is_cheap ? 8 : 64))
        return;
    const int64_t chosen = bk_below(source, view->ndim);
    const int64_t room = bk_max(bytes, (int64_t)1 << bk_min(bits, 16)) / bytes;
    for (view->shape[chosen] = 1; bk_step_count(view) > room;)
        view->shape[dim_of_extent(view, true)] /= 2;
    view->shape[chosen] = most;
}

void bk_fit_shape(bk_source *source, bk_view *view, unsigned wishes) {
    const bk_limits *limits = bk_limits_of(&source->abilities);
    fit_ndim(source, view, limits, wishes);
    const int64_t most = limits->max_extent;
    for (int dim = 0; dim < view->ndim; dim++) {
        const int64_t choices[] = {most, most, bk_max(most - 1, 1), 1 + view->shape[dim] % most};
        if (view->shape[dim] > most)
            view->shape[dim] = BK_PICK(source, choices);
    }
    reach_max_extent(source, view, most, wishes);
    if (limits->max_offset == INT64_MAX)
        return;
    /* Most views leave room for gaps. */
    view->itemsize = bk_min(view->itemsize, limits->max_offset);
    const int64_t items = limits->max_offset / bk_max(view->itemsize, 1);
    const int64_t room = bk_max(bk_one_in(source, 3) ? items : items / 4, 1);
    while (bk_step_count(view) > room) {
        int64_t *longest = &view->shape[dim_of_extent(view, true)];
        *longest = bk_max(room / (bk_step_count(view) / *longest), *longest / 2);
    }
}

/* From the innermost outwards: by index if the order is fixed, and otherwise by stride. */
static void list_nesting(int *dims, const bk_view *view, int first, int end, unsigned lacks) {
    const int fixed = (lacks & BC_LACKS_INNER_STRIDES) && end == view->ndim;
    for (int dim = end - 1; dim >= first; dim--) {
        int at = end - 1 - dim;
        for (; at > fixed && !(lacks & BC_LACKS_REORDERING) &&
               bk_abs(view->strides[dims[at - 1]]) > bk_abs(view->strides[dim]);
             at--)
            dims[at] = dims[at - 1];
        dims[at] = dim;
    }
}

static void fit_level(bk_view *view, int first, int end, unsigned lacks) {
    const int64_t element = bk_element_size(view, end);
    const int64_t grain = lacks & BC_LACKS_UNALIGNED ? bk_max(element, 1) : 1;
    const bool is_ordered = lacks & BC_LACKS_REORDERING;
    int dims[BK_MAX_DIMS] = {0};
    list_nesting(dims, view, first, end, lacks);
    int64_t span = element, inner = 0;
    for (int k = 0; k < end - first; k++) {
        const int dim = dims[k];
        const bool is_packed = (lacks & BC_LACKS_INNER_STRIDES) && dim == view->ndim - 1;
        const bool is_negative =
            view->strides[dim] < 0 && !is_packed && !(lacks & BC_LACKS_NEGATIVE_STRIDES);
        int64_t stride = is_packed ? element : bk_round_up(bk_abs(view->strides[dim]), grain);
        const bool must_clear =
            (lacks & BC_LACKS_SELF_OVERLAP) && (view->shape[dim] > 1 || is_ordered);
        if ((must_clear && stride < span) || (is_ordered && stride < inner) ||
            ((lacks & BC_LACKS_ZERO_STRIDES) && stride == 0))
            stride = bk_max(bk_max(span, inner), 1);
        view->strides[dim] = is_negative ? -stride : stride;
        span = bk_sum(span, bk_product(stride, bk_max(view->shape[dim] - 1, 0)));
        inner = stride;
    }
}

static void pack(bk_view *view) {
    view->has_suboffsets = false;
    view->rows = BK_ROWS_APART;
    view->has_strides = view->ndim > 0;
    bk_pack_strides(view, 'C');
}

static void fit_pointers(bk_view *view, unsigned lacks) {
    if (lacks & BC_LACKS_SUBOFFSETS)
        pack(view);
    const int last = view->ndim - 1;
    if ((lacks & BC_LACKS_INNER_STRIDES) && bk_holds_pointers(view, last)) {
        view->suboffsets[0] = view->suboffsets[last];
        view->suboffsets[last] = -1;
        bk_pack_strides(view, 'C');
    }
    for (int dim = 0; (lacks & BC_LACKS_UNALIGNED) && dim <= last; dim++) {
        if (bk_holds_pointers(view, dim))
            view->suboffsets[dim] = bk_round_up(view->suboffsets[dim], bk_max(view->itemsize, 1));
    }
    const oracle_view model = bk_model(view);
    if (!oracle_is_indirect(&model) ||
        ((lacks & BC_LACKS_SELF_OVERLAP) && view->rows == BK_ROWS_SHARED))
        view->rows = BK_ROWS_APART;
}

void bk_fit_layout(const bk_abilities *abilities, const bk_case *c, bk_view *view) {
    unsigned lacks = abilities->lacks;
    if (lacks & BC_LACKS_UNALIGNED)
        view->misalign -= view->misalign % bk_item_alignment(view);
    if (view->ndim == 0 || (!view->has_strides && (lacks & BC_LACKS_NULL_STRIDES)))
        pack(view);
    if (!view->has_strides)
        return;
    if (bk_is_kernel(c) && (bk_is_written(c, (int)(view - c->views)) || bk_overlaps_in_part(view)))
        lacks |= BC_LACKS_SELF_OVERLAP;
    if (view->has_suboffsets)
        fit_pointers(view, lacks);
    for (int first = 0, end; first < view->ndim; first = end) {
        end = bk_level_end(view, first);
        fit_level(view, first, end, lacks);
    }
    const oracle_view model = bk_model(view);
    if (oracle_view_flaw_within(&model, INT64_MAX) || bk_strides_excuse(view, abilities))
        pack(view);
}

void bk_stretch_layout(bk_source *source, bk_view *view) {
    enum { MOST_STEPS = 9 }; /* each costs a page fault */
    const int64_t most = bk_limits_of(&source->abilities)->max_offset;
    if (most > (int64_t)1 << 36 || !bk_one_in(source, 8) || view->has_suboffsets || view->len == 0)
        return;
    int outer = 0;
    for (int dim = 1; dim < view->ndim; dim++)
        outer = bk_abs(view->strides[dim]) > bk_abs(view->strides[outer]) ? dim : outer;
    const int64_t steps = view->shape[outer] - 1, slack = most - bk_level_span(view, 0, view->ndim);
    if (steps < 1 || steps > MOST_STEPS || slack <= 0)
        return;
    const int64_t more = slack / steps / view->itemsize * view->itemsize;
    view->strides[outer] += view->strides[outer] < 0 ? -more : more;
}
