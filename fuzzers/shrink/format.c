/* Moves on the text of a format. */
#include "shrink/shrinker.h"

#include <string.h>

/* A view's format has to go on describing its items. */
static bool still_fits(const bk_case *c, const bk_view *view) {
    int64_t size;
    return !bk_uses(c, BK_USES_SHAPE) ||
           (oracle_format_size(view->format, &size) == ORACLE_STRUCT_SYNTAX &&
            size == view->itemsize);
}

static bool try_replacing(bk_shrinker *s, int side, size_t start, size_t count, const char *text) {
    bk_case candidate = *bk_best(s);
    bk_view *view = bk_side_view(&candidate, side);
    const char *old = bk_best_view(s, side)->format;
    if (start + count > strlen(old) || strlen(text) > count)
        return false;
    memcpy(view->format + start, text, strlen(text));
    memcpy(view->format + start + strlen(text), old + start + count,
           strlen(old + start + count) + 1);
    return still_fits(&candidate, view) && bk_attempt(s, &candidate);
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

void bk_shrink_format(bk_shrinker *s, int side) {
    const char *format = bk_best_view(s, side)->format;
    for (size_t count = strlen(format); count > 0; count = count > 8 ? count / 2 : count - 1) {
        for (size_t start = 0; start + count <= strlen(format);)
            start += try_replacing(s, side, start, count, "") ? 0 : count > 8 ? count : 1;
    }
    for (size_t at = 0; format[at]; at += (size_t)bk_max((int64_t)digits_at(format + at), 1)) {
        if (digits_at(format + at))
            bk_lower(s, strtoimax(format + at, NULL, 10), propose_number, &(number_move){side, at});
        else
            try_replacing(s, side, at, 1, "b");
    }
}
