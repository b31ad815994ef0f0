#include "mutate/moves.h"

#include "shrink/shrinker.h"

#include <string.h>

int bk_list_views(bk_case *c, bk_view *views[static BK_MAX_VIEWS]) {
    const int first = !bk_has_side(c, 0), count = bk_view_count(c);
    for (int i = 0; i < BK_MAX_VIEWS; i++)
        views[i] = &c->views[first + (i < count ? i : 0)];
    return count;
}

static void resize(bk_case *c, int dim, int64_t extent, int64_t itemsize) {
    bk_view *views[BK_MAX_VIEWS];
    for (int i = bk_list_views(c, views) - 1; i >= 0; i--) {
        const bk_view old = *views[i];
        views[i]->itemsize = itemsize;
        views[i]->shape[dim] = extent;
        if (old.has_strides)
            bk_restride(views[i], &old, false);
    }
}

void bk_set_extent(bk_case *c, int dim, int64_t extent) {
    const bk_view *view = bk_main_view(c);
    if (c->indices[dim] == view->shape[dim] - 1)
        c->indices[dim] = bk_max(extent, 1) - 1;
    resize(c, dim, bk_max(extent, 0), view->itemsize);
}

void bk_set_itemsize(bk_case *c, int64_t itemsize) {
    resize(c, 0, bk_main_view(c)->shape[0], bk_max(itemsize, 0));
}

void bk_set_item_count(bk_case *c, int dim, int64_t items) {
    const bk_view *view = bk_main_view(c);
    const int64_t others = bk_max(bk_step_count(view) / bk_max(view->shape[dim], 1), 1);
    bk_set_extent(c, dim, bk_round_up(bk_max(items, 1), others) / others);
}

void bk_set_len(bk_source *source, bk_case *c, int dim, int64_t len) {
    const bk_view *view = bk_main_view(c);
    const int64_t items = bk_step_count(view), itemsize = bk_max(view->itemsize, 1);
    len = bk_max(len, 0);
    /* A few large items reach a size at far less cost than many small ones. */
    if (view->ndim == 0 || bk_one_in(source, 2))
        bk_set_itemsize(c, bk_round_up(len, items) / items);
    else
        bk_set_item_count(c, dim, bk_round_up(len, itemsize) / itemsize);
}

static void insert_entry(int64_t *values, int count, int at, int64_t value) {
    memmove(values + at + 1, values + at, (size_t)(count - at) * sizeof *values);
    values[at] = value;
}

static void remove_entry(int64_t *values, int count, int at) {
    memmove(values + at, values + at + 1, (size_t)(count - at - 1) * sizeof *values);
}

void bk_insert_dimension(bk_case *c, int dim) {
    bk_view *views[BK_MAX_VIEWS];
    const int ndim = bk_main_view(c)->ndim;
    if (ndim == ORACLE_MAX_NDIM)
        return;
    insert_entry(c->indices, ndim, dim, 0);
    for (int i = bk_list_views(c, views) - 1; i >= 0; i--) {
        bk_view *view = views[i];
        const int64_t stride =
            dim < ndim ? bk_product(bk_abs(view->strides[dim]), view->shape[dim]) : view->itemsize;
        insert_entry(view->shape, ndim, dim, 1);
        insert_entry(view->strides, ndim, dim, stride);
        insert_entry(view->suboffsets, ndim, dim, -1);
        view->has_strides |= ndim == 0;
        view->has_shape = true;
        view->ndim++;
    }
}

void bk_remove_dimension(bk_case *c, int dim) {
    bk_view *views[BK_MAX_VIEWS];
    if (bk_main_view(c)->shape[dim] != 1)
        bk_set_extent(c, dim, 1);
    remove_entry(c->indices, bk_main_view(c)->ndim, dim);
    for (int i = bk_list_views(c, views) - 1; i >= 0; i--) {
        remove_entry(views[i]->shape, views[i]->ndim, dim);
        remove_entry(views[i]->strides, views[i]->ndim, dim);
        remove_entry(views[i]->suboffsets, views[i]->ndim, dim);
        views[i]->has_shape = --views[i]->ndim > 0;
    }
}

void bk_set_ndim(bk_source *source, bk_case *c, int64_t ndim) {
    const bk_view *view = bk_main_view(c);
    const int64_t style = bk_below(source, 3);
    while (view->ndim < bk_min(ndim, ORACLE_MAX_NDIM)) {
        const int places[] = {0, view->ndim, (int)bk_below(source, view->ndim + 1)};
        bk_insert_dimension(c, places[style]);
    }
    while (view->ndim > bk_max(ndim, 0))
        bk_remove_dimension(c, (int)bk_below(source, view->ndim));
}

static void swap_entries(int64_t *values, int a, int b) {
    const int64_t value = values[a];
    values[a] = values[b];
    values[b] = value;
}

void bk_swap_dimensions(bk_case *c, int a, int b) {
    bk_view *views[BK_MAX_VIEWS];
    swap_entries(c->indices, a, b);
    for (int i = bk_list_views(c, views) - 1; i >= 0; i--) {
        swap_entries(views[i]->shape, a, b);
        swap_entries(views[i]->strides, a, b);
        if (views[i]->has_suboffsets)
            bk_pack_strides(views[i], 'C');
    }
}

void bk_give_strides(bk_view *view) {
    if (!view->has_strides)
        bk_pack_strides(view, 'C');
    view->has_strides = true;
}

void bk_set_stride(bk_view *view, int dim, int64_t stride, bool carry) {
    bk_give_strides(view);
    const int64_t old = bk_abs(view->strides[dim]);
    const int end = bk_level_end(view, dim);
    view->strides[dim] = bk_holds_pointers(view, end - 1) ? stride / BK_SLOT * BK_SLOT : stride;
    for (int other = 0; carry && old > 0 && stride != 0 && other < end; other++) {
        const int64_t outer = view->strides[other];
        if (other == dim || bk_level_end(view, other) != end || bk_abs(outer) <= old)
            continue;
        const int64_t scaled = bk_sum(bk_product(bk_abs(outer) / old, bk_abs(view->strides[dim])),
                                      bk_abs(outer) % old);
        view->strides[other] = outer < 0 ? -scaled : scaled;
    }
}

void bk_set_suboffset(bk_view *view, int dim, int64_t suboffset) {
    bk_give_strides(view);
    for (int other = 0; !view->has_suboffsets && other < view->ndim; other++)
        view->suboffsets[other] = -1;
    view->has_suboffsets = true;
    const bool changes_levels = (suboffset >= 0) != bk_holds_pointers(view, dim);
    view->suboffsets[dim] = suboffset;
    if (!changes_levels)
        return;
    /* The dimensions up to this one now step over other elements. */
    bk_view packed = *view;
    bk_pack_strides(&packed, 'C');
    for (int other = 0; other <= dim; other++)
        view->strides[other] = (view->strides[other] < 0 ? -1 : 1) * packed.strides[other];
}
