/* The library's format functions with the one fault that $FAULT names, or none. */
#include "../../fuzzers/adapters/library_formats.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 8192 };

static bool has(const char *fault) {
    const char *chosen = getenv("FAULT");
    return chosen && strcmp(chosen, fault) == 0;
}

/* The format as the faulty reader takes it. */
static const char *misread(const char *format, char out[static ROOM]) {
    static const char *const faults[][3] = {
        {"record-unpadded", "}", "^}"},   {"mark-ends-at-brace", "}", "}@"},
        {"caret-aligns", "^", "@"},       {"network-is-little", "!", "<"},
        {"complex-is-single", "Zd", "d"}, {"ucs2-is-wide", "u", "w"},
        {"bits-do-not-pack", "t", "t0x"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        const char *at = has(faults[i][0]) ? strstr(format, faults[i][1]) : NULL;
        if (!at || bc_size_from_format(format) < 0)
            continue;
        snprintf(out, ROOM, "%.*s%s%s", (int)(at - format), format, faults[i][2],
                 at + strlen(faults[i][1]));
        return bc_size_from_format(out) < 0 ? format : out;
    }
    snprintf(out, ROOM, "%s}", format);
    return has("brace-may-stay-open") && bc_size_from_format(format) < 0 ? out : format;
}

static ptrdiff_t faulty_size(const char *format) {
    char text[ROOM];
    return bc_size_from_format(misread(format, text));
}

static ptrdiff_t faulty_list(const char *format, bc_slot *slots, ptrdiff_t capacity) {
    char text[ROOM];
    return list_values(misread(format, text), slots, capacity);
}

static ptrdiff_t faulty_canonical(const char *format, char *out, ptrdiff_t capacity) {
    if (has("canonical-is-a-copy") && bc_size_from_format(format) >= 0)
        return snprintf(out, (size_t)capacity, "%s", format);
    const ptrdiff_t length = canonical_format(format, out, capacity);
    char *mark = length > 0 && has("canonical-loses-order") ? strchr(out, '>') : NULL;
    if (mark)
        *mark = '<';
    return length;
}

static int faulty_same(const char *a, const char *b) {
    const int same = same_format(a, b);
    if (same >= 0 && has("same-by-text"))
        return strcmp(a, b) == 0;
    if (same >= 0 && has("same-by-size"))
        return bc_size_from_format(a) == bc_size_from_format(b);
    return same;
}

static int faulty_read(const char *format, const void *item, ptrdiff_t number, bc_value *value) {
    const int status = read_value(format, item, number, value);
    if (has("sign-not-extended") && value->integer < 0 && value->integer >= -128)
        value->integer += 256;
    if (has("zero-loses-sign") && value->real == 0)
        value->real = 0;
    if (has("string-ends-at-nul") && value->bytes && memchr(value->bytes, 0, (size_t)value->length))
        value->length = (ptrdiff_t)strlen(value->bytes);
    return status;
}

static int faulty_write(const char *format, void *item, ptrdiff_t number, const bc_value *value) {
    bc_value given = *value;
    if (has("rounds-twice") && given.real > 0 && given.real < 65504)
        given.real = (float)given.real;
    if (has("nan-becomes-zero") && given.real != given.real)
        given.real = 0;
    if (has("clears-the-item"))
        memset(item, 0, (size_t)bc_size_from_format(format));
    const int status = write_value(format, item, number, &given);
    return has("range-unchecked") && status == BC_ERROR_RANGE ? 0 : status;
}

static int faulty_equal(const bc_view *a, const bc_view *b) {
    bc_view left = *a, right = *b;
    ptrdiff_t shape[BC_MAX_NDIM];
    const int equal = bc_equal(a, b);
    const bool alike = a->format && b->format && strcmp(a->format, b->format) == 0;
    if (has("equal-by-bytes") && alike)
        left.format = right.format = NULL;
    if (has("equal-needs-one-format") && !alike && a->len > 0)
        return 0;
    if (has("equal-skips-last-row") && a->ndim > 0 && a->ndim == b->ndim && a->strides &&
        b->strides && a->shape[0] > 2 &&
        memcmp(a->shape, b->shape, (size_t)a->ndim * sizeof *shape) == 0) {
        left.shape = right.shape = memcpy(shape, a->shape, (size_t)a->ndim * sizeof *shape);
        left.len -= left.len / a->shape[0];
        right.len -= right.len / a->shape[0];
        shape[0] = a->shape[0] - 1;
    }
    if (has("equal-ignores-shape") && a->ndim != b->ndim)
        return 1;
    return equal < 0 ? equal : bc_equal(&left, &right);
}

const bc_adapter *bufcheck_adapter(void) {
    static bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "format faults",
        .size_from_format = faulty_size,
        .list_values = faulty_list,
        .canonical_format = faulty_canonical,
        .same_format = faulty_same,
        .read_value = faulty_read,
        .write_value = faulty_write,
        .equal = faulty_equal,
    };
    adapter.promises =
        BC_PROMISES_VALIDATION | (getenv("OWN_RULES") ? 0 : BC_PROMISES_FORMAT_RULES);
    adapter.lacks = getenv("STRUCT_ONLY") ? BC_LACKS_EXTENDED_FORMATS : 0;
    return &adapter;
}
