/* is_contiguous says 1 exactly when the items' addresses, listed in order, follow each other. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    c->order = bk_draw_any_order(source);
    bk_draw_views(source, c, BK_DRAW_VAST);
}

static oracle_answer right_answer(const bk_scene *scene) {
    return oracle_is_contiguous(&scene->src.model, scene->c->order);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const int actual = adapter->is_contiguous(scene->src.view, scene->c->order);
    const oracle_answer expected = right_answer(scene);
    if (expected != ORACLE_EITHER || actual != 0)
        bk_judge_number(verdict, expected != ORACLE_NO, actual);
}

static void explain(FILE *out, bk_scene *scene) {
    static const char *const answers[] = {"0", "1", "0 or 1, as the suboffsets are all negative"};
    fprintf(out, "%s\n", answers[right_answer(scene)]);
}

static void emit(bk_emitter *e) {
    const oracle_answer expected = right_answer(e->scene);
    bk_emit_call(e, "int ", "is_contiguous", "&src");
    bk_emit_call_end_with_order(e);
    bk_emit_expect(e, expected == ORACLE_EITHER ? "result == 0 || result == 1" : "result",
                   expected != ORACLE_NO);
}

const bk_operation bk_is_contiguous_operation = {
    .name = "is_contiguous",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES | BK_USES_ORDER,
    .routines = BK_ROUTINE(is_contiguous),
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_is_contiguous_target = {
    .name = "is_contiguous",
    .property = "contiguity agrees with the list of addresses",
    .operations = BK_BIT(BK_IS_CONTIGUOUS),
    .takes_literals = true,
    .is_swept = true,
    .weight = 2,
    .draw = draw,
};
