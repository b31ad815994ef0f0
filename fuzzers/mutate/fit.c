/* Brings a whole case, however it was made, to the nearest one inside an adapter's limits. */
#include "generate/fit.h"
#include "case/items.h"
#include "mutate/moves.h"

#include <string.h>

static void fit_itemsize(bk_source *source, bk_case *c, const bk_limits *limits) {
    const int64_t size = bk_main_view(c)->itemsize;
    if (!bk_takes_itemsize(limits, size))
        bk_set_itemsize(c, limits->itemsizes[bk_below(source, limits->itemsize_count)]);
    else if (size > limits->max_offset)
        bk_set_itemsize(c, limits->max_offset);
    else if (size == 0 && bk_lacks(source, BC_LACKS_EMPTY))
        bk_set_itemsize(c, 1);
}

static void fit_extents(bk_source *source, bk_case *c, const bk_limits *limits) {
    const bk_view *view = bk_main_view(c);
    for (int dim = 0; dim < view->ndim; dim++) {
        if (view->shape[dim] > limits->max_extent)
            bk_set_extent(c, dim, limits->max_extent);
        else if (view->shape[dim] == 0 && bk_lacks(source, BC_LACKS_EMPTY))
            bk_set_extent(c, dim, 1);
    }
    const int64_t room = bk_min(limits->max_offset / bk_max(view->itemsize, 1),
                                bk_is_kernel(c) ? bk_most_items(view) : INT64_MAX);
    while (bk_step_count(view) > room) {
        int dim = 0;
        while (view->shape[dim] != bk_longest_extent(view))
            dim++;
        bk_set_extent(c, dim, view->shape[dim] / 2);
    }
}

void bk_fit_case(bk_source *source, bk_case *c) {
    if (!bk_is_limited(&source->abilities))
        return;
    const bk_limits *limits = bk_limits_of(&source->abilities);
    bk_view *views[BK_MAX_VIEWS];
    const int count = bk_list_views(c, views);
    fit_itemsize(source, c, limits);
    if (views[0]->ndim < limits->min_ndim || views[0]->ndim > limits->max_ndim)
        bk_set_ndim(source, c, bk_max(bk_min(views[0]->ndim, limits->max_ndim), limits->min_ndim));
    /* With a stale len, a scalar would pass for flat bytes. */
    views[0]->len = bk_shape_len(views[0]);
    fit_extents(source, c, limits);
    for (int i = 0; i < count; i++) {
        views[i]->len = bk_shape_len(views[i]);
        if (!bk_uses(c, BK_USES_MEMORY))
            continue;
        bk_fit_format(views[i], limits);
        bk_fit_layout(&source->abilities, c, views[i]);
    }
    if (bk_lacks(source, BC_LACKS_UNALIGNED)) {
        c->misalign -= c->misalign % bk_item_alignment(views[0]);
        c->overlap -= c->overlap % bk_max(views[0]->itemsize, 1);
    }
}
