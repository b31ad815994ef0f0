/* copy takes every item to the same index of the destination, whatever the two layouts. */
#include "targets/target.h"

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const int status = adapter->copy(scene->dst.view, scene->src.view);
    bk_judge_transfer(scene, status, verdict);
}

static void emit(bk_emitter *e) {
    bk_emit_call(e, "int ", "copy", "&dst, &src");
    bk_emit_call_end(e);
    bk_emit_expect_transfer(e);
}

const bk_operation bk_copy_operation = {
    .name = "copy",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_OVERLAP,
    .routines = BK_ROUTINE(copy),
    .flaw = bk_copy_flaw,
    .check = check,
    .explain = bk_explain_transfer,
    .emit = emit,
};

const bk_target bk_copy_target = {
    .name = "copy",
    .property = "item i goes to item i",
    .operations = BK_BIT(BK_COPY),
    .takes_literals = true,
    .is_swept = true,
    .weight = 8,
    .draw = bk_draw_any_transfer,
};
