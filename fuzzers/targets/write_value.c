/* write_value stores src's first value in an item of dst's format, rounded to nearest, and changes
 * no other bit. A value that does not suit is refused with nothing written. */
#include "check/values.h"
#include "emit/format.h"
#include "generate/format.h"
#include "targets/target.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct expectation {
    unsigned char *source, *item;
    int64_t size;
    oracle_slot slot;
    oracle_value given, stored;
    bool suits;
    bool bytes_vary; /* a NaN has many spellings, and a long double may have padding */
} expectation;

static expectation expect(const bk_case *c) {
    expectation x = {.size = oracle_read_format(c->dst.format).size,
                     .slot = bk_slot_of(c->dst.format, c->number)};
    x.given = bk_value_in_data(&c->src, 0, &x.source);
    x.item = memset(bk_reallocate(NULL, (size_t)x.size, 1), BK_UNSET_BYTE, (size_t)x.size);
    x.suits = oracle_write_value(&x.slot, x.item, &x.given);
    x.stored = oracle_read_value(&x.slot, x.item);
    x.bytes_vary = x.suits && (bk_is_long_double(&x.slot) || isnan(x.stored.parts[0]) ||
                               isnan(x.stored.parts[1]));
    return x;
}

static void release(const expectation *x) {
    free(x->source);
    free(x->item);
}

static const char *excuse(const bk_case *c, const bk_abilities *abilities) {
    const expectation x = expect(c);
    release(&x);
    const bool is_integer = x.given.kind == ORACLE_SIGNED || x.given.kind == ORACLE_UNSIGNED;
    const bool takes_integers = x.slot.kind == ORACLE_SIGNED || x.slot.kind == ORACLE_UNSIGNED ||
                                x.slot.kind == ORACLE_POINTER;
    const bool converts = x.given.kind != x.slot.kind && !(is_integer && takes_integers);
    const char *excuse = bk_open_excuse(!x.suits || converts, abilities);
    return excuse ? excuse : bk_value_excuse(c, abilities);
}

static void judge_item(bk_verdict *verdict, const expectation *x, const unsigned char *item) {
    if (x->bytes_vary) {
        const oracle_value actual = oracle_read_value(&x->slot, item);
        if (!bk_judge_value(verdict, &x->stored, &actual))
            return;
        memcpy(x->item + x->slot.offset, item + x->slot.offset, (size_t)x->slot.size);
    }
    if (memcmp(x->item, item, (size_t)x->size) == 0)
        return;
    FILE *out = bk_fail_at_length(verdict, x->suits ? BK_WRONG_ANSWER : BK_WROTE_AND_REFUSED);
    fprintf(out, "the item, each byte of which was %02x before the call\n", BK_UNSET_BYTE);
    bk_write_difference(out, x->item, item, x->size);
    fclose(out);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const expectation x = expect(scene->c);
    bc_value value = bk_real_value(&x.given);
    if (value.bytes)
        value.bytes =
            memcpy(bk_output(scene, (size_t)value.length), value.bytes, (size_t)value.length);
    unsigned char *item = bk_output(scene, (size_t)x.size);
    const int status = adapter->write_value(bk_pin_format(scene, NULL, &scene->c->dst), item,
                                            (ptrdiff_t)scene->c->number, &value);
    bk_declines(verdict, status);
    if (!x.suits && status >= 0)
        bk_fail(verdict, BK_ACCEPTED_INVALID,
                "expected  a negative status, because the value does not suit\nactual    %d\n",
                status);
    else if (!x.suits || bk_judge_status(verdict, ORACLE_VALID, status))
        judge_item(verdict, &x, item);
    release(&x);
}

static void explain(FILE *out, bk_scene *scene) {
    const expectation x = expect(scene->c);
    bk_write_value(out, &x.given);
    fputs(x.suits ? " is stored as " : " is refused", out);
    if (x.suits)
        bk_write_value(out, &x.stored);
    fputs("\nits place is ", out);
    bk_write_slot(out, &x.slot);
    release(&x);
}

static void emit_bytes(bk_emitter *e, const expectation *x, int64_t start, int64_t end) {
    if (start == end)
        return;
    e->helpers |= BK_HELPER_BYTES;
    fprintf(e->out, "    EXPECT_BYTES(item + %" PRId64 ", ", start);
    bk_emit_byte_string(e->out, x->item + start, end - start);
    fprintf(e->out, ", %" PRId64 ");\n", end - start);
}

static void emit(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    const expectation x = expect(c);
    bk_emit_format(e, "format", &c->dst);
    fprintf(e->out, "    unsigned char item[%" PRId64 "];\n    memset(item, 0x%x, sizeof item);\n",
            x.size, BK_UNSET_BYTE);
    bk_emit_value(e, &x.given);
    bk_emit_call(e, "int ", "write_value", "format, item, %" PRId64 ", &value", c->number);
    bk_emit_call_end(e);
    bk_emit_expect(e, x.suits ? "result" : "result < 0", !x.suits);
    emit_bytes(e, &x, 0, x.bytes_vary ? x.slot.offset : x.size);
    if (x.bytes_vary) {
        emit_bytes(e, &x, x.slot.offset + x.slot.size, x.size);
        fprintf(e->out, "    EXPECT(adapter->read_value(format, item, %" PRId64 ", &value), 0);\n",
                c->number);
        bk_emit_expect_value(e, &x.stored);
    }
    release(&x);
}

const bk_operation bk_write_value_operation = {
    .name = "write_value",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_FORMAT | BK_USES_DATA | BK_USES_NUMBER,
    .routines = BK_ROUTINE(write_value) | BK_ROUTINE(read_value),
    .problem = bk_value_problem,
    .excuse = excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_write_value_target = {
    .name = "write_value",
    .property = "a value is written to its place alone, or refused",
    .operations = BK_BIT(BK_WRITE_VALUE),
    .reads_formats = true,
    .draw = bk_draw_write,
};
