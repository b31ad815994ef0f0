/* From bytes to a case and back. An input opens with the operation, if the target has several,
 * the variant, and the form, if the target takes literals. */
#include "generate/literal.h"
#include "generate/plain.h"
#include "generate/sweep.h"
#include "targets/target.h"

#include <string.h>

enum { LITERAL_FORM = 255 };

static int list_offered(const bk_target *target, const bk_abilities *abilities,
                        bk_op offered[static BK_OP_COUNT]) {
    int count = 0;
    for (int op = 0; op < BK_OP_COUNT; op++) {
        if ((target->operations & BK_BIT(op)) &&
            !(bk_operations[op]->routines & ~abilities->routines))
            offered[count++] = (bk_op)op;
    }
    return count;
}

const char *bk_target_excuse(const bk_target *target, const bk_abilities *abilities) {
    bk_op offered[BK_OP_COUNT];
    if (list_offered(target, abilities, offered) == 0)
        return "not offered";
    return target->promises & ~abilities->promises ? "not promised" : NULL;
}

static bk_op draw_operation(bk_source *source, const bk_target *target) {
    bk_op offered[BK_OP_COUNT];
    const int count = list_offered(target, &source->abilities, offered);
    /* A target of several operations always spends a byte here, however few are offered. */
    const bool mixed = (target->operations & (target->operations - 1)) != 0;
    return offered[mixed && count > 0 ? bk_byte(source) % (unsigned)count : 0];
}

static bk_op only_operation(const bk_target *target) {
    return (bk_op)__builtin_ctzll(target->operations);
}

static void start_case(bk_case *c, const bk_target *target, bk_op op, unsigned variant) {
    bk_case_init(c, op);
    c->variant = variant;
    c->overlaps = target->takes_literals && (target->promises & BC_PROMISES_OVERLAP);
}

size_t bk_decode(bk_case *c, const bk_target *target, const bk_abilities *abilities,
                 const uint8_t *data, size_t size) {
    bk_source source = {data, size, *abilities};
    const bk_op op = draw_operation(&source, target);
    const unsigned byte = bk_byte(&source);
    const unsigned variant = abilities->routines & BK_ROUTINE(select_variant) ? byte : 0;
    start_case(c, target, op, variant);
    size_t unread = size;
    if (target->takes_literals && bk_byte(&source) == LITERAL_FORM) {
        bk_source literal = source;
        if (bk_read_literal(&literal, c))
            return size - literal.size;
        /* Bytes that are no literal serve as choices. Those that showed it count as read. */
        unread = literal.size;
        start_case(c, target, op, variant);
    }
    target->draw(&source, c);
    return size - (unread < source.size ? unread : source.size);
}

bool bk_is_literal(const bk_target *target, const uint8_t *data, size_t size) {
    return target->takes_literals && size > 1 && data[1] == LITERAL_FORM;
}

size_t bk_encode(uint8_t out[static BK_MAX_INPUT], const bk_case *c) {
    _Static_assert(2 + BK_LONGEST_LITERAL <= BK_MAX_INPUT, "every literal fits an input");
    out[0] = (uint8_t)c->variant;
    out[1] = LITERAL_FORM;
    return 2 + bk_write_literal(out + 2, c);
}

void bk_random_input(uint8_t input[static BK_RANDOM_INPUT], const bk_target *target, uint64_t seed,
                     uint64_t number) {
    uint64_t state = bk_hash(bk_random(&seed), target->name, strlen(target->name)) + number;
    state = bk_random(&state);
    bk_random_bytes(&state, input, BK_RANDOM_INPUT);
}

size_t bk_make_plain(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                     const bk_abilities *abilities) {
    bk_source source = {input, BK_RANDOM_INPUT, *abilities};
    bk_case c;
    start_case(&c, target, only_operation(target), bk_byte(&source));
    if (!target->is_swept || !bk_uses(&c, BK_USES_CONTENTS))
        return BK_RANDOM_INPUT;
    bk_draw_plain_transfer(&source, &c);
    return bk_encode(input, &c);
}

size_t bk_numbered_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                         const bk_abilities *abilities, uint64_t seed, uint64_t number) {
    enum { PAST_ANY_SWEEP = 1 << 16 };
    if (target->is_swept && number % 2 == 0 && number < PAST_ANY_SWEEP) {
        bk_case c;
        start_case(&c, target, only_operation(target), 0);
        if (bk_sweep(&c, number / 2) && !bk_case_problem(&c) && !bk_case_excuse(&c, abilities))
            return bk_encode(input, &c);
    }
    bk_random_input(input, target, seed, number);
    return number % 4 == 3 ? bk_make_plain(input, target, abilities) : BK_RANDOM_INPUT;
}
