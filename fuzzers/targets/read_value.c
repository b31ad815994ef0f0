/* read_value decodes one value of an item exactly. */
#include "check/values.h"
#include "emit/format.h"
#include "generate/format.h"
#include "targets/target.h"

#include <stdlib.h>

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bk_case *c = scene->c;
    unsigned char *bytes;
    const oracle_value expected = bk_value_in_data(&c->src, c->number, &bytes);
    const void *item =
        bk_pin_bytes(scene, NULL, "item", bytes, (size_t)oracle_read_format(c->src.format).size);
    bc_value value = {0};
    const int status = adapter->read_value(bk_pin_format(scene, NULL, &c->src), item,
                                           (ptrdiff_t)c->number, &value);
    const oracle_value actual = bk_model_value(&value);
    if (bk_judge_status(verdict, ORACLE_VALID, status))
        bk_judge_value(verdict, &expected, &actual);
    free(bytes);
}

static void explain(FILE *out, bk_scene *scene) {
    unsigned char *bytes;
    const oracle_value value = bk_value_in_data(&scene->c->src, scene->c->number, &bytes);
    const oracle_slot slot = bk_slot_of(scene->c->src.format, scene->c->number);
    bk_write_value(out, &value);
    fputs("\nfrom ", out);
    bk_write_slot(out, &slot);
    free(bytes);
}

static void emit(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    unsigned char *bytes;
    const oracle_value expected = bk_value_in_data(&c->src, c->number, &bytes);
    bk_emit_format(e, "format", &c->src);
    bk_emit_item(e, bytes, oracle_read_format(c->src.format).size);
    bk_emit_value(e, NULL);
    bk_emit_call(e, "int ", "read_value", "format, item, %" PRId64 ", &value", c->number);
    bk_emit_call_end(e);
    bk_emit_expect_status(e);
    bk_emit_expect_value(e, &expected);
    free(bytes);
}

const bk_operation bk_read_value_operation = {
    .name = "read_value",
    .uses = BK_USES_SRC | BK_USES_FORMAT | BK_USES_DATA | BK_USES_NUMBER,
    .routines = BK_ROUTINE(read_value),
    .problem = bk_value_problem,
    .excuse = bk_value_excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_read_value_target = {
    .name = "read_value",
    .property = "a value is read exactly",
    .operations = BK_BIT(BK_READ_VALUE),
    .reads_formats = true,
    .draw = bk_draw_read,
};
