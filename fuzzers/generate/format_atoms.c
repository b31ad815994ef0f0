/* Formats whose layout is chosen first, and their spelling afterwards. */
#include "generate/format.h"

#include <string.h>

bk_source bk_expand(bk_source *parent, uint8_t *bytes, size_t size) {
    uint64_t state = (uint64_t)bk_below(parent, 1 << 16), bits = 0;
    size = state ? size : 0;
    for (size_t i = 0; i < size; i++, bits >>= 8) {
        bits = i % 8 ? bits : bk_random(&state);
        bytes[i] = (uint8_t)bits;
    }
    return (bk_source){.data = bytes, .size = size, .abilities = parent->abilities};
}

static bool has_length(char code) {
    return strchr("spx", code) != NULL;
}

void bk_add_atom(bk_atoms *atoms, char mark, char code, int64_t length) {
    const int64_t size = has_length(code)       ? length
                         : strchr("hHeu", code) ? 2
                         : strchr("iIfw", code) ? 4
                         : strchr("qQdF", code) ? 8
                         : code == 'D'          ? 16
                                                : 1;
    if (atoms->count < BK_MAX_ATOMS)
        atoms->at[atoms->count++] = (bk_atom){mark, code, size};
}

typedef struct speller {
    bk_source *source;
    char *format;
    bk_spelling spelling;
    char mark;
    int names;
} speller;

static void put_mark(speller *s, char mark) {
    if (mark != s->mark)
        bk_append(s->format, "%c", mark);
    s->mark = mark;
}

/* A count before s, p or x would be a length, so those repeat only as a shape. */
static void put_repeats(speller *s, int repeats, bool needs_shape) {
    const bool as_shape =
        needs_shape || (s->spelling == BK_SPELL_GROUPED && bk_one_in(s->source, 3));
    if (repeats > 2 && as_shape && repeats % 2 == 0 && bk_one_in(s->source, 2))
        bk_append(s->format, "(2,%d)", repeats / 2);
    else if (repeats > 1)
        bk_append(s->format, as_shape ? "(%d)" : "%d", repeats);
}

static void put_atom(speller *s, const bk_atom *atom, int repeats) {
    if (s->spelling != BK_SPELL_STRUCT)
        put_mark(s, atom->mark);
    put_repeats(s, repeats, has_length(atom->code));
    if (has_length(atom->code) && atom->size != 1)
        bk_append(s->format, "%" PRId64, atom->size);
    if (strchr("FD", atom->code) && !bk_one_in(s->source, 4))
        bk_append(s->format, "Z%c", atom->code == 'F' ? 'f' : 'd');
    else
        bk_append(s->format, "%c", atom->code);
}

static bool are_alike(const bk_atom *a, const bk_atom *b) {
    return a->mark == b->mark && a->code == b->code && a->size == b->size;
}

static int count_repeats(const bk_atom *atoms, int count, int period) {
    int run = period;
    while (run < count && are_alike(&atoms[run], &atoms[run - period]))
        run++;
    return run / period;
}

/* The period that repeats over the most atoms, from the one drawn upwards. */
static int draw_period(speller *s, const bk_atom *atoms, int count) {
    int best = (int)bk_between(s->source, 1, bk_min(count, 4)), covered = 0;
    for (int period = best; period <= count / 2; period++) {
        const int repeats = count_repeats(atoms, count, period);
        if (repeats > 1 && repeats * period > covered) {
            best = period;
            covered = repeats * period;
        }
    }
    return best;
}

static void put_atoms(speller *s, const bk_atom *atoms, int count, int depth) {
    const bool may_group = s->spelling == BK_SPELL_GROUPED;
    while (count > 0) {
        const bool as_record = may_group && depth < 3 && bk_one_in(s->source, 2);
        const int period = as_record ? draw_period(s, atoms, count) : 1;
        int repeats =
            may_group || !has_length(atoms->code) ? count_repeats(atoms, count, period) : 1;
        if (repeats > 1 && bk_one_in(s->source, 4))
            repeats = (int)bk_between(s->source, 1, repeats);
        if (as_record) {
            put_repeats(s, repeats, false);
            bk_append(s->format, "T{");
            put_atoms(s, atoms, period, depth + 1);
            bk_append(s->format, "}");
        } else {
            put_atom(s, atoms, repeats);
        }
        if (s->spelling != BK_SPELL_STRUCT && bk_one_in(s->source, 6))
            bk_append(s->format, ":f%d:", s->names++);
        atoms += (ptrdiff_t)repeats * period;
        count -= repeats * period;
    }
}

/* Atoms of one size in the machine's order lie end to end under @ too. */
static bool needs_no_mark(const bk_atoms *atoms) {
    bool needless = true;
    for (int i = 0; i < atoms->count; i++)
        needless &= strchr("=^", atoms->at[i].mark) && atoms->at[i].mark == atoms->at[0].mark &&
                    atoms->at[i].size == atoms->at[0].size;
    return needless;
}

void bk_spell(bk_source *source, char *format, const bk_atoms *atoms, bk_spelling spelling) {
    speller s = {source, format, spelling, '@', 0};
    format[0] = '\0';
    if (atoms->count == 0)
        return;
    if (needs_no_mark(atoms) && !bk_one_in(source, 3)) {
        s.mark = atoms->at[0].mark;
        bk_append(format, "%s", bk_one_in(source, 8) ? "@" : "");
    }
    if (spelling == BK_SPELL_STRUCT)
        put_mark(&s, atoms->at[0].mark);
    put_atoms(&s, atoms->at, atoms->count, 0);
}

/* No pointers, since an implementation may follow them, and their size varies. */
static char draw_code_of_size(bk_source *source, int64_t size, bool additions) {
    static const char *const codes[][2] = {[1] = {"Bbc?", "Bbc?"},
                                           [2] = {"hHe", "hHeu"},
                                           [4] = {"iIf", "iIfw"},
                                           [8] = {"qQd", "qQdF"}};
    const char *choices = codes[size][additions];
    return choices[bk_below(source, (int64_t)strlen(choices))];
}

/* Records that the reader has to pad, as on every machine. */
static bool draw_aligned(bk_source *source, char *format, int64_t size) {
    static const struct {
        const char *text;
        int64_t size;
    } records[] = {{"T{hb}", 4},   {"T{i:a:B:b:}", 8},     {"T{bT{bi}}", 12},     {"T{b(2)h}", 6},
                   {"T{?Zf}", 12}, {"T{b:r:b:g:b:b:}", 3}, {"T{(3)f:xyz:c}", 16}, {"T{bw}", 8}};
    const int64_t choice = bk_below(source, BK_COUNT(records));
    if (size % records[choice].size != 0)
        return false;
    if (size != records[choice].size)
        bk_append(format, "(%" PRId64 ")", size / records[choice].size);
    bk_append(format, "%s", records[choice].text);
    return true;
}

void bk_draw_format_of_size(bk_source *source, char *format, int64_t size) {
    uint8_t bytes[48];
    bk_source choices = bk_expand(source, bytes, sizeof bytes);
    format[0] = '\0';
    const bool additions = bk_one_in(&choices, 3) && bk_takes_additions(&choices);
    if (additions && bk_one_in(&choices, 2) && draw_aligned(&choices, format, size))
        return;
    bk_atoms atoms;
    atoms.count = 0;
    char mark = BK_PICK_CHAR(&choices, "====<>!");
    const bool is_number = size == 1 || size == 2 || size == 4 || size == 8;
    if (is_number && !bk_one_in(&choices, 4)) {
        bk_add_atom(&atoms, mark, draw_code_of_size(&choices, size, additions), 0);
        size = 0;
    }
    for (int64_t fields = bk_below(&choices, 4); fields > 0; fields--) {
        const int64_t field = 1 << bk_below(&choices, 4);
        if (additions && bk_one_in(&choices, 3))
            mark = BK_PICK_CHAR(&choices, "^=<>!");
        const char code = draw_code_of_size(&choices, field, additions);
        for (int64_t repeats = bk_between(&choices, 1, 4); repeats > 0 && field <= size;
             repeats--) {
            bk_add_atom(&atoms, mark, code, 0);
            size -= field;
        }
    }
    if (size > 0 || atoms.count == 0)
        bk_add_atom(&atoms, mark, BK_PICK_CHAR(&choices, "ssx"), size);
    bk_spell(&choices, format, &atoms, additions ? BK_SPELL_GROUPED : BK_SPELL_STRUCT);
}
