/* Tells one fault from another by what their failures shrink to. */
#include "campaign/finding.h"

#include <string.h>

static bool is_within(const bk_view *a, const bk_view *b) {
    return bk_dims(a) <= bk_dims(b) && a->itemsize <= b->itemsize &&
           bk_longest_extent(a) <= bk_longest_extent(b);
}

/* Shrinking may stop short of the smallest case, and a failure that takes so many bytes may have
 * them in any shape. Otherwise one fault does not shrink to two different sets of numbers. */
static bool need_other_numbers(const bk_shrunk *a, const bk_shrunk *b) {
    enum { MANY_BYTES = 32 };
    const bk_view *x = bk_main_view(&a->c), *y = bk_main_view(&b->c);
    if (a->is_unfinished || b->is_unfinished || is_within(x, y) || is_within(y, x))
        return false;
    return !(a->cause.needs & b->cause.needs) && bk_min(x->len, y->len) < MANY_BYTES;
}

/* Whether one's format is a single code, perhaps after a mark, that the other does without. */
static bool needs_own_code(const bk_shrunk *one, const bk_shrunk *other) {
    const char *code = bk_main_view(&one->c)->format, *format = bk_main_view(&other->c)->format;
    code += strspn(code, "@=<>!^");
    /* The shrinker turns any code that does not matter into one of these. */
    return strlen(code) == 1 && !strchr("bs", *code) && !strchr(format, *code);
}

bool same_cause(const bk_shrunk *a, const bk_shrunk *b) {
    if (!bk_same_routine(&a->c, &b->c))
        return false;
    if (*a->verdict.site && *b->verdict.site)
        return strcmp(a->verdict.site, b->verdict.site) == 0;
    const uint64_t traits = a->cause.src | a->cause.dst;
    if (traits != (b->cause.src | b->cause.dst) || a->cause.call != b->cause.call ||
        a->cause.flaw != b->cause.flaw || need_other_numbers(a, b) || needs_own_code(a, b) ||
        needs_own_code(b, a))
        return false;
    /* One mistake shows as wrong bytes or as a stray access, depending on the numbers. */
    const uint64_t commonplace = BK_BIT(BK_NOT_PACKED) | BK_BIT(BK_GAPS) | BK_BIT(BK_HAS_FORMAT);
    return bk_same_failure(&a->verdict, &b->verdict) || (traits & ~commonplace) || a->cause.flaw;
}
