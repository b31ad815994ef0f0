/* Moves on one view that leave its shape as it is. */
#include "shrink/shrinker.h"

/* Of two equal strides, the later dimension comes first. */
static void sort_by_stride(int *dims, const bk_view *view, int first, int end) {
    for (int dim = end - 1; dim >= first; dim--) {
        int at = end - 1 - dim;
        for (; at > 0 && bk_abs(view->strides[dims[at - 1]]) > bk_abs(view->strides[dim]); at--)
            dims[at] = dims[at - 1];
        dims[at] = dim;
    }
}

static void restride_level(bk_view *view, const bk_view *old, int first, int end, bool tight) {
    const int64_t old_element = bk_max(bk_abs(bk_element_size(old, end)), 1);
    const int64_t element = bk_abs(bk_element_size(view, end));
    int64_t old_reach = old_element, reach = element;
    int rising[BK_MAX_DIMS] = {0};
    sort_by_stride(rising, old, first, end);
    for (int k = 0; k < end - first; k++) {
        const int dim = rising[k];
        const int64_t stride = bk_abs(old->strides[dim]), rest = stride % old_reach;
        const bool whole = rest % old_element == 0;
        int64_t scaled = bk_sum(bk_product(stride / old_reach, reach),
                                whole ? bk_product(rest / old_element, element) : rest);
        if (tight && stride > old_reach)
            scaled = bk_sum(reach, whole ? element : 1);
        else if (tight && stride > 0 && stride < old_reach)
            scaled = whole ? element : 1;
        view->strides[dim] = old->strides[dim] < 0 ? -scaled : scaled;
        if (stride >= old_reach && old->shape[dim] != 1) {
            old_reach = bk_product(stride, bk_max(bk_abs(old->shape[dim]), 1));
            reach = view->shape[dim] == 1 ? reach
                                          : bk_product(scaled, bk_max(bk_abs(view->shape[dim]), 1));
        } else if (old->shape[dim] == 1 && view->shape[dim] > 1) {
            reach = bk_product(reach, view->shape[dim]);
        }
    }
}

void bk_restride(bk_view *view, const bk_view *old, bool tight) {
    for (int first = 0, end; first < view->ndim; first = end) {
        end = bk_level_end(view, first);
        restride_level(view, old, first, end, tight);
    }
}

typedef void view_edit(bk_view *view, int dim);

static bool try_on_view(bk_shrinker *s, int side, view_edit *edit, int dim) {
    bk_case candidate = *bk_best(s);
    edit(&candidate.views[side], dim);
    return bk_attempt(s, &candidate);
}

static void drop_format(bk_view *view, int dim) {
    (void)dim;
    view->has_format = false;
    view->format[0] = '\0';
}

static void give_shape(bk_view *view) {
    if (!bk_is_flat(view) || view->has_strides)
        return;
    view->has_shape = true;
    view->ndim = 1;
    view->itemsize = 1;
    view->shape[0] = view->len;
    drop_format(view, 0);
}

static void pack(bk_view *view, int order) {
    give_shape(view);
    view->has_strides = view->ndim > 0;
    bk_pack_strides(view, (char)order);
}

static void drop_suboffsets(bk_view *view, int repack) {
    view->has_suboffsets = false;
    view->rows = BK_ROWS_APART;
    view->row_order = BK_RISING;
    if (repack)
        pack(view, 'C');
}

static void make_plain(bk_view *view, int dim) {
    drop_suboffsets(view, true);
    drop_format(view, dim);
    view->misalign = 0;
    view->readonly = false;
}

/* Packed but for one dimension, which skips as much again. */
static void pack_with_gap(bk_view *view, int dim) {
    pack(view, 'C');
    for (int outer = dim; outer >= 0 && (outer == dim || !bk_holds_pointers(view, outer)); outer--)
        view->strides[outer] = bk_product(view->strides[outer], 2);
}

static void make_direct_with_gap(bk_view *view, int dim) {
    drop_suboffsets(view, false);
    pack_with_gap(view, dim);
}

/* Keeps only what is odd about one dimension's stride, or only its sign. */
static void pack_others(bk_view *view, int dim) {
    const int64_t stride = view->strides[dim];
    bk_pack_strides(view, 'C');
    view->strides[dim] = stride;
}

static void pack_reversing(bk_view *view, int dim) {
    bk_pack_strides(view, 'C');
    view->strides[dim] = -view->strides[dim];
}

static void pack_one(bk_view *view, int dim) {
    bk_view packed = *view;
    bk_pack_strides(&packed, 'C');
    view->strides[dim] = packed.strides[dim];
}

static void make_positive(bk_view *view, int dim) {
    view->strides[dim] = bk_abs(view->strides[dim]);
}

static void tighten(bk_view *view, int dim) {
    (void)dim;
    const bk_view old = *view;
    bk_restride(view, &old, true);
}

static void make_dim_direct(bk_view *view, int dim) {
    view->suboffsets[dim] = -1;
}

static void make_dim_direct_and_pack(bk_view *view, int dim) {
    make_dim_direct(view, dim);
    bk_pack_strides(view, 'C');
}

static void make_only_indirect_dim(bk_view *view, int dim) {
    int64_t largest = 0;
    for (int other = 0; other < view->ndim; other++) {
        largest = bk_max(largest, view->suboffsets[other]);
        view->suboffsets[other] = -1;
    }
    view->suboffsets[dim] = largest;
    bk_pack_strides(view, 'C');
}

static void try_on_each_dim(bk_shrinker *s, int side, view_edit *edit) {
    for (int dim = bk_best_view(s, side)->ndim - 1; dim >= 0; dim--)
        try_on_view(s, side, edit, dim);
}

/* A failure may go by the ndim of a view that has no shape, and not by the lack. */
static void try_shaping_with_ndim(bk_shrinker *s, int side) {
    enum { MOST_DIMS = 8 };
    for (int ndim = 2; ndim <= bk_min(bk_best_view(s, side)->ndim, MOST_DIMS); ndim++) {
        if (!bk_is_flat(bk_best_view(s, side)))
            return;
        bk_case candidate = *bk_best(s);
        bk_view shaped = {.ndim = ndim, .has_shape = true, .itemsize = 1, .len = 1 << ndim};
        for (int dim = 0; dim < ndim; dim++)
            shaped.shape[dim] = 2;
        pack(&shaped, 'C');
        for (int each = 0; each < BK_MAX_VIEWS; each++) {
            if (bk_has_side(&candidate, each))
                candidate.views[each] = shaped;
        }
        bk_attempt(s, &candidate);
    }
}

static void try_flags(bk_shrinker *s, int side) {
    bk_case candidate = *bk_best(s);
    candidate.views[side].readonly = false;
    bk_attempt(s, &candidate);
    candidate = *bk_best(s);
    candidate.views[side].rows = BK_ROWS_APART;
    bk_attempt(s, &candidate);
    candidate = *bk_best(s);
    candidate.views[side].row_order = BK_RISING;
    bk_attempt(s, &candidate);
    /* The two sides of a copy can only gain a shape together. */
    candidate = *bk_best(s);
    if (bk_is_flat(bk_best_view(s, side))) {
        pack(&candidate.src, 'C');
        pack(&candidate.dst, 'C');
        bk_attempt(s, &candidate);
    }
}

void bk_shrink_features(bk_shrinker *s, int side) {
    const bk_view *view = bk_best_view(s, side);
    if (try_on_view(s, side, make_plain, 0))
        return;
    try_on_view(s, side, drop_format, 0);
    try_flags(s, side);
    try_shaping_with_ndim(s, side);
    bk_lower_field(s, &view->misalign, 1);
    if (!try_on_view(s, side, drop_suboffsets, true))
        try_on_view(s, side, drop_suboffsets, false);
    try_on_view(s, side, pack, 'C');
    if (view->has_shape && view->has_strides && view->has_suboffsets) {
        try_on_each_dim(s, side, make_only_indirect_dim);
        try_on_each_dim(s, side, make_dim_direct_and_pack);
        try_on_each_dim(s, side, make_dim_direct);
    }
}

void bk_shrink_strides(bk_shrinker *s, int side) {
    const bk_view *view = bk_best_view(s, side);
    if (!view->has_shape || !view->has_strides)
        return;
    view_edit *const edits[] = {make_direct_with_gap, pack_with_gap, pack_reversing,
                                pack_others,          make_positive, pack_one};
    for (size_t i = 0; i < BK_COUNT(edits); i++)
        try_on_each_dim(s, side, edits[i]);
    try_on_view(s, side, pack, 'F');
    try_on_view(s, side, tighten, 0);
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        const int64_t element = bk_abs(bk_element_size(view, bk_level_end(view, dim)));
        if (element > 1)
            bk_lower_field(s, &view->strides[dim], element);
        bk_lower_field(s, &view->strides[dim], 1);
        if (view->has_suboffsets)
            bk_lower_field(s, &view->suboffsets[dim], 1);
    }
}
