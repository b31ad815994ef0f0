/* size_from_format agrees with the oracle's reader, and refuses what is malformed if it promises
 * to. */
#include "case/formats.h"
#include "generate/format.h"
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_format(source, &c->src, BK_FORMAT_VAST | BK_FORMAT_MALFORMED);
}

static const char *problem(const bk_case *c) {
    return c->src.has_format ? NULL : "size_from_format needs a format";
}

static int64_t right_answer(const bk_scene *scene) {
    return oracle_read_format(scene->c->src.format).size;
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const ptrdiff_t actual = adapter->size_from_format(bk_pin_format(scene, NULL, &scene->c->src));
    if (scene->flaw)
        bk_judge_status(verdict, scene->flaw, actual);
    else
        bk_judge_number(verdict, right_answer(scene), actual);
}

static void explain(FILE *out, bk_scene *scene) {
    fprintf(out, "%" PRId64 "\n", right_answer(scene));
}

static void emit(bk_emitter *e) {
    bk_emit_format(e, "format", &e->scene->c->src);
    bk_emit_call(e, "ptrdiff_t ", "size_from_format", "format");
    bk_emit_call_end(e);
    if (e->scene->flaw)
        bk_emit_expect_status(e);
    else
        bk_emit_expect(e, "result", right_answer(e->scene));
}

const bk_operation bk_size_from_format_operation = {
    .name = "size_from_format",
    .uses = BK_USES_SRC | BK_USES_FORMAT,
    .routines = BK_ROUTINE(size_from_format),
    .flaw = bk_format_flaw,
    .problem = problem,
    .excuse = bk_format_excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_size_from_format_target = {
    .name = "size_from_format",
    .property = "a format's size is the oracle's",
    .operations = BK_BIT(BK_SIZE_FROM_FORMAT),
    .reads_formats = true,
    .weight = 3,
    .draw = draw,
};
