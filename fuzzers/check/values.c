#include "check/values.h"

#include "report/describe.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define KINDS(X) \
    X(PADDING) X(BOOL) X(SIGNED) X(UNSIGNED) X(FLOAT) X(COMPLEX) X(BYTES) X(PASCAL) \
    X(CHARACTER) X(BITS) X(POINTER) X(OBJECT) X(FUNCTION) X(RECORD)
/* clang-format on */

#define SAME_NUMBER(name) _Static_assert((int)ORACLE_##name == (int)BC_KIND_##name, #name);
KINDS(SAME_NUMBER)

const char *bk_kind_name(oracle_kind kind) {
#define NAME(name) #name,
    static const char *const names[] = {KINDS(NAME)};
    return (unsigned)kind < BK_COUNT(names) ? names[kind] : "an unknown kind";
}

oracle_slot bk_model_slot(const bc_slot *slot) {
    return (oracle_slot){(oracle_kind)slot->kind, slot->byte_order, slot->bit_offset,
                         slot->bit_width,         slot->offset,     slot->size};
}

oracle_value bk_model_value(const bc_value *value) {
    oracle_value model = {.kind = (oracle_kind)value->kind};
    if (oracle_is_string(model.kind)) {
        model.bytes = value->bytes;
        model.length = value->length;
    } else if (oracle_is_real(model.kind)) {
        model.parts[0] = value->real;
        model.parts[1] = model.kind == ORACLE_COMPLEX ? value->imaginary : 0;
    } else if (model.kind == ORACLE_SIGNED) {
        model.negative = value->integer < 0;
        model.magnitude = model.negative ? 0 - (uint64_t)value->integer : (uint64_t)value->integer;
    } else {
        model.magnitude = value->natural;
    }
    return model;
}

bc_value bk_real_value(const oracle_value *value) {
    const uint64_t bits = value->negative ? 0 - value->magnitude : value->magnitude;
    return (bc_value){.kind = (bc_kind)value->kind,
                      .integer = value->kind == ORACLE_SIGNED ? (int64_t)bits : 0,
                      .natural = value->kind == ORACLE_SIGNED ? 0 : bits,
                      .real = value->parts[0],
                      .imaginary = value->parts[1],
                      .bytes = value->bytes,
                      .length = (ptrdiff_t)value->length};
}

static bool reals_identical(long double a, long double b) {
    return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

static bool values_identical(const oracle_value *a, const oracle_value *b) {
    return a->kind == b->kind && a->negative == b->negative && a->magnitude == b->magnitude &&
           reals_identical(a->parts[0], b->parts[0]) && reals_identical(a->parts[1], b->parts[1]) &&
           a->length == b->length &&
           (a->length == 0 || (b->bytes && memcmp(a->bytes, b->bytes, (size_t)a->length) == 0));
}

bool bk_judge_value(bk_verdict *verdict, const oracle_value *expected, const oracle_value *actual) {
    if (values_identical(expected, actual))
        return true;
    /* Bytes beyond the right length may not be there. */
    oracle_value shown = *actual;
    shown.bytes = shown.length > expected->length ? NULL : shown.bytes;
    FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
    fputs("expected  ", out);
    bk_write_value(out, expected);
    fputs("\nactual    ", out);
    bk_write_value(out, &shown);
    fputc('\n', out);
    fclose(out);
    return false;
}

bool bk_judge_slots(bk_verdict *verdict, const bk_item *expected, const oracle_slot *slots,
                    int64_t count) {
    if (count != expected->count) {
        bk_fail(verdict, count < 0 ? BK_REFUSED_VALID : BK_WRONG_ANSWER,
                "the number of values\nexpected  %" PRId64 "\nactual    %" PRId64 "\n",
                expected->count, count);
        return false;
    }
    for (int64_t number = 0; number < count; number++) {
        if (oracle_same_slot(&expected->slots[number], &slots[number]))
            continue;
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
        fprintf(out, "value %" PRId64 "\nexpected  ", number);
        bk_write_slot(out, &expected->slots[number]);
        fputs("actual    ", out);
        bk_write_slot(out, &slots[number]);
        fclose(out);
        return false;
    }
    return true;
}

void bk_write_slot(FILE *out, const oracle_slot *slot) {
    fprintf(out, "%s, offset %" PRId64 ", size %" PRId64 ", byte order %c",
            bk_kind_name(slot->kind), slot->offset, slot->size,
            slot->order >= ' ' && slot->order <= '~' ? slot->order : '?');
    if (slot->bit_offset || slot->bit_width)
        fprintf(out, ", %d bits after %d", slot->bit_width, slot->bit_offset);
    fputc('\n', out);
}

void bk_write_slots(FILE *out, const char *format) {
    enum { MOST_SHOWN = 16 };
    const bk_item item = bk_item_of(format);
    fprintf(out, "size %" PRId64 ", with %" PRId64 " value%s\n", item.format.size, item.count,
            item.count == 1 ? "" : "s");
    for (int64_t number = 0; number < bk_min(item.count, MOST_SHOWN); number++) {
        fprintf(out, "  %" PRId64 ": ", number);
        bk_write_slot(out, &item.slots[number]);
    }
    fputs(item.count > MOST_SHOWN ? "  ...\n" : "", out);
    free(item.slots);
}

void bk_write_value(FILE *out, const oracle_value *value) {
    fprintf(out, "%s ", bk_kind_name(value->kind));
    if (oracle_is_string(value->kind)) {
        fprintf(out, "of length %" PRId64 ": ", value->length);
        bk_write_bytes(out, value->bytes, value->bytes ? bk_max(value->length, 0) : 0);
    } else if (oracle_is_real(value->kind)) {
        fprintf(out, "%.*Lg", DECIMAL_DIG, value->parts[0]);
        if (value->kind == ORACLE_COMPLEX)
            fprintf(out, "%+.*Lgj", DECIMAL_DIG, value->parts[1]);
    } else {
        fprintf(out, "%s%" PRIu64, value->negative ? "-" : "", value->magnitude);
    }
}
