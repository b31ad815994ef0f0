/* With both sides in one block, copy acts as if it read the whole source first. */
#include "targets/target.h"

static int64_t data_size(const bk_case *c, const bk_view *view) {
    bk_geometry geometry;
    bk_measure(&geometry, c, view);
    return bk_data_level(&geometry)->size * bk_data_level(&geometry)->rows;
}

static void draw(bk_source *source, bk_case *c) {
    const int64_t style = bk_below(source, 8);
    c->overlaps = true;
    bk_draw_transfer(source, c, BK_DRAW_NON_EMPTY);
    c->dst.misalign = 0;

    const int64_t itemsize = c->src.itemsize;
    const int64_t src_size = data_size(c, &c->src), dst_size = data_size(c, &c->dst);
    if (style == 1 || style == 2)
        c->overlap = itemsize * bk_between(source, -3, 3);
    else if (style == 3)
        c->overlap = src_size - bk_between(source, 0, itemsize); /* the ends barely meet */
    else if (style == 4)
        c->overlap = bk_between(source, 0, itemsize) - dst_size;
    else if (style == 5)
        c->overlap = bk_between(source, -8, 8);
    else if (style > 5)
        c->overlap = bk_between(source, -dst_size, src_size);
    if (bk_lacks(source, BC_LACKS_UNALIGNED))
        c->overlap -= c->overlap % itemsize;
}

const bk_target bk_overlap_target = {
    .name = "overlap",
    .property = "copy reads the whole source before it writes",
    .operations = BK_BIT(BK_COPY),
    .promises = BC_PROMISES_OVERLAP,
    .takes_literals = true,
    .weight = 5,
    .draw = draw,
};
