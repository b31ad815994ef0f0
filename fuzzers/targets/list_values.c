/* list_values finds every value of an item where the oracle does, with its type and byte order. */
#include "check/values.h"
#include "emit/format.h"
#include "generate/format.h"
#include "targets/target.h"

#include <stdlib.h>

static void draw(bk_source *source, bk_case *c) {
    bk_draw_format(source, &c->src, BK_FORMAT_MALFORMED);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bk_item expected = bk_item_of(scene->c->src.format);
    bc_slot *slots = bk_output(scene, (size_t)expected.count * sizeof *slots);
    const ptrdiff_t count = adapter->list_values(bk_pin_format(scene, NULL, &scene->c->src), slots,
                                                 (ptrdiff_t)expected.count);
    oracle_slot *actual = bk_reallocate(NULL, (size_t)expected.count, sizeof *actual);
    for (int64_t i = 0; i < expected.count; i++)
        actual[i] = bk_model_slot(&slots[i]);
    if (scene->flaw || count == BC_UNSUPPORTED)
        bk_judge_status(verdict, scene->flaw, count);
    else
        bk_judge_slots(verdict, &expected, actual, count);
    free(actual);
    free(expected.slots);
}

static void explain(FILE *out, bk_scene *scene) {
    bk_write_slots(out, scene->c->src.format);
}

static void emit(bk_emitter *e) {
    const bk_view *src = &e->scene->c->src;
    bk_emit_format(e, "format", src);
    bk_emit_slots(e, src->format);
    bk_emit_call(e, "ptrdiff_t ", "list_values", "format, slots, capacity");
    bk_emit_call_end(e);
    if (e->scene->flaw)
        bk_emit_expect_status(e);
    else
        bk_emit_expect_slots(e, src->format);
}

const bk_operation bk_list_values_operation = {
    .name = "list_values",
    .uses = BK_USES_SRC | BK_USES_FORMAT,
    .routines = BK_ROUTINE(list_values),
    .flaw = bk_format_flaw,
    .problem = bk_listing_problem,
    .excuse = bk_format_excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_list_values_target = {
    .name = "list_values",
    .property = "a format's values have the oracle's types and offsets",
    .operations = BK_BIT(BK_LIST_VALUES),
    .reads_formats = true,
    .draw = draw,
};
