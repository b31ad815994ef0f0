/* Moves on the text of a format. */
#include "shrink/format.h"

#include <string.h>

/* Replaces `count` bytes by a text that is no longer. */
static bool splice(char *format, size_t start, size_t count, const char *text) {
    const size_t length = strlen(text);
    if (start + count > strlen(format) || length > count)
        return false;
    memmove(format + start + length, format + start + count, strlen(format + start + count) + 1);
    for (size_t i = 0; i < length; i++)
        format[start + i] = text[i];
    return true;
}

static bool try_text(bk_shrinker *s, bk_case *candidate, int side) {
    const bk_view *view = &candidate->views[side];
    const oracle_format format = oracle_read_format(view->format);
    /* A view's format has to go on describing its items. */
    if (bk_uses(candidate, BK_USES_SHAPE) && (!format.is_valid || format.size != view->itemsize))
        return false;
    if (bk_attempt(s, candidate))
        return true;
    if (side == 0 && bk_has_side(candidate, 1) &&
        strcmp(bk_best(s)->src.format, candidate->dst.format) == 0) {
        memcpy(candidate->dst.format, view->format, sizeof view->format);
        return bk_attempt(s, candidate);
    }
    /* The values that went may have come before the one that matters. */
    const uint64_t lost = oracle_read_format(bk_best_view(s, side)->format).values - format.values;
    if (lost == 0 || lost > (uint64_t)candidate->number)
        return false;
    candidate->number -= (int64_t)lost;
    return bk_attempt(s, candidate);
}

static bool try_replacing(bk_shrinker *s, int side, size_t start, size_t count, const char *text) {
    bk_case candidate = *bk_best(s);
    return splice(candidate.views[side].format, start, count, text) &&
           try_text(s, &candidate, side);
}

/* Takes away the T{ at `start` and each } after it in turn. */
static bool try_unwrapping(bk_shrinker *s, int side, size_t start) {
    const char *format = bk_best_view(s, side)->format;
    for (const char *close = strchr(format + start, '}'); close; close = strchr(close + 1, '}')) {
        bk_case candidate = *bk_best(s);
        char *text = candidate.views[side].format;
        if (splice(text, (size_t)(close - format), 1, "") && splice(text, start, 2, "") &&
            try_text(s, &candidate, side))
            return true;
    }
    return false;
}

typedef struct number_move {
    int side;
    size_t start;
} number_move;

static size_t digits_at(const char *text) {
    return strspn(text, "0123456789");
}

static bool propose_number(bk_shrinker *s, const void *context, int64_t value) {
    const number_move *move = context;
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, value);
    const size_t count = digits_at(bk_best_view(s, move->side)->format + move->start);
    return try_replacing(s, move->side, move->start, count, digits);
}

static void try_listed(bk_shrinker *s, const bk_listed_format *listed) {
    bk_case candidate = *bk_best(s);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        bk_view *view = &candidate.views[side];
        if (bk_has_side(&candidate, side) && view->itemsize == listed->size)
            snprintf(view->format, sizeof view->format, "%s", listed->text);
    }
    bk_attempt(s, &candidate);
}

void bk_shrink_format(bk_shrinker *s, int side) {
    const char *format = bk_best_view(s, side)->format;
    const bk_limits *limits = bk_best_limits(s);
    for (int i = 0; i < limits->format_count; i++)
        try_listed(s, &limits->formats[i]);
    if (side == 0 && bk_best(s)->op == BK_SAME_FORMAT)
        bk_shrink_format_pair(s);
    if (side == 0 && bk_uses(bk_best(s), BK_USES_DATA))
        bk_shrink_data(s);
    if (limits->format_count > 0)
        return;
    for (size_t count = strlen(format); count > 0; count = count > 12 ? count * 3 / 4 : count - 1) {
        for (size_t start = 0; start + count <= strlen(format);)
            start += try_replacing(s, side, start, count, "") ? 0 : count > 24 ? count / 2 : 1;
    }
    for (size_t at = 0; format[at];)
        at += strncmp(format + at, "T{", 2) != 0 || !try_unwrapping(s, side, at);
    for (size_t at = 0; at < strlen(format);
         at += (size_t)bk_max((int64_t)digits_at(format + at), 1)) {
        if (digits_at(format + at))
            bk_lower(s, strtoimax(format + at, NULL, 10), propose_number, &(number_move){side, at});
        else
            try_replacing(s, side, at, 1, "b");
    }
}
