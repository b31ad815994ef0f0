/* validate accepts every valid view, however odd, and refuses every invalid one. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    if (bk_one_in(source, 2) && (source->abilities.promises & BC_PROMISES_VALIDATION)) {
        bk_draw_views(source, c, BK_DRAW_SMALL | BK_DRAW_SHAPED | BK_DRAW_NON_EMPTY);
        bk_spoil_view(source, &c->src);
    } else {
        bk_draw_views(source, c, BK_DRAW_VAST);
    }
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    bk_judge_status(verdict, scene->flaw, adapter->validate(scene->src.view));
}

static void explain(FILE *out, bk_scene *scene) {
    (void)scene;
    fputs("status 0: the view is valid\n", out);
}

static void emit(bk_emitter *e) {
    bk_emit_call(e, "int ", "validate", "&src");
    bk_emit_call_end(e);
    bk_emit_expect_status(e);
}

const bk_operation bk_validate_operation = {
    .name = "validate",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .routines = BK_ROUTINE(validate),
    .flaw = bk_src_flaw,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_validate_target = {
    .name = "validate",
    .property = "exactly the valid views are accepted",
    .operations = BK_BIT(BK_VALIDATE),
    .draw = draw,
};
