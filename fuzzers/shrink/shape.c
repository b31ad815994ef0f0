/* Moves on dimensions, extents and itemsize. They edit all views at once, and each is tried with
 * the strides left alone, rescaled, and rescaled with the least gaps. */
#include "shrink/shrinker.h"

#include "case/geometry.h"
#include "case/history.h"

#include <string.h>

typedef enum edit_kind { SET_EXTENT, SET_ITEMSIZE, DROP, DROP_KEEPING_POINTERS, MERGE } edit_kind;

typedef struct edit {
    edit_kind kind;
    int dim, count;
    int64_t value;
} edit;

enum { KEEP_STRIDES, RESCALE, TIGHTEN, STRIDE_POLICIES };

static void remove_entries(int64_t *values, int length, int first, int count) {
    memmove(values + first, values + first + count,
            (size_t)(length - first - count) * sizeof *values);
}

static void remove_dims(bk_view *view, int first, int count) {
    remove_entries(view->shape, view->ndim, first, count);
    remove_entries(view->strides, view->ndim, first, count);
    remove_entries(view->suboffsets, view->ndim, first, count);
    view->ndim -= count;
    if (view->ndim == 0)
        view->has_shape = view->has_strides = view->has_suboffsets = false;
}

static void set_itemsize(bk_view *view, int64_t itemsize, int policy) {
    const int64_t old = bk_max(bk_abs(view->itemsize), 1);
    for (int dim = 0; policy != KEEP_STRIDES && view->has_suboffsets && dim < view->ndim; dim++) {
        if (view->suboffsets[dim] > 0 && view->suboffsets[dim] % old == 0)
            view->suboffsets[dim] = bk_product(view->suboffsets[dim] / old, itemsize);
    }
    view->itemsize = view->itemsize < 0 ? -itemsize : itemsize;
    if (view->has_format)
        snprintf(view->format, sizeof view->format, "%" PRId64 "s", itemsize);
}

static void edit_extents(bk_view *view, edit e) {
    if (e.kind == SET_EXTENT) {
        view->shape[e.dim] = view->shape[e.dim] < 0 ? -e.value : e.value;
    } else if (e.kind == MERGE) {
        view->shape[e.dim + 1] = bk_product(view->shape[e.dim], view->shape[e.dim + 1]);
        view->shape[e.dim] = 1;
    } else {
        for (int dim = e.dim; dim < e.dim + e.count; dim++)
            view->shape[dim] = 1;
    }
}

/* Hands the indirection of a dimension that is about to go to a neighbour. */
static void pass_pointers_on(bk_view *view, int dim) {
    const int heir = dim > 0 ? dim - 1 : dim + 1;
    if (heir < view->ndim && bk_holds_pointers(view, dim) && !bk_holds_pointers(view, heir))
        view->suboffsets[heir] = view->suboffsets[dim];
}

/* Levels that have merged or split need strides for their new elements. */
static bool has_same_levels(const bk_view *view, const bk_view *old, int first, int count) {
    bool same = true;
    for (int dim = first; dim < first + count; dim++)
        same &= !bk_holds_pointers(old, dim);
    return same || !view->has_strides;
}

static void edit_view(bk_view *view, edit e, int policy) {
    const bk_view old = *view;
    if (bk_is_flat(view)) {
        if (e.kind == SET_ITEMSIZE)
            set_itemsize(view, e.value, policy);
        else if (e.kind == SET_EXTENT && e.dim == 0)
            view->len = e.value;
        if (view->has_strides && e.kind == DROP && view->ndim > e.dim + e.count)
            remove_dims(view, e.dim, e.count);
        return;
    }
    if (e.kind == SET_ITEMSIZE)
        set_itemsize(view, e.value, policy);
    else if (e.dim + e.count + (e.kind == MERGE) <= view->ndim)
        edit_extents(view, e);
    else
        return;
    /* Items of no size leave nothing to scale. */
    if (policy == TIGHTEN && old.itemsize == 0)
        bk_pack_strides(view, 'C');
    else if (policy != KEEP_STRIDES && view->has_strides)
        bk_restride(view, &old, policy == TIGHTEN);
    if (e.kind == DROP_KEEPING_POINTERS)
        pass_pointers_on(view, e.dim);
    if (e.kind >= DROP) {
        remove_dims(view, e.dim, e.count);
        if (policy == TIGHTEN && !has_same_levels(view, &old, e.dim, e.count))
            bk_pack_strides(view, 'C');
    }
    view->len =
        bk_wrapping_sum(bk_shape_len(view), bk_wrapping_difference(old.len, bk_shape_len(&old)));
}

/* Keeps the number of bytes that two sides share at their ends. */
static void keep_shared_bytes(bk_case *c, const bk_case *old) {
    c->overlap =
        old->overlap + (old->overlap > 0 ? bk_data_size(c, &c->src) - bk_data_size(old, &old->src)
                                         : bk_data_size(old, &old->dst) - bk_data_size(c, &c->dst));
}

/* Keeps a slice's bounds as far from the end as they were. */
static void shift_bounds(bk_case *c, const bk_case *old, int dim) {
    const bk_view *view = bk_main_view(old);
    if (dim != c->parameters[BK_DIM] || dim >= bk_dims(view))
        return;
    const int64_t lost =
        bk_wrapping_difference(bk_extent(view, dim), bk_extent(bk_main_view(c), dim));
    for (int bound = BK_START; lost > 0 && bound <= BK_STOP; bound++)
        c->parameters[bound] -= c->parameters[bound] >= lost ? lost : 0;
}

static void follow_with_arguments(bk_case *c, const bk_case *old, edit e, int policy) {
    if (e.kind == SET_EXTENT && policy == TIGHTEN)
        shift_bounds(c, old, e.dim);
    if (e.kind >= DROP && bk_dims(&c->src) < bk_dims(&old->src)) {
        remove_entries(c->indices, bk_dims(&old->src), e.dim, e.count);
        bk_forget_dimensions(c, bk_dims(&old->src), e.dim, e.count);
    }
    for (int dim = 0; dim < bk_dims(&c->src); dim++) {
        const int64_t last = bk_max(bk_extent(&c->src, dim), 1) - 1;
        c->indices[dim] = policy == TIGHTEN ? last : bk_min(c->indices[dim], last);
    }
    const int64_t itemsize = old->src.itemsize;
    if (e.kind == SET_ITEMSIZE && itemsize > 0 && c->overlap % itemsize == 0)
        c->overlap = bk_product(c->overlap / itemsize, e.value);
    if (policy == TIGHTEN)
        c->overlap = ((c->overlap > 0) - (c->overlap < 0)) * bk_abs(c->src.itemsize);
}

/* Keeps the end of each block that has a place of its own about where it was in its page. */
static void keep_ends_in_page(bk_case *c, const bk_case *old) {
    for (bk_role role = 0; role < BK_ROLE_COUNT; role++) {
        const bk_view *view = bk_view_in_role(c, role);
        const int64_t lost =
            view ? bk_data_size(old, bk_view_in_role(old, role)) - bk_data_size(c, view)
                 : bk_wrapping_difference(bk_main_view(old)->len, bk_main_view(c)->len);
        if (c->page_offsets[role] != bk_usual_page_offsets[role])
            c->page_offsets[role] =
                bk_wrapping_sum(c->page_offsets[role], lost) & (BK_PAGE - BK_ALIGNMENT);
    }
}

typedef struct joint_edit {
    edit e;
    const int *policies;
    const bk_case *last; /* before the edit */
} joint_edit;

static void edit_like_call(bk_case *call, const void *context) {
    const joint_edit *j = context;
    const bk_view *like = bk_main_view(j->last), *view = bk_main_view(call);
    if (!bk_uses(call, BK_USES_SHAPE) || view->ndim != like->ndim ||
        (j->e.kind == SET_EXTENT && view->shape[j->e.dim] != like->shape[j->e.dim]) ||
        (j->e.kind == SET_ITEMSIZE && view->itemsize != like->itemsize))
        return;
    const bk_case old = *call;
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(call, side))
            edit_view(&call->views[side], j->e, j->policies[side > 0 && bk_has_side(call, 0)]);
    }
    follow_with_arguments(call, &old, j->e, j->policies[0]);
}

/* The same edit, with one more thing kept as it was. */
static bool try_variations(bk_shrinker *s, const bk_case *edited, const joint_edit *j) {
    bk_case candidate = *edited;
    if (bk_has_history(edited) && bk_edit_earlier_calls(&candidate, edit_like_call, j) &&
        bk_attempt(s, &candidate))
        return true;
    if (bk_has_page_offsets(edited)) {
        candidate = *edited;
        keep_ends_in_page(&candidate, bk_best(s));
        if (bk_attempt(s, &candidate))
            return true;
    }
    if (!edited->overlaps)
        return false;
    candidate = *edited;
    keep_shared_bytes(&candidate, bk_best(s));
    return bk_attempt(s, &candidate);
}

/* `sides` has a bit for each. */
static bool try_edit_on(bk_shrinker *s, edit e, int sides) {
    static const int policies[][2] = {{KEEP_STRIDES, KEEP_STRIDES},
                                      {RESCALE, RESCALE},
                                      {TIGHTEN, TIGHTEN},
                                      {KEEP_STRIDES, RESCALE},
                                      {RESCALE, KEEP_STRIDES}};
    const bool has_both = bk_has_side(bk_best(s), 0) && bk_has_side(bk_best(s), 1);
    for (size_t i = 0; i < (has_both ? BK_COUNT(policies) : STRIDE_POLICIES); i++) {
        bk_case candidate = *bk_best(s);
        for (int side = 0; side < BK_MAX_VIEWS; side++) {
            if ((sides >> side & 1) && bk_has_side(&candidate, side))
                edit_view(&candidate.views[side], e, policies[i][side > 0]);
        }
        follow_with_arguments(&candidate, bk_best(s), e, policies[i][0]);
        if (bk_attempt(s, &candidate) ||
            try_variations(s, &candidate, &(joint_edit){e, policies[i], bk_best(s)}))
            return true;
    }
    return false;
}

/* The two views of an invalid call need not keep one shape. */
static bool try_edit(bk_shrinker *s, edit e) {
    const bk_case *best = bk_best(s);
    const bool separately = bk_has_side(best, 0) && bk_has_side(best, 1) && bk_case_flaw(best);
    return try_edit_on(s, e, (1 << BK_MAX_VIEWS) - 1) ||
           (separately && (try_edit_on(s, e, 1) || try_edit_on(s, e, 2)));
}

static bool propose_value(bk_shrinker *s, const void *context, int64_t value) {
    edit e = *(const edit *)context;
    e.value = value;
    return try_edit(s, e);
}

static int most_dims(const bk_shrinker *s) {
    const bk_case *best = bk_best(s);
    return (int)bk_max(bk_max(best->src.ndim, bk_dims(&best->src)),
                       bk_max(best->dst.ndim, bk_dims(&best->dst)));
}

static int64_t largest_extent(const bk_shrinker *s, int dim) {
    int64_t largest = 0;
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        const bk_view *view = bk_best_view(s, side);
        if (dim < bk_dims(view))
            largest = bk_max(largest, bk_abs(bk_extent(view, dim)));
    }
    return largest;
}

static void drop_dimensions(bk_shrinker *s) {
    for (int count = most_dims(s); count > 0; count /= 2) {
        for (int dim = most_dims(s) - count; dim >= 0; dim -= count) {
            if (!try_edit(s, (edit){DROP, dim, count, 0}) && count == 1)
                try_edit(s, (edit){DROP_KEEPING_POINTERS, dim, 1, 0});
        }
    }
    for (int dim = most_dims(s) - 2; dim >= 0; dim--)
        try_edit(s, (edit){MERGE, dim, 1, 0});
}

/* Growing is a step forward when it shows that being a scalar does not matter. */
static void try_one_dimension(bk_shrinker *s) {
    bk_case candidate = *bk_best(s);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        bk_view *view = &candidate.views[side];
        if (!bk_has_side(&candidate, side) || bk_dims(view) > 0 || view->ndim != 0)
            continue;
        view->ndim = 1;
        view->has_shape = true;
        view->has_strides = bk_uses(&candidate, BK_USES_MEMORY);
        view->shape[0] = 2;
        view->strides[0] = view->itemsize;
        view->len = bk_shape_len(view);
    }
    bk_attempt(s, &candidate);
}

/* While one extent of 0 or 1 is left, widening another shows nothing. */
static void try_widening_all(bk_shrinker *s) {
    for (int policy = 0; policy < STRIDE_POLICIES && most_dims(s) <= 8; policy++) {
        bk_case candidate = *bk_best(s);
        for (int side = 0; side < BK_MAX_VIEWS; side++) {
            for (int dim = 0; bk_has_side(&candidate, side) && dim < most_dims(s); dim++) {
                if (largest_extent(s, dim) < 2)
                    edit_view(&candidate.views[side], (edit){SET_EXTENT, dim, 1, 2}, policy);
            }
        }
        if (bk_attempt(s, &candidate))
            return;
    }
}

/* Makes the bytes of each item part of a dimension, for a failure that takes so many bytes. */
static void try_spreading_items(bk_shrinker *s, int dim) {
    bk_case candidate = *bk_best(s);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        bk_view *view = &candidate.views[side];
        if (!bk_has_side(&candidate, side) || !view->has_shape || dim >= view->ndim ||
            view->itemsize < 2)
            continue;
        if (view->has_strides && !bk_holds_pointers(view, bk_level_end(view, dim) - 1))
            view->strides[dim] /= view->itemsize;
        view->shape[dim] = bk_product(view->shape[dim], view->itemsize);
        candidate.indices[dim] = bk_product(bk_best(s)->indices[dim], view->itemsize);
        set_itemsize(view, 1, KEEP_STRIDES);
    }
    bk_attempt(s, &candidate);
}

/* Goes the whole way along a dimension in one step, for a failure that takes such an offset. */
static void try_one_long_step(bk_shrinker *s, int side, int dim) {
    bk_case candidate = *bk_best(s);
    const bk_view *old = bk_best_view(s, side);
    if (!bk_has_side(&candidate, side) || !old->has_shape || !old->has_strides ||
        dim >= old->ndim || old->shape[dim] <= 2)
        return;
    for (int each = 0; each < BK_MAX_VIEWS; each++) {
        if (bk_has_side(&candidate, each))
            edit_view(&candidate.views[each], (edit){SET_EXTENT, dim, 1, 2},
                      each == side ? KEEP_STRIDES : RESCALE);
    }
    candidate.views[side].strides[dim] = bk_product(old->strides[dim], old->shape[dim] - 1);
    candidate.indices[dim] = bk_min(candidate.indices[dim], 1);
    bk_attempt(s, &candidate);
}

void bk_shrink_shape(bk_shrinker *s) {
    try_one_dimension(s);
    drop_dimensions(s);
    try_widening_all(s);
    const edit itemsize = {SET_ITEMSIZE, 0, 0, 1};
    try_edit(s, itemsize);
    for (int dim = 0; dim < most_dims(s); dim++) {
        const edit extent = {SET_EXTENT, dim, 1, 2};
        if (largest_extent(s, dim) < 2)
            try_edit(s, extent);
        bk_lower(s, largest_extent(s, dim), propose_value, &extent);
    }
    const int64_t size = bk_abs(bk_main_view(bk_best(s))->itemsize);
    int64_t rounded = 1;
    while (rounded < bk_min(size, INT32_MAX))
        rounded *= 2;
    propose_value(s, &itemsize, rounded);
    const bk_limits *limits = bk_best_limits(s);
    for (int i = 0; i < limits->itemsize_count; i++)
        propose_value(s, &itemsize, limits->itemsizes[i]);
    if (limits->itemsize_count == 0)
        bk_lower(s, size, propose_value, &itemsize);
    for (int dim = most_dims(s) - 1; dim >= 0; dim--) {
        try_spreading_items(s, dim);
        for (int side = 0; side < BK_MAX_VIEWS; side++)
            try_one_long_step(s, side, dim);
    }
}
