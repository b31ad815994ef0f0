#include "emit/format.h"

#include "check/values.h"

#include <math.h>
#include <stdlib.h>

void bk_emit_byte_string(FILE *out, const unsigned char *bytes, int64_t size) {
    enum { BYTES_PER_LINE = 20 };
    fputc('"', out);
    for (int64_t i = 0; i < size; i++)
        fprintf(out, "%s\\x%02x", i > 0 && i % BYTES_PER_LINE == 0 ? "\"\n        \"" : "",
                bytes[i]);
    fputc('"', out);
}

static void emit_elements(FILE *out, const unsigned char *bytes, int64_t size) {
    enum { BYTES_PER_LINE = 12 };
    for (int64_t i = 0; i < size; i++)
        fprintf(out, "%s0x%02x", i == 0 ? "" : i % BYTES_PER_LINE ? ", " : ",\n        ", bytes[i]);
}

void bk_emit_item(bk_emitter *e, const unsigned char *bytes, int64_t size) {
    fputs("    unsigned char item[] = {", e->out);
    emit_elements(e->out, bytes, size);
    fputs("};\n", e->out);
}

void bk_emit_slots(bk_emitter *e, const char *format) {
    const int64_t count = (int64_t)oracle_read_format(format).values;
    /* C has no empty arrays, but the end of another one serves. */
    if (count == 0)
        fputs("    static bc_slot before_slots[1], *slots = before_slots + 1;\n", e->out);
    else
        fprintf(e->out, "    static bc_slot slots[%" PRId64 "];\n", count);
    fprintf(e->out, "    const ptrdiff_t capacity = %" PRId64 ";\n", count);
}

void bk_emit_expect_slots(bk_emitter *e, const char *format) {
    const bk_item item = bk_item_of(format);
    bk_emit_expect(e, "result", item.count);
    if (item.count > 0) {
        fputs("    static const bc_slot expected[] = {\n"
              "        /* kind, byte_order, bit_offset, bit_width, offset, size */\n",
              e->out);
        for (const oracle_slot *slot = item.slots; slot < item.slots + item.count; slot++)
            fprintf(e->out, "        {BC_KIND_%s, '%c', %d, %d, %" PRId64 ", %" PRId64 "},\n",
                    bk_kind_name(slot->kind), slot->order, slot->bit_offset, slot->bit_width,
                    slot->offset, slot->size);
        fputs("    };\n    for (ptrdiff_t i = 0; i < capacity; i++) {\n", e->out);
        static const char *const members[] = {"kind",      "byte_order", "bit_offset",
                                              "bit_width", "offset",     "size"};
        for (size_t i = 0; i < BK_COUNT(members); i++)
            fprintf(e->out, "        EXPECT(slots[i].%s, expected[i].%s);\n", members[i],
                    members[i]);
        fputs("    }\n", e->out);
    }
    free(item.slots);
}

static const char *const part_names[] = {"value.real", "value.imaginary"};

static int part_count(const oracle_value *value) {
    return value->kind == ORACLE_COMPLEX ? 2 : value->kind == ORACLE_FLOAT;
}

static void emit_real(FILE *out, long double real) {
    if (isfinite(real))
        fprintf(out, "%LaL", real);
    else
        fprintf(out, "strtold(\"%s\", NULL)", isnan(real) ? "nan" : real < 0 ? "-inf" : "inf");
}

/* `relation` is "=" or "==". */
static void emit_whole(FILE *out, const oracle_value *value, const char *relation) {
    char number[32];
    if (value->kind == ORACLE_SIGNED)
        fprintf(out, "value.integer %s %s", relation,
                bk_number_literal(number, bk_real_value(value).integer));
    else
        fprintf(out, "value.natural %s %" PRIu64 "U", relation, value->magnitude);
}

void bk_emit_value(bk_emitter *e, const oracle_value *value) {
    fputs("    static bc_value value;\n", e->out);
    if (!value)
        return;
    fprintf(e->out, "    value.kind = BC_KIND_%s;\n", bk_kind_name(value->kind));
    for (int part = 0; part < part_count(value); part++) {
        fprintf(e->out, "    %s = ", part_names[part]);
        emit_real(e->out, value->parts[part]);
        fputs(";\n", e->out);
    }
    if (oracle_is_string(value->kind)) {
        /* At the end of an array, so that a sanitizer sees a read past its length. */
        fputs("    static const unsigned char bytes[] = {0, ", e->out);
        emit_elements(e->out, value->bytes, value->length);
        fprintf(e->out, "};\n    value.bytes = bytes + 1;\n    value.length = %" PRId64 ";\n",
                value->length);
    } else if (!oracle_is_real(value->kind)) {
        fputs("    ", e->out);
        emit_whole(e->out, value, "=");
        fputs(";\n", e->out);
    }
}

static void emit_expect_real(FILE *out, const char *name, long double real) {
    if (isnan(real)) {
        fprintf(out, "    EXPECT(%s != %s, 1); /* a NaN */\n", name, name);
        return;
    }
    fprintf(out, "    EXPECT(%s == ", name);
    emit_real(out, real);
    fprintf(out, ", 1); /* %Lg */\n", real);
    if (real == 0)
        fprintf(out, "    EXPECT(1 / %s < 0, %d); /* the sign of zero */\n", name,
                signbit(real) != 0);
}

void bk_emit_expect_value(bk_emitter *e, const oracle_value *value) {
    e->helpers |= BK_HELPER_NUMBER;
    fprintf(e->out, "    EXPECT(value.kind, BC_KIND_%s);\n", bk_kind_name(value->kind));
    for (int part = 0; part < part_count(value); part++)
        emit_expect_real(e->out, part_names[part], value->parts[part]);
    if (oracle_is_string(value->kind)) {
        e->helpers |= BK_HELPER_BYTES;
        bk_emit_expect(e, "value.length", value->length);
        fputs("    if (!failures)\n        EXPECT_BYTES(value.bytes, ", e->out);
        bk_emit_byte_string(e->out, value->bytes, value->length);
        fprintf(e->out, ", %" PRId64 ");\n", value->length);
    } else if (!oracle_is_real(value->kind)) {
        fputs("    EXPECT(", e->out);
        emit_whole(e->out, value, "==");
        fputs(", 1);\n", e->out);
    }
}
