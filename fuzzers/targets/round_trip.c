/* Items that leave one view by to_contiguous and enter another by from_contiguous arrive at their
 * own indices. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_transfer(source, c, 0);
    if (c->order == 'A')
        c->order = 'F';
}

static const char *problem(const bk_case *c) {
    if (c->order != 'C' && c->order != 'F')
        return "a round trip's order is C or F";
    return bk_copy_flaw(c) ? oracle_flaw_text(bk_copy_flaw(c)) : NULL;
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const ptrdiff_t len = scene->src.view->len;
    const char order = scene->c->order;
    void *between = bk_output(scene, (size_t)len);
    int status = adapter->to_contiguous(between, scene->src.view, len, order);
    if (status == 0)
        status = adapter->from_contiguous(scene->dst.view, between, len, order);
    bk_judge_transfer(scene, status, verdict);
}

static void emit(bk_emitter *e) {
    const int64_t len = e->scene->c->src.len;
    e->helpers |= BK_HELPER_BLOCK;
    fprintf(e->out, "    unsigned char *between = block(%" PRId64 ", 64, 0, 0);\n", len);
    bk_emit_call(e, "int ", "to_contiguous", "between, &src, %" PRId64, len);
    bk_emit_call_end_with_order(e);
    fprintf(e->out,
            "    if (result == 0)\n"
            "        result = adapter->from_contiguous(&dst, between, %" PRId64,
            len);
    bk_emit_call_end_with_order(e);
    bk_emit_pass_if_declined(e);
    bk_emit_expect_transfer(e);
}

const bk_operation bk_round_trip_operation = {
    .name = "round_trip",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_ORDER,
    .routines = BK_ROUTINE(to_contiguous) | BK_ROUTINE(from_contiguous),
    .problem = problem,
    .check = check,
    .explain = bk_explain_transfer,
    .emit = emit,
};

const bk_target bk_round_trip_target = {
    .name = "round_trip",
    .property = "to_contiguous and then from_contiguous keep every item",
    .operations = BK_BIT(BK_ROUND_TRIP),
    .takes_literals = true,
    .draw = draw,
};
