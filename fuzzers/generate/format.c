#include "generate/generate.h"

#include <stdarg.h>
#include <string.h>

BK_PRINTF(2, 3) static void append(char *format, const char *pattern, ...) {
    const size_t length = strlen(format);
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(format + length, BK_MAX_FORMAT + 1 - length, pattern, arguments);
    va_end(arguments);
}

static void draw_count(bk_source *source, char *format) {
    static const int bits[] = {7, 8, 15, 16, 31, 32, 40, 56};
    const unsigned kind = bk_byte(source);
    if (kind < 140)
        return;
    if (kind < 220) {
        append(format, "%d", (int)bk_below(source, 10));
    } else if (kind < 240) {
        append(format, "%d", (int)bk_below(source, 1200));
    } else if (kind < 246) {
        append(format, "0%d", (int)bk_below(source, 20));
    } else {
        const int64_t power = (int64_t)1 << BK_PICK(source, bits);
        append(format, "%" PRId64, power + bk_between(source, -1, 1));
    }
}

static void draw_space(bk_source *source, char *format) {
    if (bk_one_in(source, 12))
        append(format, "%c", BK_PICK_CHAR(source, "   \t\n\r\v\f"));
}

void bk_draw_format(bk_source *source, char *format) {
    static const int lengths[] = {1, 2, 3, 2, 1, 4, 2, 3, 5, 6, 1, 2, 3, 9, 14, 0};
    format[0] = '\0';
    if (bk_one_in(source, 2))
        append(format, "%c", BK_PICK_CHAR(source, "@=<>!"));
    const bool native = format[0] == '\0' || format[0] == '@';
    for (int left = BK_PICK(source, lengths); left > 0; left--) {
        draw_space(source, format);
        draw_count(source, format);
        if (native)
            append(format, "%c", BK_PICK_CHAR(source, "BbhHiIlLqQfde?cxspnNP"));
        else
            append(format, "%c", BK_PICK_CHAR(source, "BbhHiIlLqQfde?cxsp"));
    }
    draw_space(source, format);
}

static char draw_code_of_size(bk_source *source, int64_t size) {
    switch (size) {
    case 1:
        return BK_PICK_CHAR(source, "Bbc?");
    case 2:
        return BK_PICK_CHAR(source, "hHe");
    case 4:
        return BK_PICK_CHAR(source, "iIf");
    default:
        return BK_PICK_CHAR(source, "qQd");
    }
}

void bk_draw_format_of_size(bk_source *source, char *format, int64_t size) {
    format[0] = '\0';
    const bool is_number = size == 1 || size == 2 || size == 4 || size == 8;
    const int64_t style = bk_below(source, 4);
    if (style >= 2)
        append(format, "%c", BK_PICK_CHAR(source, "=<>!"));
    if (is_number && style < 3) {
        append(format, "%c", draw_code_of_size(source, size));
        return;
    }
    for (int fields = style >= 2 ? 3 : 0; fields > 0 && size > 0; fields--) {
        const int64_t field = 1 << bk_below(source, 4);
        if (field <= size) {
            append(format, "%c", draw_code_of_size(source, field));
            size -= field;
        }
    }
    if (size > 0 || strlen(format) <= 1)
        append(format, "%" PRId64 "%c", size, BK_PICK_CHAR(source, "sBx"));
}

void bk_damage_format(bk_source *source, char *format) {
    static const char *const endings[] = {"3",
                                          "y",
                                          "}",
                                          ")",
                                          "-1i",
                                          "\xc3\xa9",
                                          "9223372036854775807q",
                                          "9223372036854775807s9223372036854775807s",
                                          "18446744073709551617b",
                                          "2305843009213693952q"};
    append(format, "%s", BK_PICK(source, endings));
}

static bool is_admissible(const bk_source *source, const char *format) {
    int64_t size;
    const oracle_syntax syntax = oracle_format_size(format, &size);
    return syntax == ORACLE_STRUCT_SYNTAX ||
           (syntax == ORACLE_MALFORMED && (source->abilities.promises & BC_PROMISES_VALIDATION));
}

void bk_take_format(bk_source *source, char *format) {
    size_t length = 0;
    while (length < BK_MAX_FORMAT && (format[length] = (char)bk_byte(source)) != '\0')
        length++;
    for (format[length] = '\0'; !is_admissible(source, format);)
        format[--length] = '\0';
}
