#include "generate/setting.h"

#include "case/geometry.h"

/* A side's first block of items. */
typedef struct place {
    int64_t *page_offset, *misalign;
    int64_t size, origin; /* where its index 0 lies */
    int64_t row;          /* the bytes from one row to the next */
} place;

static place place_of(bk_case *c, bk_role role) {
    const bk_view *main = bk_main_view(c);
    bk_view *view = (bk_view *)bk_view_in_role(c, role);
    const int64_t last = main->has_shape ? main->shape[main->ndim - 1] : 1;
    place p = {&c->page_offsets[role], &c->misalign, main->len, 0,
               bk_product(last, main->itemsize)};
    bk_geometry geometry;
    if (!view || bk_measure(&geometry, c, view))
        return p;
    const bk_level *level = bk_data_level(&geometry);
    /* An extent of 1 may have any stride at all. */
    const bool has_rows =
        level->end_dim - level->first_dim > 1 && geometry.extents[level->first_dim] > 1;
    return (place){p.page_offset, &view->misalign, level->size, level->origin,
                   has_rows ? bk_abs(geometry.strides[level->first_dim]) : level->size};
}

/* Only `start` modulo a page matters. */
static void set_start(const bk_case *c, place p, int64_t start, int64_t alignment) {
    start &= (BK_PAGE - 1) & -alignment;
    *p.page_offset = start - start % BK_ALIGNMENT;
    if (p.misalign != &c->misalign || bk_uses(c, BK_USES_BYTES))
        *p.misalign = start % BK_ALIGNMENT;
}

static int64_t draw_boundary(bk_source *source, place p, int64_t itemsize) {
    const int64_t any = bk_below(source, p.size + 1), near = bk_between(source, 1, BK_ALIGNMENT);
    const int64_t within = bk_below(source, itemsize);
    const int64_t bytes[] = {
        p.size,   p.size, p.size - within, p.size - itemsize, p.size - near, within,
        itemsize, near,   p.row,           p.row - within,    any,           any,
        any};
    return BK_PICK(source, bytes);
}

static int64_t draw_distance(bk_source *source, place p, int64_t itemsize) {
    const int64_t magnitude = bk_draw_magnitude(source, (int)bk_between(source, 0, 9));
    const int64_t items = itemsize * bk_between(source, 1, 8);
    const int64_t distances[] = {0,         0,         items, items, magnitude,
                                 magnitude, magnitude, p.row, p.size};
    const int64_t distance = BK_PICK(source, distances);
    return bk_one_in(source, 3) ? -distance : distance;
}

void bk_draw_page_offsets(bk_source *source, bk_case *c) {
    const bk_view *view = bk_main_view(c);
    if (view->len <= 0 || view->itemsize <= 0)
        return;
    const place from = place_of(c, BK_SOURCE), to = place_of(c, BK_DESTINATION);
    const bool is_aligned = !bk_one_in(source, 3) || bk_lacks(source, BC_LACKS_UNALIGNED);
    const int64_t alignment = is_aligned ? bk_item_alignment(view) : 1;
    if (bk_uses(c, BK_USES_VALUES) && !c->overlaps)
        c->bearing = bk_one_in(source, 2) ? BK_BELOW : BK_EITHER_SIDE;
    const int64_t style = c->overlaps ? 0 : bk_below(source, 8);
    if (style < 2 || style == 4 || style == 7)
        set_start(c, from, -draw_boundary(source, from, view->itemsize), alignment);
    if (style >= 2 && style <= 4)
        set_start(c, to, -draw_boundary(source, to, view->itemsize), alignment);
    if (style < 5)
        return;
    const int64_t first_item = *from.page_offset + *from.misalign + from.origin;
    set_start(c, to, first_item + draw_distance(source, from, view->itemsize) - to.origin,
              alignment);
}

bool bk_draw_row_order(bk_source *source, bk_case *c) {
    const int64_t first = bk_below(source, BK_MAX_VIEWS);
    for (int i = 0; i < BK_MAX_VIEWS; i++) {
        const int side = (int)(first + i) % BK_MAX_VIEWS;
        bk_view *view = &c->views[side];
        const oracle_view model = bk_model(view);
        if (!bk_has_side(c, side) || !oracle_is_indirect(&model) || view->rows == BK_ROWS_SHARED ||
            (c->shares_table && side > 0))
            continue;
        view->row_order = (bk_row_order)bk_between(source, 1, BK_ROW_ORDER_COUNT - 1);
        view->rows = BK_ROWS_PACKED;
        return true;
    }
    return false;
}
