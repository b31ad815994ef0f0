/* Draws formats, and the cases that interpret them. */
#ifndef BK_GENERATE_FORMAT_H
#define BK_GENERATE_FORMAT_H

#include "generate/generate.h"

static inline bool bk_takes_additions(const bk_source *source) {
    return !bk_lacks(source, BC_LACKS_EXTENDED_FORMATS);
}

static inline bool bk_takes_open_rules(const bk_source *source) {
    return source->abilities.promises & BC_PROMISES_FORMAT_RULES;
}

/* The grammar (format.c) */

enum {
    BK_FORMAT_VAST = 1 << 0,     /* any number of values */
    BK_FORMAT_MALFORMED = 1 << 1 /* now and then, if the implementation promises to refuse it */
};

/* From the grammar or from raw bytes, and in either case one that the implementation takes. */
void bk_draw_format(bk_source *source, bk_view *view, unsigned wishes);

/* What bk_draw_format does after BK_RAW_FORMAT. */
void bk_take_format(bk_source *source, bk_view *view, unsigned wishes);

/* Cuts a text back until it is such a format. */
void bk_trim_format(const bk_source *source, char *format, unsigned wishes);

/* Stops at BK_MAX_FORMAT. */
void bk_append(char *format, const char *pattern, ...) BK_PRINTF(2, 3);

/* Spellings (format_atoms.c) */

/* One value or run of padding, whose size is the same on every machine. */
typedef struct bk_atom {
    char mark; /* any but @ */
    char code; /* F and D stand for either spelling of a complex number */
    int64_t size;
} bk_atom;

enum { BK_MAX_ATOMS = 96 };

typedef struct bk_atoms {
    bk_atom at[BK_MAX_ATOMS];
    int count;
} bk_atoms;

/* `length` counts only for s, p and x. Does nothing if the list is full. */
void bk_add_atom(bk_atoms *atoms, char mark, char code, int64_t length);

/* How far a spelling may go. With the struct module's syntax, the first atom's mark is for all. */
typedef enum bk_spelling { BK_SPELL_STRUCT, BK_SPELL_FLAT, BK_SPELL_GROUPED } bk_spelling;

/* One of the many formats that put these atoms end to end. */
void bk_spell(bk_source *source, char *format, const bk_atoms *atoms, bk_spelling spelling);

/* Whole cases (format_pair.c, format_values.c, format_comparison.c) */

void bk_draw_format_pair(bk_source *source, bk_case *c);
void bk_draw_read(bk_source *source, bk_case *c);
void bk_draw_write(bk_source *source, bk_case *c);
void bk_draw_comparison(bk_source *source, bk_case *c);

/* Numbers at which some type rounds, overflows or changes sign. Each is exact in a double, or is a
 * whole number. */
oracle_value bk_draw_whole(bk_source *source);
oracle_value bk_draw_real(bk_source *source);

/* A source of many choices that costs its parent two bytes, so that what is drawn next does not
 * move when they change. Two zeros give only zeros. */
bk_source bk_expand(bk_source *parent, uint8_t *bytes, size_t size);

#endif
