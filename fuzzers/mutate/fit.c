/* Brings a whole case, however it was made, to the nearest one inside an adapter's limits. */
#include "generate/fit.h"
#include "case/items.h"
#include "case/one_table.h"
#include "generate/bounds.h"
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

static void tidy_view(const bk_case *c, bk_view *view) {
    view->has_shape = view->ndim > 0;
    view->has_strides &= view->has_shape && bk_uses(c, BK_USES_MEMORY);
    view->has_suboffsets &= view->has_strides;
    view->readonly &= !bk_is_written(c, (int)(view - c->views));
    view->len = bk_shape_len(view);
    const oracle_view model = bk_model(view);
    if (!oracle_is_indirect(&model)) {
        view->rows = BK_ROWS_APART;
        view->row_order = BK_RISING;
    }
}

static bool has_stale_format(const bk_case *c, const bk_view *view) {
    const bk_view *first = bk_main_view(c);
    if (bk_is_kernel(c) &&
        (view->has_format != first->has_format || strcmp(view->format, first->format) != 0))
        return true;
    return view->has_format
               ? !*view->format || oracle_read_format(view->format).size != view->itemsize
               : *view->format != '\0';
}

static void tidy_arguments(bk_case *c) {
    const char *orders = c->op == BK_ROUND_TRIP ? "CF" : "CFA";
    if (bk_uses(c, BK_USES_ORDER) && bk_uses(c, BK_USES_CONTENTS) && !strchr(orders, c->order))
        c->order = 'F';
    for (int dim = 0; bk_uses(c, BK_USES_INDICES) && dim < c->src.ndim; dim++)
        c->indices[dim] = bk_max(bk_min(c->indices[dim], c->src.shape[dim] - 1), 0);
    c->len_error = 0;
    bk_one_table table;
    c->shares_table = c->shares_table && c->overlaps && bk_case_is_in_bounds(c) &&
                      !bk_measure_one_table(&table, c);
    c->table_shift = c->shares_table ? c->table_shift : 0;
    c->overlap = c->overlaps ? c->overlap : 0;
    c->dst.misalign = c->overlaps ? 0 : c->dst.misalign;
}

void bk_tidy_case(bk_source *source, bk_case *c, bool redraws_format) {
    bk_fit_case(source, c);
    bk_view *views[BK_MAX_VIEWS];
    const int count = bk_list_views(c, views);
    for (int i = 0; i < count; i++) {
        tidy_view(c, views[i]);
        redraws_format = redraws_format || has_stale_format(c, views[i]);
    }
    if (redraws_format && bk_uses(c, BK_USES_MEMORY) && views[0]->itemsize <= BK_MOST_INPUT_BYTES)
        bk_draw_shared_format(source, c);
    tidy_arguments(c);
}

bool bk_is_usable(const bk_case *c, const bk_abilities *abilities) {
    return bk_case_is_in_bounds(c) && !bk_case_problem(c) && !bk_case_excuse(c, abilities);
}
