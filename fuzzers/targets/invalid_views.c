/* A copy that is given an invalid view, length or order refuses it, and writes nothing. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_transfer(source, c, BK_DRAW_SMALL | BK_DRAW_SHAPED | BK_DRAW_NON_EMPTY);
    bk_spoil_transfer(source, c);
}

const bk_target bk_invalid_views_target = {
    .name = "invalid_views",
    .property = "invalid calls are refused with nothing written",
    .operations = BK_BIT(BK_TO_CONTIGUOUS) | BK_BIT(BK_FROM_CONTIGUOUS) | BK_BIT(BK_COPY),
    .promises = BC_PROMISES_VALIDATION,
    .draw = draw,
};
