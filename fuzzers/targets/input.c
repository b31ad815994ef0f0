/* From bytes to a case and back. Unless an input is a whole case, it opens with the operation, if
 * the target has several, the variant, and the form, if the target takes literals. */
#include "case/limits.h"
#include "generate/literal.h"
#include "generate/whole.h"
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
    if (list_offered(target, abilities, offered) == 0 ||
        (bk_is_kernel_target(target) && !bk_find_kernel(abilities, target->name)))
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

void bk_start_case(bk_source *source, bk_case *c, const bk_target *target, bk_op op,
                   unsigned variant) {
    bk_case_init(c, op);
    if (bk_is_kernel(c))
        c->kernel = bk_find_kernel(&source->abilities, target->name)->signature;
    source->abilities = bk_abilities_for(c, &source->abilities);
    c->variant = source->abilities.routines & BK_ROUTINE(select_variant) ? variant : 0;
    c->overlaps = bk_is_overlap_target(target);
}

/* With no limits, a literal keeps the meaning that it has in stored corpora. */
static bool is_within_limits(const bk_case *c, const bk_abilities *abilities) {
    return !bk_is_limited(abilities) || (!bk_case_problem(c) && !bk_case_excuse(c, abilities));
}

size_t bk_decode(bk_case *c, const bk_target *target, const bk_abilities *abilities,
                 const uint8_t *data, size_t size) {
    const size_t whole = bk_read_whole(c, data, size);
    if (whole && bk_makes_cases_like(target, c))
        return whole;
    bk_source source = {data, size, *abilities};
    const bk_op op = draw_operation(&source, target);
    const unsigned variant = bk_byte(&source);
    bk_start_case(&source, c, target, op, variant);
    size_t unread = size;
    if (target->takes_literals && bk_byte(&source) == LITERAL_FORM) {
        bk_source literal = source;
        if (bk_read_literal(&literal, c) && is_within_limits(c, &source.abilities))
            return size - literal.size;
        /* Bytes that are no literal serve as choices. Those that showed it count as read. */
        unread = literal.size;
        bk_start_case(&source, c, target, op, variant);
    }
    target->draw(&source, c);
    return size - (unread < source.size ? unread : source.size);
}

bool bk_holds_choices(const bk_target *target, const uint8_t *data, size_t size) {
    return bk_input_version(data, size) == 1 &&
           !(target->takes_literals && size > 1 && data[1] == LITERAL_FORM);
}

size_t bk_encode(uint8_t out[static BK_MAX_INPUT], const bk_case *c) {
    /* Only four deep indirect views are too long. What is left of them is some other case. */
    uint8_t literal[BK_LONGEST_LITERAL];
    const size_t size = (size_t)bk_min((int64_t)bk_write_literal(literal, c), BK_MAX_INPUT - 2);
    out[0] = (uint8_t)c->variant;
    out[1] = LITERAL_FORM;
    memcpy(out + 2, literal, size);
    return 2 + size;
}
