#include "mutate/mutate.h"

#include "case/history.h"
#include "case/limits.h"
#include "generate/whole.h"
#include "mutate/moves.h"

#include <string.h>

enum { MOST_TRIES = 8, CHOICES = 512 };

typedef struct forebear {
    const uint8_t *input;
    size_t size;
    bk_case c;
    const bk_clues *clues;
    bool is_lead;
} forebear;

typedef struct mutant {
    uint8_t bytes[BK_MAX_INPUT];
    size_t size;
    bk_origin origin;
    bk_prospect prospect;
    bk_site *site;  /* whose comparison a lead followed, or NULL */
    int64_t wanted; /* the constant that a lead was compared with, or 0 */
} mutant;

static void draw_afresh(const bk_mutator *mutator, uint64_t *state, mutant *m) {
    m->origin = BK_BY_CHANCE;
    m->prospect = BK_AS_FRESH;
    m->size = bk_fresh_input(m->bytes, mutator->target, &mutator->abilities, state);
}

/* A changed choice may ask for more of them, so random ones follow. */
static void change_choices(const bk_mutator *mutator, bk_source *source, uint64_t *state,
                           mutant *m) {
    if (mutator->mutate_bytes && bk_one_in(source, 2)) {
        m->size = mutator->mutate_bytes(m->bytes, m->size, (size_t)BK_RANDOM_INPUT * 2);
        return;
    }
    for (int64_t left = bk_between(source, 1, 3); left > 0 && m->size > 0; left--) {
        const int64_t at = bk_below(source, (int64_t)m->size);
        m->bytes[at] = (uint8_t)bk_byte(source);
    }
    if (m->size < BK_RANDOM_INPUT) {
        bk_random_bytes(state, m->bytes + m->size, BK_RANDOM_INPUT - m->size);
        m->size = BK_RANDOM_INPUT;
    }
}

/* Earlier calls matter for being like the last one, so they seldom outlive a change to it. */
static void renew_history(bk_source *source, bk_case *c, bool is_changed) {
    if (is_changed && bk_has_history(c) && bk_one_in(source, 4))
        return;
    const bool has_some = !is_changed || bk_one_in(source, bk_has_history(c) ? 2 : 24);
    bk_forget_history(c);
    if (has_some && source->abilities.takes_settings && bk_is_usable(c, &source->abilities))
        bk_draw_earlier_calls(source, c);
}

static void change_history(bk_source *source, const forebear *parent, mutant *m) {
    bk_case c = parent->c;
    renew_history(source, &c, false);
    m->size = bk_write_whole(m->bytes, sizeof m->bytes, &c);
}

static void change_numbers(bk_source *source, const forebear *parent, mutant *m) {
    bk_case c = parent->c;
    const bk_comparison *followed = bk_one_in(source, parent->is_lead ? 8 : 2)
                                        ? NULL
                                        : bk_follow_comparison(source, parent->clues, &c);
    const bool by_lead = followed && parent->is_lead && bk_is_open(followed->site);
    if (!followed)
        bk_move(source, parent->clues, &c);
    if (by_lead)
        m->origin = BK_BY_LEAD;
    m->site = by_lead ? followed->site : NULL;
    m->wanted = by_lead && followed->is_constant ? followed->wanted : 0;
    while (bk_one_in(source, parent->is_lead ? 16 : 4))
        bk_move(source, parent->clues, &c);
    bk_tidy_case(source, &c, bk_one_in(source, 4));
    renew_history(source, &c, true);
    m->size = bk_write_whole(m->bytes, sizeof m->bytes, &c);
}

/* The input of size_from_format may be the format itself. */
static void change_text(const bk_mutator *mutator, bk_source *source, const forebear *parent,
                        mutant *m) {
    enum { HEAD = 2 };
    char format[BK_MAX_FORMAT + 1];
    memcpy(format, parent->c.src.format, sizeof format);
    if (mutator->mutate_bytes && bk_one_in(source, 4))
        format[mutator->mutate_bytes((uint8_t *)format, strlen(format), BK_MAX_FORMAT)] = '\0';
    else
        bk_edit_format(source, parent->clues, format);
    m->bytes[0] = (uint8_t)parent->c.variant;
    m->bytes[1] = BK_RAW_FORMAT;
    m->size = HEAD + strlen(format);
    memcpy(m->bytes + HEAD, format, m->size - HEAD);
}

static void propose(const bk_mutator *mutator, uint64_t *state, const forebear *parent, mutant *m) {
    uint8_t choices[CHOICES];
    bk_random_bytes(state, choices, sizeof choices);
    bk_source source = {choices, sizeof choices, bk_abilities_for(&parent->c, &mutator->abilities)};
    const bk_target *target = mutator->target;
    const bool prefers_choices = !parent->is_lead && bk_one_in(&source, 6);
    const bool has_choices = bk_holds_choices(target, m->bytes, m->size);
    /* The moves are for valid calls, and a whole case may be any. */
    const bool has_numbers = bk_has_numbers(target, &parent->c) && !bk_case_flaw(&parent->c);
    if ((!parent->is_lead && bk_one_in(&source, 3)) || (!has_choices && !has_numbers))
        draw_afresh(mutator, state, m);
    else if (has_numbers && source.abilities.takes_settings && bk_one_in(&source, 12))
        change_history(&source, parent, m);
    else if (has_numbers && (!has_choices || !prefers_choices))
        change_numbers(&source, parent, m);
    else if (parent->c.op == BK_SIZE_FROM_FORMAT && !prefers_choices)
        change_text(mutator, &source, parent, m);
    else
        change_choices(mutator, &source, state, m);
}

/* A small constant that makes a huge case was most likely put in the wrong place. */
static bool has_grown_by_chance(const forebear *parent, const mutant *m, const bk_case *c) {
    enum { OTHER_FACTORS = 4096 };
    const int64_t len = bk_main_view(c)->len;
    return len / 2 > bk_main_view(&parent->c)->len && len / OTHER_FACTORS >= bk_abs(m->wanted);
}

/* The simplest input, if nothing else can be afforded. */
static void find_child(bk_mutator *mutator, const forebear *parent, mutant *m, size_t max_size,
                       uint64_t state) {
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        m->origin = BK_BY_DESCENT;
        m->prospect = BK_IF_NEWS;
        m->site = NULL;
        m->wanted = 0;
        m->size = parent->size;
        memcpy(m->bytes, parent->input, parent->size);
        propose(mutator, &state, parent, m);
        bk_case c;
        m->size = bk_decode(&c, mutator->target, &mutator->abilities, m->bytes,
                            m->size < max_size ? m->size : max_size);
        if (has_grown_by_chance(parent, m, &c))
            m->origin = BK_BY_CHANCE;
        if (c.op != BK_SIZE_FROM_FORMAT &&
            (!bk_has_numbers(mutator->target, &c) || bk_main_view(&c)->len == 0))
            m->prospect = BK_NO_PROSPECT;
        if (m->size > 0 && bk_afford(&mutator->budget, &c, m->origin))
            return;
        /* What cannot be afforded yet has not been tried. */
        if (m->site && m->origin == BK_BY_LEAD)
            m->site->attempts--;
    }
    m->bytes[0] = 0;
    m->size = 1;
}

size_t bk_mutate(bk_mutator *mutator, uint8_t *data, size_t size, size_t max_size, uint64_t seed) {
    static const bk_clues none;
    if (max_size == 0)
        return 0;
    bk_settle(&mutator->budget);
    bk_note_comparisons(&mutator->leads, mutator->budget.is_large);
    const bk_lead *lead =
        bk_has_time_for_leads(&mutator->budget) ? bk_take_lead(&mutator->leads) : NULL;
    const uint8_t *input = lead ? lead->input : data;
    size = (size_t)bk_min((int64_t)(lead ? lead->size : size), BK_MAX_INPUT);

    forebear parent;
    parent.is_lead = lead != NULL;
    parent.clues = lead ? &lead->clues : bk_find_clues(&mutator->leads, data, size);
    bk_decode(&parent.c, mutator->target, &mutator->abilities, input, size);
    const bool is_studied = !parent.clues && size > 0 && size <= max_size &&
                            bk_afford(&mutator->budget, &parent.c, BK_BY_DESCENT);
    bk_prospect prospect = BK_AS_STUDIED;
    if (!is_studied) {
        mutant child;
        parent.clues = parent.clues ? parent.clues : &none;
        parent.input = input;
        parent.size = size;
        find_child(mutator, &parent, &child, max_size, seed);
        size = child.size;
        prospect = child.prospect;
        memcpy(data, child.bytes, size);
    }
    bk_note_input(&mutator->leads, data, size, prospect);
    return size;
}
