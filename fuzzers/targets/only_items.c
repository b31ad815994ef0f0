/* A copy changes the destination's items and nothing else: not the gaps between them, the source,
 * a pointer table or a view. Every case is held to that; this target spends all its time on views
 * that have gaps. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_transfer(source, c, BK_DRAW_GAPS | BK_DRAW_SHAPED | BK_DRAW_NON_EMPTY);
}

const bk_target bk_only_items_target = {
    .name = "only_items",
    .property = "nothing but the destination's items changes",
    .operations = BK_BIT(BK_TO_CONTIGUOUS) | BK_BIT(BK_FROM_CONTIGUOUS) | BK_BIT(BK_COPY),
    .draw = draw,
};
