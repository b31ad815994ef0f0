/* Two formats that mean the same, or nearly so. */
#include "generate/format.h"

#include <string.h>

static void draw_atom(bk_source *source, bk_atoms *atoms, char mark) {
    const char code = "bihBxqdsfHcp?eFw"[bk_below(source, bk_takes_additions(source) ? 16 : 14)];
    bk_add_atom(atoms, mark, code, strchr("spx", code) ? bk_between(source, 1, 3) : 0);
}

/* Repeats stretches of what is there already, so that periods lie inside periods. */
static void draw_atoms(bk_source *source, bk_atoms *atoms) {
    char mark = BK_PICK_CHAR(source, "=<>!");
    for (int64_t rounds = bk_between(source, 1, 3); rounds > 0; rounds--) {
        for (int64_t fresh = bk_between(source, 1, 3); fresh > 0; fresh--) {
            if (bk_takes_additions(source) && bk_one_in(source, 10))
                mark = BK_PICK_CHAR(source, "^=<>!");
            draw_atom(source, atoms, mark);
        }
        const int period = (int)bk_between(source, 1, atoms->count);
        for (int64_t more = bk_below(source, 24); more > 0 && atoms->count < BK_MAX_ATOMS; more--) {
            atoms->at[atoms->count] = atoms->at[atoms->count - period];
            atoms->count++;
        }
    }
}

/* Changes that keep the size are the hard ones to see. */
static void change_atom(bk_source *source, bk_atoms *atoms) {
    static const char letters[] = "bBhHiIqQdfsp?cexFw", others[] = "BbHeIfQdFips?bhsdI";
    bk_atom *atom = &atoms->at[bk_below(source, atoms->count)];
    const int64_t change = bk_below(source, 4);
    if (change == 0 && atom > atoms->at) {
        const bk_atom before = atom[-1];
        atom[-1] = *atom;
        *atom = before;
    } else if (change == 1) {
        atom->mark = BK_PICK_CHAR(source, "=<>!");
    } else if (change == 2) {
        atom->code = 'x';
    } else {
        atom->code = others[strchr(letters, atom->code) - letters];
    }
}

static void draw_spellings(bk_source *source, bk_case *c) {
    const bk_spelling spelling = bk_takes_additions(source) ? BK_SPELL_GROUPED : BK_SPELL_STRUCT;
    bk_atoms atoms = {0};
    draw_atoms(source, &atoms);
    uint8_t bytes[256];
    bk_source choices = bk_expand(source, bytes, sizeof bytes);
    bk_spell(&choices, c->src.format, &atoms, spelling);
    if (bk_one_in(source, 2))
        change_atom(source, &atoms);
    choices = bk_expand(source, bytes, sizeof bytes);
    bk_spell(&choices, c->dst.format, &atoms, spelling);
}

/* Replaces the first piece of text, from a place on, that has a synonym or a near one. */
static void draw_paraphrase(bk_source *source, char *format) {
    static const char *const pairs[][2] = {
        {"l", "q"},   {"l", "i"},     {"L", "N"},    {"n", "q"},  {"Q", "L"},    {"P", "&b"},
        {"P", "Q"},   {"O", "P"},     {"c", "s"},    {"s", "p"},  {"F", "Zf"},   {"Zd", "D"},
        {"Zf", "ff"}, {"w", "I"},     {"u", "H"},    {"?", "B"},  {"x", "B"},    {"b", "bx"},
        {"B", "8t"},  {"t", "t0x"},   {"t", "t0t"},  {"@", "^"},  {"^", "="},    {"=", "<"},
        {"<", ">"},   {">", "!"},     {"T{", "T{^"}, {"}", "x}"}, {"i", "T{i}"}, {"2", "(2)"},
        {",", ")("},  {"3t", "(3)t"}, {"h", "<h"},   {"d", ">d"}, {"", "^"},     {"", "<"}};
    const size_t start = (size_t)bk_below(source, BK_COUNT(pairs));
    for (size_t i = 0; i < BK_COUNT(pairs); i++) {
        const char *const *pair = pairs[(start + i) % BK_COUNT(pairs)];
        char *at = strstr(format, pair[0]), rest[BK_MAX_FORMAT + 1];
        if (!at)
            continue;
        snprintf(rest, sizeof rest, "%s", at + strlen(pair[0]));
        *at = '\0';
        bk_append(format, "%s%s", pair[1], rest);
        return;
    }
}

void bk_draw_format_pair(bk_source *source, bk_case *c) {
    c->src.has_format = c->dst.has_format = true;
    const unsigned kind = bk_byte(source);
    if (kind < 140) {
        draw_spellings(source, c);
    } else if (kind < 240) {
        bk_draw_format(source, &c->src, 0);
        c->dst = c->src;
        draw_paraphrase(source, c->dst.format);
    } else {
        void (*draw)(bk_source *, bk_view *, unsigned) =
            kind == BK_RAW_FORMAT ? bk_take_format : bk_draw_format;
        draw(source, &c->src, BK_FORMAT_MALFORMED);
        draw(source, &c->dst, BK_FORMAT_MALFORMED);
        return;
    }
    bk_trim_format(source, c->src.format, 0);
    bk_trim_format(source, c->dst.format, 0);
}
