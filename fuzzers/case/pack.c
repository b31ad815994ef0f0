/* One description serves both directions, so they cannot disagree. */
#include "case/pack.h"

#include "case/limits.h"

#include <limits.h>

/* Turns a number to little-endian, or back. */
static uint64_t lowest_first(uint64_t bits) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(bits) : bits;
}

typedef struct codec {
    bool is_reading, has_failed;
    uint8_t *bytes;
    size_t at, size;
} codec;

/* Writes the value or reads another. It takes as many bytes as its range needs. */
__attribute__((always_inline)) static inline int64_t code(codec *k, int64_t value, int64_t least,
                                                          int64_t most) {
    const size_t width = least < 0 ? 8 : most > UINT8_MAX ? 2 : 1;
    k->has_failed |= k->size - k->at < width;
    if (k->has_failed)
        return 0;
    uint8_t *at = k->bytes + k->at;
    k->at += width;
    uint64_t bits = lowest_first(k->is_reading ? 0 : (uint64_t)value);
    if (k->is_reading)
        memcpy(&bits, at, width);
    else
        memcpy(at, &bits, width);
    value = (int64_t)lowest_first(bits);
    k->has_failed = value < least || value > most;
    return k->has_failed ? 0 : value;
}

/* A case that is being written is const. */
#define RANGED(k, field, least, most)                                                              \
    do {                                                                                           \
        const int64_t coded = code(k, (int64_t)(field), least, most);                              \
        if ((k)->is_reading)                                                                       \
            (field) = (__typeof__(field))coded;                                                    \
    } while (0)
#define SMALL(k, field, most) RANGED(k, field, 0, most)
#define WIDE(k, field) RANGED(k, field, INT64_MIN, INT64_MAX)

/* So that a change to the one number keeps the call valid. */
static void code_difference(codec *k, int64_t *field, int64_t from) {
    const int64_t coded = code(k, bk_wrapping_difference(*field, from), INT64_MIN, INT64_MAX);
    if (k->is_reading)
        *field = bk_wrapping_sum(from, coded);
}

static void code_numbers(codec *k, int64_t *values, int count) {
    for (int i = 0; i < count; i++)
        WIDE(k, values[i]);
}

static void code_bytes(codec *k, unsigned char *bytes, int64_t count, int least) {
    for (int64_t i = 0; i < count; i++)
        RANGED(k, bytes[i], least, UINT8_MAX);
}

static void code_text(codec *k, char *text, int most) {
    code_bytes(k, (unsigned char *)text, code(k, (int64_t)strlen(text), 0, most), 1);
}

static void code_shape(codec *k, bk_view *view, const bk_view *first) {
    RANGED(k, view->ndim, INT_MIN, BK_MAX_DIMS);
    SMALL(k, view->has_shape, view->ndim != 0);
    code_difference(k, &view->itemsize, first ? first->itemsize : 0);
    for (int dim = 0; view->has_shape && dim < view->ndim; dim++)
        code_difference(k, &view->shape[dim],
                        first && first->has_shape && dim < first->ndim ? first->shape[dim] : 0);
    code_difference(k, &view->len, bk_shape_len(view));
}

static void code_layout(codec *k, bk_view *view) {
    SMALL(k, view->readonly, true);
    SMALL(k, view->misalign, BK_ALIGNMENT - 1);
    SMALL(k, view->rows, BK_ROWS_COUNT - 1);
    SMALL(k, view->row_order, BK_ROW_ORDER_COUNT - 1);
    SMALL(k, view->has_strides, view->ndim != 0);
    SMALL(k, view->has_suboffsets, view->ndim != 0);
    code_numbers(k, view->strides, view->has_strides ? view->ndim : 0);
    code_numbers(k, view->suboffsets, view->has_suboffsets ? view->ndim : 0);
}

static void code_view(codec *k, bk_case *c, int side) {
    bk_view *view = &c->views[side];
    if (bk_uses(c, BK_USES_SHAPE))
        code_shape(k, view, side > 0 && bk_has_side(c, 0) ? c->views : NULL);
    if (bk_uses(c, BK_USES_MEMORY) && bk_has_side(c, side))
        code_layout(k, view);
    if (bk_uses(c, BK_USES_FORMAT))
        SMALL(k, view->has_format, true);
    if (view->has_format)
        code_text(k, view->format, BK_MAX_FORMAT);
    if (bk_uses(c, BK_USES_DATA))
        SMALL(k, view->data_size, BK_MAX_DATA);
    code_bytes(k, view->data, view->data_size, 0);
}

static void code_parameters(codec *k, unsigned taken, int64_t *parameters) {
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        if (taken >> i & 1)
            WIDE(k, parameters[i]);
    }
}

static void code_steps(codec *k, bk_case *c) {
    SMALL(k, c->step_count, BK_MAX_STEPS);
    for (bk_step *step = c->steps; step < c->steps + c->step_count; step++) {
        SMALL(k, step->action, BK_ACTION_COUNT - 1);
        code_parameters(k, bk_action_parameters[step->action], step->parameters);
    }
}

static void code_arguments(codec *k, bk_case *c) {
    SMALL(k, c->variant, UINT8_MAX);
    if (bk_uses(c, BK_USES_ORDER))
        RANGED(k, c->order, '!', '~');
    if (bk_uses(c, BK_USES_BYTES)) {
        WIDE(k, c->len_error);
        SMALL(k, c->misalign, BK_ALIGNMENT - 1);
    }
    if (bk_uses(c, BK_USES_OVERLAP))
        SMALL(k, c->overlaps, true);
    if (c->overlaps)
        SMALL(k, c->shares_table, true);
    code_numbers(k, c->shares_table ? &c->table_shift : &c->overlap, c->overlaps);
    code_numbers(k, c->trim, bk_uses(c, BK_USES_TRIM) ? 2 : 0);
    code_numbers(k, &c->number, bk_uses(c, BK_USES_NUMBER));
    code_numbers(k, c->indices, bk_uses(c, BK_USES_INDICES) ? bk_dims(&c->src) : 0);
    code_numbers(k, c->axes, bk_uses(c, BK_USES_AXES) ? bk_dims(&c->src) : 0);
    code_parameters(k, bk_operations[c->op]->parameters, c->parameters);
    if (bk_uses(c, BK_USES_STEPS))
        code_steps(k, c);
}

static void code_run(codec *k, bk_item_run *run) {
    WIDE(k, run->at);
    WIDE(k, run->count);
    SMALL(k, run->is_one_byte, true);
    code_numbers(k, &run->byte, run->is_one_byte);
    SMALL(k, run->size, BK_MAX_RUN_BYTES);
    code_bytes(k, run->bytes, run->size, 0);
}

static void code_contents(codec *k, bk_contents *contents) {
    SMALL(k, contents->is_set, true);
    if (!contents->is_set)
        return;
    WIDE(k, contents->hold);
    WIDE(k, contents->period);
    SMALL(k, contents->fills_gaps, true);
    if (contents->fills_gaps)
        SMALL(k, contents->gaps, UINT8_MAX);
    SMALL(k, contents->run_count, BK_MAX_RUNS);
    for (int i = 0; i < contents->run_count; i++)
        code_run(k, &contents->runs[i]);
}

static void code_setting(codec *k, bk_case *c) {
    if (bk_uses(c, BK_USES_CONTENTS))
        SMALL(k, c->first_byte, UINT8_MAX);
    if (bk_uses(c, BK_USES_VALUES))
        SMALL(k, c->bearing, BK_BEARING_COUNT - 1);
    for (int role = 0; role < BK_ROLE_COUNT && bk_uses(c, BK_USES_CONTENTS); role++) {
        SMALL(k, c->page_offsets[role], BK_PAGE - 1);
        if (bk_uses(c, BK_USES_VALUES))
            code_contents(k, &c->contents[role]);
    }
}

static void code_signature(codec *k, bk_signature *kernel) {
    code_text(k, kernel->name, BK_MAX_NAME);
    SMALL(k, kernel->writes, BK_MAX_VIEWS);
    RANGED(k, kernel->reads, kernel->writes == 0, BK_MAX_VIEWS - kernel->writes);
    k->has_failed |= bk_kernel_name_problem(kernel->name) != NULL;
}

static size_t code_call(codec *k, bk_case *c) {
    SMALL(k, c->op, BK_OP_COUNT - 1);
    if (bk_is_kernel(c))
        code_signature(k, &c->kernel);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(c, side) || (side == 1 && bk_uses(c, BK_USES_NEW_SHAPE)))
            code_view(k, c, side);
    }
    code_arguments(k, c);
    code_setting(k, c);
    return k->has_failed || (c->overlaps && c->dst.misalign) ? 0 : k->at;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the codec writes it
size_t bk_pack_call(uint8_t *out, size_t room, const bk_case *c) {
    return code_call(&(codec){.bytes = out, .size = room}, (bk_case *)c);
}

size_t bk_unpack_call(bk_case *c, const uint8_t *bytes, size_t size) {
    bk_case_init(c, BK_GET_POINTER);
    return code_call(&(codec){.is_reading = true, .bytes = (uint8_t *)bytes, .size = size}, c);
}
