/* Two formats are the same just when their sizes agree and they list the same values, however those
 * are named, grouped or spelt. */
#include "check/values.h"
#include "generate/format.h"
#include "targets/target.h"

static int right_answer(const bk_case *c) {
    return bk_formats_same(c->src.format, c->dst.format);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const char *src = bk_pin_format(scene, "src", &scene->c->src);
    const int actual = adapter->same_format(src, bk_pin_format(scene, "dst", &scene->c->dst));
    if (scene->flaw)
        bk_judge_status(verdict, scene->flaw, actual);
    else
        bk_judge_number(verdict, right_answer(scene->c), actual);
}

static void explain(FILE *out, bk_scene *scene) {
    fprintf(out, "%s\nsrc has ", right_answer(scene->c) ? "1: the same" : "0: not the same");
    bk_write_slots(out, scene->c->src.format);
    fputs("dst has ", out);
    bk_write_slots(out, scene->c->dst.format);
}

static void emit(bk_emitter *e) {
    bk_emit_format(e, "src_format", &e->scene->c->src);
    bk_emit_format(e, "dst_format", &e->scene->c->dst);
    bk_emit_call(e, "int ", "same_format", "src_format, dst_format");
    bk_emit_call_end(e);
    if (e->scene->flaw)
        bk_emit_expect_status(e);
    else
        bk_emit_expect(e, "result", right_answer(e->scene->c));
}

const bk_operation bk_same_format_operation = {
    .name = "same_format",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_FORMAT,
    .routines = BK_ROUTINE(same_format),
    .flaw = bk_format_flaw,
    .problem = bk_listing_problem,
    .excuse = bk_format_excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_same_format_target = {
    .name = "same_format",
    .property = "formats are compared by meaning",
    .operations = BK_BIT(BK_SAME_FORMAT),
    .reads_formats = true,
    .draw = bk_draw_format_pair,
};
