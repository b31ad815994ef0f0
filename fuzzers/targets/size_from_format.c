/* size_from_format agrees with the oracle's reader, and refuses what is malformed if it promises
 * to. */
#include "targets/target.h"

static oracle_syntax right_answer(const bk_case *c, int64_t *size) {
    return oracle_format_size(c->src.format, size);
}

static void draw(bk_source *source, bk_case *c) {
    c->src.has_format = true;
    const unsigned kind = bk_byte(source);
    if (kind == BK_RAW_FORMAT) {
        bk_take_format(source, c->src.format);
        return;
    }
    bk_draw_format(source, c->src.format);
    if (kind >= 216 && (source->abilities.promises & BC_PROMISES_VALIDATION))
        bk_damage_format(source, c->src.format);
}

static oracle_flaw flaw(const bk_case *c) {
    int64_t size;
    return right_answer(c, &size) == ORACLE_MALFORMED ? ORACLE_BAD_FORMAT : ORACLE_VALID;
}

static const char *problem(const bk_case *c) {
    int64_t size;
    if (!c->src.has_format)
        return "size_from_format needs a format";
    if (right_answer(c, &size) == ORACLE_OTHER_SYNTAX)
        return "the format is not in the struct module's syntax, which is all the oracle reads";
    return NULL;
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const ptrdiff_t actual = adapter->size_from_format(bk_pin_format(scene, NULL, &scene->c->src));
    int64_t expected;
    if (right_answer(scene->c, &expected) == ORACLE_MALFORMED)
        bk_judge_status(verdict, scene->flaw, actual);
    else
        bk_judge_number(verdict, expected, actual);
}

static void explain(FILE *out, bk_scene *scene) {
    int64_t size = 0;
    right_answer(scene->c, &size);
    fprintf(out, "%" PRId64 "\n", size);
}

static void emit(bk_emitter *e) {
    bk_emit_format(e, "format", &e->scene->c->src);
    bk_emit_call(e, "ptrdiff_t ", "size_from_format", "format");
    bk_emit_call_end(e);
    int64_t size;
    if (right_answer(e->scene->c, &size) == ORACLE_MALFORMED)
        bk_emit_expect_status(e);
    else
        bk_emit_expect(e, "result", size);
}

const bk_operation bk_size_from_format_operation = {
    .name = "size_from_format",
    .uses = BK_USES_SRC | BK_USES_FORMAT,
    .routines = BK_ROUTINE(size_from_format),
    .flaw = flaw,
    .problem = problem,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_size_from_format_target = {
    .name = "size_from_format",
    .property = "a format's size is the oracle's",
    .operations = BK_BIT(BK_SIZE_FROM_FORMAT),
    .reads_formats = true,
    .draw = draw,
};
