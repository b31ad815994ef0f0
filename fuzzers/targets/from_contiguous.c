/* from_contiguous puts each run of itemsize bytes where the oracle scatters it. */
#include "targets/target.h"

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const void *in = bk_real_address(scene, scene->bytes.model.buf);
    const ptrdiff_t len = (ptrdiff_t)bk_len_argument(scene->c);
    const int status = adapter->from_contiguous(scene->dst.view, in, len, scene->c->order);
    bk_judge_transfer(scene, status, verdict);
}

static void emit(bk_emitter *e) {
    char len[32];
    bk_emit_call(e, "int ", "from_contiguous", "&dst, in, %s",
                 bk_number_literal(len, bk_len_argument(e->scene->c)));
    bk_emit_call_end_with_order(e);
    bk_emit_expect_transfer(e);
}

const bk_operation bk_from_contiguous_operation = {
    .name = "from_contiguous",
    .uses = BK_USES_DST | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_BYTES | BK_USES_ORDER,
    .routines = BK_ROUTINE(from_contiguous),
    .flaw = bk_contiguous_copy_flaw,
    .check = check,
    .explain = bk_explain_transfer,
    .emit = emit,
};

const bk_target bk_from_contiguous_target = {
    .name = "from_contiguous",
    .property = "each item gets its bytes, in order",
    .operations = BK_BIT(BK_FROM_CONTIGUOUS),
    .takes_literals = true,
    .is_swept = true,
    .weight = 7,
    .draw = bk_draw_any_transfer,
};
