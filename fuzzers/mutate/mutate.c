#include "mutate/mutate.h"

#include "mutate/moves.h"

#include <string.h>

enum { MOST_TRIES = 8, CHOICES = 256, FORMAT_CHOICES = 16 };

typedef struct mutant {
    uint8_t bytes[BK_MAX_INPUT];
    size_t size;
    bk_origin origin;
} mutant;

static void draw_afresh(uint64_t *state, mutant *m) {
    m->size = BK_RANDOM_INPUT;
    m->origin = BK_BY_CHANCE;
    bk_random_bytes(state, m->bytes, m->size);
}

/* A changed choice may ask for more of them, so random ones follow. */
static void change_choices(const bk_mutator *mutator, bk_source *source, uint64_t *state,
                           mutant *m) {
    if (mutator->mutate_bytes && bk_one_in(source, 2)) {
        m->size = mutator->mutate_bytes(m->bytes, m->size, BK_RANDOM_INPUT * 2);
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

static void change_numbers(bk_source *source, uint64_t *state, const bk_case *parent, mutant *m) {
    bk_case c = *parent;
    if (bk_one_in(source, 3) && bk_follow_comparison(source, &c))
        m->origin = BK_BY_COMPARISON;
    else
        bk_move(source, &c);
    while (bk_one_in(source, 4))
        bk_move(source, &c);
    m->size = bk_encode(m->bytes, &c);
    bk_random_bytes(state, m->bytes + m->size, FORMAT_CHOICES);
    m->size += FORMAT_CHOICES;
}

/* The input of size_from_format may be the format itself. */
static void change_text(const bk_mutator *mutator, bk_source *source, const bk_case *parent,
                        mutant *m) {
    enum { HEAD = 2 };
    char format[BK_MAX_FORMAT + 1];
    memcpy(format, parent->src.format, sizeof format);
    if (mutator->mutate_bytes && bk_one_in(source, 4))
        format[mutator->mutate_bytes((uint8_t *)format, strlen(format), BK_MAX_FORMAT)] = '\0';
    else
        bk_edit_format(source, format);
    m->bytes[0] = (uint8_t)parent->variant;
    m->bytes[1] = BK_RAW_FORMAT;
    m->size = HEAD + strlen(format);
    memcpy(m->bytes + HEAD, format, m->size - HEAD);
}

static void propose(const bk_mutator *mutator, uint64_t *state, const bk_case *parent, mutant *m) {
    uint8_t choices[CHOICES];
    bk_random_bytes(state, choices, sizeof choices);
    bk_source source = {choices, sizeof choices, mutator->abilities};
    const bk_target *target = mutator->target;
    const bool has_numbers = target->takes_literals && !bk_is_flat(bk_main_view(parent)) &&
                             !(bk_uses(parent, BK_USES_DST) && bk_is_flat(&parent->dst));
    if (bk_one_in(&source, 6))
        draw_afresh(state, m);
    else if (has_numbers && (bk_is_literal(target, m->bytes, m->size) || !bk_one_in(&source, 6)))
        change_numbers(&source, state, parent, m);
    else if (parent->op == BK_SIZE_FROM_FORMAT && !bk_one_in(&source, 6))
        change_text(mutator, &source, parent, m);
    else
        change_choices(mutator, &source, state, m);
}

size_t bk_mutate(bk_mutator *mutator, uint8_t *data, size_t size, size_t max_size, uint64_t seed) {
    size = size < BK_MAX_INPUT ? size : BK_MAX_INPUT;
    bk_case parent, child;
    bk_decode(&parent, mutator->target, &mutator->abilities, data, size);
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        mutant m;
        m.origin = BK_BY_DESCENT;
        m.size = size;
        memcpy(m.bytes, data, size);
        propose(mutator, &seed, &parent, &m);
        m.size = bk_decode(&child, mutator->target, &mutator->abilities, m.bytes,
                           m.size < max_size ? m.size : max_size);
        if (m.origin == BK_BY_DESCENT && bk_main_view(&child)->len / 2 > bk_main_view(&parent)->len)
            m.origin = BK_BY_CHANCE;
        if (m.size > 0 && !bk_case_excuse(&child, &mutator->abilities) &&
            bk_afford(&mutator->budget, &child, m.origin)) {
            memcpy(data, m.bytes, m.size);
            return m.size;
        }
    }
    if (max_size == 0)
        return 0;
    data[0] = 0;
    return 1;
}
