/* to_contiguous writes the items that the oracle gathers, in the order asked for. */
#include "targets/target.h"

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    void *out = bk_real_address(scene, scene->bytes.model.buf);
    const ptrdiff_t len = (ptrdiff_t)bk_len_argument(scene->c);
    const int status = adapter->to_contiguous(out, scene->src.view, len, scene->c->order);
    bk_judge_transfer(scene, status, verdict);
}

static void emit(bk_emitter *e) {
    char len[32];
    bk_emit_call(e, "int ", "to_contiguous", "out, &src, %s",
                 bk_number_literal(len, bk_len_argument(e->scene->c)));
    bk_emit_call_end_with_order(e);
    bk_emit_expect_transfer(e);
}

const bk_operation bk_to_contiguous_operation = {
    .name = "to_contiguous",
    .uses = BK_USES_SRC | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_BYTES | BK_USES_ORDER,
    .routines = BK_ROUTINE(to_contiguous),
    .flaw = bk_contiguous_copy_flaw,
    .check = check,
    .explain = bk_explain_transfer,
    .emit = emit,
};

const bk_target bk_to_contiguous_target = {
    .name = "to_contiguous",
    .property = "the bytes written are the items in order",
    .operations = BK_BIT(BK_TO_CONTIGUOUS),
    .takes_literals = true,
    .is_swept = true,
    .weight = 8,
    .draw = bk_draw_any_transfer,
};
