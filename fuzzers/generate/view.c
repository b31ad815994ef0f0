#include "case/geometry.h"
#include "generate/fit.h"

#include <string.h>

static int64_t draw_misalignment(bk_source *source, const bk_view *view, unsigned wishes) {
    static const int near_boundaries[] = {1, 2, 4, 8, 16, 32, 48, 63};
    if (!bk_wants(source, wishes, BK_FEATURE_MISALIGNMENT, 3))
        return 0;
    const int64_t bytes =
        bk_one_in(source, 3) ? BK_PICK(source, near_boundaries) : bk_below(source, BK_ALIGNMENT);
    const bool aligned = !bk_one_in(source, 2) || bk_lacks(source, BC_LACKS_UNALIGNED);
    return aligned ? bytes - bytes % bk_item_alignment(view) : bytes;
}

static int64_t draw_suboffset(bk_source *source, const bk_view *view) {
    static const int far_bits[] = {7, 8, 8, 15, 16, 16, 31, 32};
    const int64_t whole = bk_max(view->itemsize, 1);
    const int64_t grain = bk_lacks(source, BC_LACKS_UNALIGNED) ? whole : 1;
    const unsigned kind = bk_byte(source);
    if (kind < 120)
        return 0;
    if (kind < 190)
        return whole * bk_between(source, 1, 4);
    if (kind < 246)
        return grain * bk_between(source, 1, 24);
    return bk_round_up((int64_t)1 << BK_PICK(source, far_bits), grain);
}

static void draw_suboffsets(bk_source *source, bk_view *view) {
    view->has_suboffsets = true;
    const int64_t direct = bk_one_in(source, 8) ? -bk_between(source, 2, 200) : -1;
    for (int dim = 0; dim < view->ndim; dim++)
        view->suboffsets[dim] = direct;
    const int64_t style = bk_below(source, 16);
    if (style == 15)
        return;
    const int64_t chosen = style < 5   ? 0
                           : style < 7 ? view->ndim - 1
                                       : bk_below(source, view->ndim);
    for (int dim = 0; dim < view->ndim; dim++) {
        if (dim == chosen || style >= 13 || (style >= 9 && bk_one_in(source, 2)))
            view->suboffsets[dim] = draw_suboffset(source, view);
    }
    static const bk_rows rows[] = {BK_ROWS_APART, BK_ROWS_APART, BK_ROWS_PACKED, BK_ROWS_APART,
                                   BK_ROWS_APART, BK_ROWS_APART, BK_ROWS_PACKED, BK_ROWS_SHARED};
    view->rows = BK_PICK(source, rows);
}

/* Judged by the tuple alone, so that bytes mean the same on every machine. */
static bool is_affordable(const bk_case *c, const bk_view *view, bool is_generous) {
    const int64_t bytes = bk_uses(c, BK_USES_CONTENTS) ? view->len : 0;
    const int64_t pointers = is_generous ? bk_max(bytes, 600) : bk_max(bytes / 256, 72);
    bk_geometry geometry;
    bk_measure(&geometry, c, view);
    return geometry.pointers <= pointers && geometry.pointers <= BK_MAX_ROWS &&
           geometry.span <= (int64_t)1 << 38 &&
           geometry.dense_bytes <= bk_min(8 * bytes + (is_generous ? 1 << 19 : 1 << 17), 1 << 25);
}

static void make_direct(bk_view *view) {
    view->has_suboffsets = false;
    view->rows = BK_ROWS_APART;
}

static void draw_strides(bk_source *source, const bk_case *c, bk_view *view, unsigned wishes) {
    bk_draw_strides(source, view, wishes);
    if (!bk_is_limited(&source->abilities))
        return;
    bk_stretch_layout(source, view);
    bk_fit_layout(&source->abilities, c, view);
}

void bk_draw_layout(bk_source *source, const bk_case *c, bk_view *view, unsigned wishes) {
    /* What would be undone is not worth a choice. */
    if (bk_lacks(source, BC_LACKS_REORDERING))
        wishes |= 1U << (BK_SHUNNED_SHIFT + BK_FEATURE_REORDERING);
    if (bk_lacks(source, BC_LACKS_SELF_OVERLAP))
        wishes |= 1U << (BK_SHUNNED_SHIFT + BK_FEATURE_SHARED_BYTES);
    make_direct(view);
    view->has_strides = false;
    view->misalign = draw_misalignment(source, view, wishes);
    if (view->ndim == 0)
        return;
    if (bk_one_in(source, 16) && !bk_lacks(source, BC_LACKS_NULL_STRIDES) &&
        !(wishes & BK_DRAW_GAPS))
        return;
    if (bk_wants(source, wishes, BK_FEATURE_INDIRECTION, 5) &&
        !bk_lacks(source, BC_LACKS_SUBOFFSETS))
        draw_suboffsets(source, view);
    draw_strides(source, c, view, wishes);
    const bool is_generous = bk_one_in(source, 8);
    if (is_affordable(c, view, is_generous))
        return;
    make_direct(view);
    draw_strides(source, c, view, wishes);
    if (!is_affordable(c, view, is_generous))
        bk_pack_strides(view, 'C');
}

void bk_draw_item_format(bk_source *source, bk_view *view) {
    const bk_limits *limits = bk_limits_of(&source->abilities);
    const char *fitting[BK_MAX_LISTED];
    int count = 0;
    for (int i = 0; i < limits->format_count; i++) {
        if (limits->formats[i].size == view->itemsize)
            fitting[count++] = limits->formats[i].text;
    }
    view->has_format = true;
    if (count > 0)
        snprintf(view->format, sizeof view->format, "%s", fitting[bk_below(source, count)]);
    else
        bk_draw_format_of_size(source, view->format, view->itemsize);
}

static bool lists_formats(const bk_source *source) {
    return bk_limits_of(&source->abilities)->format_count > 0;
}

void bk_draw_view_format(bk_source *source, bk_view *view) {
    view->has_format = bk_one_in(source, 2) || lists_formats(source);
    view->format[0] = '\0';
    if (view->has_format)
        bk_draw_item_format(source, view);
}

void bk_draw_shared_format(bk_source *source, bk_case *c) {
    bk_view *first = &c->views[!bk_has_side(c, 0)];
    const bk_view *model = NULL;
    for (bk_view *view = first; view < first + bk_view_count(c); view++) {
        view->has_format = lists_formats(source) || (bk_is_kernel(c) ? first : view)->has_format;
        if (view->has_format && model)
            memcpy(view->format, model->format, sizeof view->format);
        else if (view->has_format)
            bk_draw_item_format(source, view);
        else
            view->format[0] = '\0';
        model = view->has_format ? view : model;
    }
}

/* What an exporter hands out when it is not asked for a shape. */
static void flatten(bk_view *view, int ndim) {
    make_direct(view);
    view->has_shape = view->has_strides = false;
    view->ndim = ndim;
}

static void draw_flatness(bk_source *source, bk_case *c, bk_view *first) {
    const int ndims[] = {1, 1, 0, first->ndim};
    /* With another ndim it is unclear how many indices a flat view takes. */
    const int ndim = bk_uses(c, BK_USES_INDICES) ? 1 : BK_PICK(source, ndims);
    const bool alike = first->itemsize == 1 && first->ndim == 1 && ndim == 1;
    const int64_t sides =
        alike && first != &c->dst && bk_uses(c, BK_USES_DST) ? bk_below(source, 3) : 0;
    bk_view flat = *first;
    flatten(&flat, ndim);
    if (source->abilities.limits && bk_view_excuse(c, &flat, &source->abilities))
        return;
    if (sides != 1)
        flatten(&c->src, ndim);
    if (sides != 2)
        flatten(&c->dst, ndim);
}

/* Each feature is shunned by a quarter of all cases, and favoured by an eighth. */
static unsigned draw_swarm(bk_source *source) {
    const unsigned marked = bk_byte(source), against = bk_byte(source), keen = bk_byte(source);
    return (marked & against) << BK_SHUNNED_SHIFT | (marked & ~against & keen) << BK_FAVOURED_SHIFT;
}

static void draw_views(bk_source *source, bk_case *c, unsigned wishes) {
    bk_view *first = bk_uses(c, BK_USES_SRC) ? &c->src : &c->dst;
    bk_draw_shape(source, first, wishes);
    bk_draw_layout(source, c, first, wishes);
    bk_draw_view_format(source, first);
    for (bk_view *view = first + 1; view < first + bk_view_count(c); view++) {
        *view = *first;
        if (!bk_one_in(source, 6))
            bk_draw_layout(source, c, view, wishes);
        if (bk_one_in(source, 8) && !bk_is_kernel(c) && !lists_formats(source))
            bk_draw_view_format(source, view);
    }
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        c->views[side].readonly =
            bk_has_side(c, side) && !bk_is_written(c, side) && bk_one_in(source, 4);
    if (bk_one_in(source, 24) && !bk_is_kernel(c) && !bk_lacks(source, BC_LACKS_NULL_STRIDES) &&
        !(wishes & (BK_DRAW_SHAPED | BK_DRAW_GAPS)))
        draw_flatness(source, c, first);
}

void bk_draw_views(bk_source *source, bk_case *c, unsigned wishes) {
    draw_views(source, c, wishes | draw_swarm(source));
}

void bk_draw_transfer(bk_source *source, bk_case *c, unsigned wishes) {
    wishes |= draw_swarm(source);
    draw_views(source, c, wishes);
    if (bk_uses(c, BK_USES_ORDER))
        c->order = BK_PICK_CHAR(source, "CFACF");
    if (bk_uses(c, BK_USES_BYTES))
        c->misalign = draw_misalignment(source, bk_main_view(c), wishes);
    if (bk_one_in(source, 4))
        c->first_byte = bk_byte(source);
}

void bk_draw_any_transfer(bk_source *source, bk_case *c) {
    bk_draw_transfer(source, c, 0);
}

char bk_draw_unknown_order(bk_source *source) {
    return BK_PICK_CHAR(source, BK_UNKNOWN_ORDERS);
}

char bk_draw_any_order(bk_source *source) {
    if (bk_one_in(source, 16))
        return bk_draw_unknown_order(source);
    return BK_PICK_CHAR(source, "CFA");
}
