/* Formats from the grammar, from damage to it, and from raw bytes. */
#include "generate/format.h"

#include "case/formats.h"

#include <stdarg.h>
#include <string.h>

void bk_append(char *format, const char *pattern, ...) {
    const size_t length = strlen(format);
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(format + length, BK_MAX_FORMAT + 1 - length, pattern, arguments);
    va_end(arguments);
}

typedef struct drawing {
    bk_source *source;
    char *format;
    oracle_standing reach; /* how much of the grammar it uses */
    bool vast;
    char mark;
    int names, fields_left;
} drawing;

static void put(const drawing *d, char c) {
    const size_t length = strlen(d->format);
    if (length < BK_MAX_FORMAT)
        memcpy(d->format + length, (char[]){c, '\0'}, 2);
}

static bool sometimes(const drawing *d, oracle_standing standing, unsigned odds) {
    return d->reach >= standing && bk_one_in(d->source, odds);
}

static void draw_space(const drawing *d, oracle_standing standing) {
    if (sometimes(d, standing, 12))
        put(d, BK_PICK_CHAR(d->source, "   \t\n\r\v\f"));
}

static void draw_mark(drawing *d) {
    d->mark = (char)(d->reach == ORACLE_STRUCT_RULES ? BK_PICK_CHAR(d->source, "@=<>!")
                                                     : BK_PICK_CHAR(d->source, "@=<>!^@^"));
    put(d, d->mark);
}

static void draw_number(const drawing *d) {
    static const int bits[] = {7, 8, 15, 16, 31, 32, 40, 56};
    const unsigned kind = bk_byte(d->source);
    if (kind < 180) {
        bk_append(d->format, "%d", (int)bk_below(d->source, kind < 100 ? 4 : 10));
    } else if (kind < 220) {
        bk_append(d->format, "%d", (int)bk_below(d->source, d->vast ? 1200 : 40));
    } else if (kind < 234) {
        bk_append(d->format, "0%d", (int)bk_below(d->source, 20));
    } else {
        const int64_t power = (int64_t)1 << bits[bk_below(d->source, d->vast ? BK_COUNT(bits) : 2)];
        bk_append(d->format, "%" PRId64, power + bk_between(d->source, -1, 1));
    }
}

static void draw_shape(drawing *d) {
    static const int ndims[] = {1, 1, 2, 2, 1, 3, 2, 4};
    static const int edges[] = {9, 16, 33, 63, 64, 65};
    const bool is_deep = bk_one_in(d->source, 40);
    const int ndim = is_deep ? edges[bk_below(d->source, d->reach == ORACLE_OPEN_RULES ? 6 : 2)]
                             : BK_PICK(d->source, ndims);
    for (int dim = 0; dim < ndim; dim++) {
        put(d, dim ? ',' : '(');
        if (dim < ndim - 4) {
            put(d, '1');
            continue;
        }
        draw_space(d, ORACLE_PEP_RULES);
        draw_number(d);
        draw_space(d, ORACLE_PEP_RULES);
    }
    put(d, ')');
    draw_space(d, ORACLE_OPEN_RULES);
    if (sometimes(d, ORACLE_PEP_RULES, 8))
        draw_mark(d);
}

/* A name may look like anything else in the grammar. */
static void draw_name(drawing *d) {
    static const char *const stems[] = {"a", "f", "x", "field_", "", "T{", "}", "<i", "(2) ", "@"};
    static const char *const odd_names[] = {"", "a0", "\xc3\xa9", "\xff", "\n"};
    draw_space(d, ORACLE_OPEN_RULES);
    if (sometimes(d, ORACLE_OPEN_RULES, 8))
        bk_append(d->format, ":%s:", BK_PICK(d->source, odd_names));
    else
        bk_append(d->format, ":%s%d:", BK_PICK(d->source, stems), d->names++);
}

static void draw_fields(drawing *d, int count);
static void draw_field(drawing *d);

static void draw_record(drawing *d) {
    static const int lengths[] = {1, 2, 2, 3, 2, 3, 4, 0};
    static const int depths[] = {2, 3, 5, 9, 16, 33, 64, 65};
    const int depth = bk_one_in(d->source, 16)
                          ? depths[bk_below(d->source, d->reach == ORACLE_OPEN_RULES ? 8 : 5)]
                          : 1;
    for (int i = 0; i < depth; i++)
        bk_append(d->format, "T{");
    draw_fields(d, BK_PICK(d->source, lengths));
    for (int i = 0; i < depth; i++)
        put(d, '}');
}

static void draw_pointer(drawing *d) {
    static const char *const targets[] = {"i", "d", "x", "&b", "T{bi}", "Zf", "T{}"};
    put(d, '&');
    if (sometimes(d, ORACLE_OPEN_RULES, 2))
        draw_field(d);
    else
        bk_append(d->format, "%s", BK_PICK(d->source, targets));
}

static void draw_type(drawing *d, unsigned kind) {
    static const char *const additions[] = {"Zf", "Zd",  "F",        "D",          "u", "w", "O",
                                            "w",  "X{}", "X{ii->d}", "X{T{i}X{}}", "g", "Zg"};
    const bool native = d->mark == '@' || d->mark == '^';
    if (kind < 130)
        put(d, "BbhHiIlLqQfde?cxspnNP"[bk_below(d->source, native ? 21 : 18)]);
    else if (kind < 180)
        draw_record(d);
    else if (kind < 210)
        bk_append(d->format, "%s", additions[bk_below(d->source, native ? 13 : 11)]);
    else if (kind < 220)
        draw_pointer(d);
    else
        bk_append(d->format, "Ze");
}

/* Bit fields come in runs, since how they pack is what there is to get wrong. */
static void draw_bits(drawing *d) {
    static const int widths[] = {1, 3, 2, 5, 7, 8, 9, 4, 13, 31, 32, 33, 63, 64, 0, 6};
    bk_append(d->format, "%dt", BK_PICK(d->source, widths));
    for (int64_t more = bk_below(d->source, 4); more > 0; more--)
        bk_append(d->format, "%dt", BK_PICK(d->source, widths));
}

static void draw_field(drawing *d) {
    static const int kinds[] = {
        [ORACLE_STRUCT_RULES] = 1, [ORACLE_PEP_RULES] = 220, [ORACLE_OPEN_RULES] = 256};
    const unsigned kind = d->fields_left-- > 0 ? (unsigned)bk_below(d->source, kinds[d->reach]) : 0;
    while (sometimes(d, ORACLE_PEP_RULES, 7))
        draw_shape(d);
    if (kind >= 224) {
        draw_bits(d);
        return;
    }
    if (bk_one_in(d->source, d->reach == ORACLE_STRUCT_RULES ? 2 : 4))
        draw_number(d);
    draw_type(d, kind);
}

static void draw_fields(drawing *d, int count) {
    for (; count > 0; count--) {
        draw_space(d, ORACLE_STRUCT_RULES);
        if (sometimes(d, ORACLE_PEP_RULES, 9))
            draw_mark(d);
        draw_field(d);
        if (sometimes(d, ORACLE_PEP_RULES, 4))
            draw_name(d);
    }
    if (sometimes(d, ORACLE_OPEN_RULES, 16))
        draw_mark(d);
    draw_space(d, ORACLE_STRUCT_RULES);
}

static void draw_grammatical(bk_source *source, char *format, unsigned wishes) {
    static const int lengths[] = {1, 2, 3, 2, 1, 4, 2, 3, 5, 6, 1, 2, 3, 9, 14, 0};
    drawing d = {source, format, .vast = wishes & BK_FORMAT_VAST, .mark = '@', .fields_left = 16};
    const unsigned reach = bk_byte(source);
    if (reach >= 128 && bk_takes_additions(source))
        d.reach =
            reach >= 208 && bk_takes_open_rules(source) ? ORACLE_OPEN_RULES : ORACLE_PEP_RULES;
    if (bk_one_in(source, d.reach == ORACLE_STRUCT_RULES ? 2 : 4))
        draw_mark(&d);
    if (!bk_one_in(source, 32)) {
        draw_fields(&d, BK_PICK(source, lengths));
        return;
    }
    uint8_t bytes[768];
    bk_source many = bk_expand(source, bytes, sizeof bytes);
    d.source = &many;
    d.vast = false;
    draw_fields(&d, (int)bk_between(source, 15, 140));
}

static void damage(bk_source *source, char *format) {
    static const char *const endings[] = {
        "3", "y", "}", ")", "-1i", "\xc3\xa9", "9223372036854775807q",
        "9223372036854775807s9223372036854775807s", "18446744073709551617b", "2305843009213693952q",
        "9223372036854775807s0i", "3 3i",
        /* The rest need the PEP's additions. */
        "T{", "T{i", "T{3}", "i:a", "X{{}", "(2", "(2,3)", "<n", "(4294967296,4294967296)b",
        "4294967296T{4294967296x}", "T{i9223372036854775803x}"};
    const int64_t length = (int64_t)strlen(format);
    if (length == 0 || !bk_one_in(source, 3)) {
        const int64_t choices = bk_takes_additions(source) ? (int64_t)BK_COUNT(endings) : 12;
        bk_append(format, "%s", endings[bk_below(source, choices)]);
        return;
    }
    const int64_t at = bk_below(source, length);
    if (bk_one_in(source, 2))
        format[at] = BK_PICK_CHAR(source, "}{():,&T3 <yZ");
    else
        memmove(format + at, format + at + 1, (size_t)(length - at));
}

static bool is_wanted(const bk_source *source, const char *text, unsigned wishes) {
    const oracle_format format = oracle_read_fields(text, ORACLE_64_BIT, NULL);
    return bk_may_be_given(&format, &source->abilities) &&
           (format.is_valid || (wishes & BK_FORMAT_MALFORMED)) &&
           (format.values <= BK_MAX_VALUES || (wishes & BK_FORMAT_VAST));
}

void bk_trim_format(const bk_source *source, char *format, unsigned wishes) {
    /* Longer steps keep the time linear. */
    for (size_t length = strlen(format); !is_wanted(source, format, wishes); format[length] = '\0')
        length -= 1 + length / 32;
}

void bk_take_format(bk_source *source, bk_view *view, unsigned wishes) {
    size_t length = 0;
    while (length < BK_MAX_FORMAT && (view->format[length] = (char)bk_byte(source)) != '\0')
        length++;
    view->format[length] = '\0';
    view->has_format = true;
    bk_trim_format(source, view->format, wishes);
}

void bk_draw_format(bk_source *source, bk_view *view, unsigned wishes) {
    const unsigned kind = bk_byte(source);
    if (kind == BK_RAW_FORMAT) {
        bk_take_format(source, view, wishes);
        return;
    }
    char *format = view->format;
    format[0] = '\0';
    view->has_format = true;
    draw_grammatical(source, format, wishes);
    if (kind >= 216 && (wishes & BK_FORMAT_MALFORMED) &&
        (source->abilities.promises & BC_PROMISES_VALIDATION))
        damage(source, format);
    else
        wishes &= ~(unsigned)BK_FORMAT_MALFORMED;
    bk_trim_format(source, format, wishes);
}
