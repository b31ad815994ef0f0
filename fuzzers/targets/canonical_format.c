/* A canonical format describes the same item, even to a reader that aligns nothing, and is its own
 * canonical form. Its wording is free. */
#include "check/values.h"
#include "emit/format.h"
#include "generate/format.h"
#include "targets/target.h"

#include <stdlib.h>
#include <string.h>

static void draw(bk_source *source, bk_case *c) {
    bk_draw_format(source, &c->src, BK_FORMAT_MALFORMED);
}

/* Generous enough for a writer that spells out every repeat and pad byte. */
static int64_t room_for(const char *format) {
    const oracle_format read = oracle_read_format(format);
    return 32 * ((int64_t)strlen(format) + (int64_t)read.values + 1) + read.size;
}

static const char *problem(const bk_case *c) {
    return bk_format_flaw(c) ? bk_listing_problem(c) : bk_value_problem(c);
}

/* The text as a reader takes it that knows no alignment. */
static char *without_alignment(const char *text) {
    char *copy = bk_allocate(strlen(text) + 2, 1);
    copy[0] = '^';
    for (size_t i = 0; text[i]; i++)
        copy[i + 1] = (char)(text[i] == '@' ? '^' : text[i]);
    return copy;
}

/* The struct module's syntax has no ^, so there a P can only be written aligned. */
static const char *fault_of(const char *format, const char *canonical, unsigned lacks) {
    const oracle_format read = oracle_read_format(canonical);
    if (!read.is_valid || read.values > BK_MAX_VALUES || !bk_formats_same(format, canonical))
        return "does not describe the same item";
    char *packed = without_alignment(canonical);
    const bool aligns = oracle_read_format(packed).size != read.size;
    free(packed);
    return aligns && !(lacks & BC_LACKS_EXTENDED_FORMATS) ? "leaves padding to the reader" : NULL;
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const char *format = bk_pin_format(scene, NULL, &scene->c->src);
    const ptrdiff_t room = (ptrdiff_t)room_for(format);
    char *once = bk_output(scene, (size_t)room), *twice = bk_output(scene, (size_t)room);
    const ptrdiff_t length = adapter->canonical_format(format, once, room);
    if (scene->flaw || length < 0) {
        bk_judge_status(verdict, scene->flaw, length);
        return;
    }
    once[room - 1] = '\0';
    const char *fault = length != (ptrdiff_t)strlen(once)
                            ? "has not the length that was returned"
                            : fault_of(scene->c->src.format, once, adapter->lacks);
    const ptrdiff_t again = fault ? 0 : adapter->canonical_format(once, twice, room);
    if (!fault && !bk_declines(verdict, again) &&
        (again != length || memcmp(once, twice, (size_t)length + 1) != 0))
        fault = "is not its own canonical form";
    if (!fault)
        return;
    FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
    fprintf(out, "the result %s: ", fault);
    bk_write_json_string(out, once);
    fputc('\n', out);
    fclose(out);
}

static void explain(FILE *out, bk_scene *scene) {
    fputs("any format that spells out its padding and has ", out);
    bk_write_slots(out, scene->c->src.format);
}

/* With many right answers, the test has the adapter read the result back. */
static void emit_reading(bk_emitter *e) {
    const char *format = e->scene->c->src.format;
    fprintf(e->out, "    EXPECT(adapter->size_from_format(once), %" PRId64 ");\n",
            oracle_read_format(format).size);
    fputs("    result = adapter->list_values(once, slots, capacity);\n", e->out);
    bk_emit_expect_slots(e, format);
}

static void emit(bk_emitter *e) {
    const bk_view *src = &e->scene->c->src;
    bk_emit_format(e, "format", src);
    fprintf(e->out, "    static char once[%" PRId64 "];\n", room_for(src->format));
    fprintf(e->out, "    memset(once, %d, sizeof once - 1);\n", BK_UNSET_BYTE);
    bk_emit_call(e, "ptrdiff_t ", "canonical_format", "format, once, sizeof once");
    bk_emit_call_end(e);
    if (e->scene->flaw) {
        bk_emit_expect_status(e);
        return;
    }
    fputs("    EXPECT(result, (ptrdiff_t)strlen(once));\n"
          "    static char twice[sizeof once], packed[sizeof once + 1] = \"^\";\n"
          "    EXPECT(adapter->canonical_format(once, twice, sizeof twice), result);\n"
          "    EXPECT(strcmp(once, twice), 0);\n",
          e->out);
    bk_emit_slots(e, src->format);
    emit_reading(e);
    fputs("\n    /* The size stays when nothing is aligned. */\n"
          "    for (size_t i = 0; once[i]; i++)\n"
          "        packed[i + 1] = once[i] == '@' ? '^' : once[i];\n"
          "    if (!(adapter->lacks & BC_LACKS_EXTENDED_FORMATS))\n"
          "        EXPECT(adapter->size_from_format(packed), adapter->size_from_format(once));\n",
          e->out);
}

const bk_operation bk_canonical_format_operation = {
    .name = "canonical_format",
    .uses = BK_USES_SRC | BK_USES_FORMAT,
    .routines =
        BK_ROUTINE(canonical_format) | BK_ROUTINE(list_values) | BK_ROUTINE(size_from_format),
    .flaw = bk_format_flaw,
    .problem = problem,
    .excuse = bk_format_excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_canonical_format_target = {
    .name = "canonical_format",
    .property = "a canonical format means the same to every reader",
    .operations = BK_BIT(BK_CANONICAL_FORMAT),
    .reads_formats = true,
    .draw = draw,
};
