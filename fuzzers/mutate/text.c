/* Edits of a format that keep most of it: an engine's own would rarely leave it well formed. */
#include "mutate/moves.h"

#include <string.h>

#define DIGITS "0123456789"

/* Replaces `count` characters, unless the result would be too long. */
static void splice(char *format, size_t at, size_t count, const char *piece, size_t size) {
    const size_t length = strlen(format);
    if (length - count + size > BK_MAX_FORMAT)
        return;
    memmove(format + at + size, format + at + count, length - at - count + 1);
    memcpy(format + at, piece, size);
}

static void change_count(bk_source *source, const bk_clues *clues, char *format, size_t at) {
    while (at > 0 && strchr(DIGITS, format[at - 1]))
        at--;
    const int64_t small = bk_below(source, 20);
    const int64_t compared = bk_abs(bk_draw_compared_constant(source, clues, 10));
    const int64_t large = bk_draw_magnitude(source, (int)bk_between(source, 1, 40));
    const int64_t counts[] = {small % 4, small, compared + small % 2, large};
    char digits[32];
    const int size = snprintf(digits, sizeof digits, "%" PRId64, BK_PICK(source, counts));
    splice(format, at, strspn(format + at, DIGITS), digits, (size_t)size);
}

static char draw_character(bk_source *source, const bk_clues *clues, const char *format) {
    const int64_t compared = bk_draw_compared_constant(source, clues, 0);
    const int64_t kind = bk_below(source, 4);
    if (kind == 0 && compared >= ' ' && compared <= '~')
        return (char)compared;
    if (kind == 1 && *format)
        return format[bk_below(source, (int64_t)strlen(format))];
    return BK_PICK_CHAR(source, "xcbB?hHiIlLqQnNefdspP ");
}

static void repeat(bk_source *source, char *format, size_t at, size_t count) {
    char piece[BK_MAX_FORMAT];
    memcpy(piece, format + at, count);
    for (int64_t left = bk_draw_magnitude(source, (int)bk_below(source, 9)); left > 0; left--)
        splice(format, at, 0, piece, count);
}

void bk_edit_format(bk_source *source, const bk_clues *clues,
                    char format[static BK_MAX_FORMAT + 1]) {
    const int64_t length = (int64_t)strlen(format);
    const size_t at = (size_t)bk_below(source, length + 1), left = (size_t)length - at;
    const size_t some = (size_t)bk_min(bk_between(source, 1, 3), (int64_t)left);
    const char character = draw_character(source, clues, format);
    const int64_t kind = bk_below(source, 16);
    if (kind < 4) {
        splice(format, at, 0, &character, 1);
    } else if (kind < 7) {
        splice(format, at, left > 0, &character, 1);
    } else if (kind < 11) {
        change_count(source, clues, format, at);
    } else if (kind < 14) {
        splice(format, at, kind == 13 ? left : some, "", 0);
    } else if (kind == 14) {
        const char mark = BK_PICK_CHAR(source, "@=<>!");
        splice(format, 0, strspn(format, "@=<>!^") > 0, &mark, 1);
    } else {
        repeat(source, format, at, some);
    }
}
