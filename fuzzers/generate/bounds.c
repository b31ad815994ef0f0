#include "generate/bounds.h"

#include "case/history.h"
#include "case/operation.h"

enum { MOST_ITEMS = 1 << 23 };

static const int64_t largest_span = (int64_t)1 << 38;

bool bk_shape_is_in_bounds(const bk_case *c, const bk_view *view) {
    const int64_t items = bk_step_count(view),
                  bytes = bk_product(items, bk_max(bk_itemsize(view), 1));
    if (bk_uses(c, BK_USES_CONTENTS))
        return items <= MOST_ITEMS && bytes <= BK_MOST_INPUT_BYTES;
    return view->itemsize <= BK_MOST_INPUT_BYTES && bytes <= BK_LARGEST_NUMBER;
}

static bool tables_hold_whole_pointers(const bk_view *view) {
    bool is_table = false;
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        is_table |= bk_holds_pointers(view, dim);
        if (is_table && view->strides[dim] % BK_SLOT != 0)
            return false;
    }
    return true;
}

/* An empty view has no memory to limit it, but correct code may still step along its strides. */
static bool stays_near(const bk_view *view) {
    int64_t travel = 0;
    for (int dim = 0; view->has_strides && dim < view->ndim; dim++) {
        if (bk_abs(view->strides[dim]) > BK_LARGEST_NUMBER ||
            (view->has_suboffsets && bk_abs(view->suboffsets[dim]) > BK_LARGEST_NUMBER))
            return false;
        travel =
            bk_sum(travel, bk_product(bk_abs(view->strides[dim]), bk_max(view->shape[dim] - 1, 0)));
    }
    return travel <= largest_span;
}

bool bk_layout_is_in_bounds(const bk_case *c, const bk_view *view, bk_geometry *geometry) {
    const oracle_view model = bk_model(view);
    if (oracle_view_flaw_within(&model, INT64_MAX) || !tables_hold_whole_pointers(view) ||
        !stays_near(view))
        return false;
    bk_measure(geometry, c, view);
    return geometry->pointers <= BK_MAX_ROWS && geometry->span <= largest_span;
}

/* A routine that only moves items has no say in their format, so it gets none that is in doubt. */
static bool has_sound_format(const bk_case *c, const bk_view *view) {
    if (!view->has_format || bk_uses(c, BK_USES_DATA | BK_USES_KERNEL))
        return true;
    const oracle_format format = oracle_read_format(view->format);
    return format.is_valid && format.size == view->itemsize && format.standing != ORACLE_OPEN_RULES;
}

static bool view_is_in_bounds(const bk_case *c, const bk_view *view, bool has_memory) {
    const oracle_view model = bk_model(view);
    if (oracle_view_flaw_within(&model, INT64_MAX) || !bk_shape_is_in_bounds(c, view))
        return false;
    bk_geometry geometry;
    return !has_memory ||
           (has_sound_format(c, view) && bk_layout_is_in_bounds(c, view, &geometry) &&
            geometry.backed_bytes <= BK_MOST_BACKED_BYTES);
}

static bool call_is_in_bounds(const bk_case *c) {
    for (int side = 0; side < BK_MAX_VIEWS && bk_uses(c, BK_USES_SHAPE); side++) {
        if (bk_has_side(c, side) &&
            !view_is_in_bounds(c, &c->views[side], bk_uses(c, BK_USES_MEMORY)))
            return false;
    }
    return (!bk_uses(c, BK_USES_NEW_SHAPE) || view_is_in_bounds(c, &c->dst, false)) &&
           (!c->overlaps || (c->src.len > 0 && bk_abs(c->overlap) <= BK_LARGEST_NUMBER));
}

bool bk_case_is_in_bounds(const bk_case *c) {
    bool is_in = call_is_in_bounds(c);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        is_in = is_in && call_is_in_bounds(&earlier.call);
    return is_in;
}
