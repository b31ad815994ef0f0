/* New inputs that owe nothing to an earlier one. Unlike the choices that bk_decode reads, all of
 * this is free to change, since what it adds is written as a whole case. */
#include "case/history.h"
#include "case/limits.h"
#include "generate/one_array.h"
#include "generate/plain.h"
#include "generate/setting.h"
#include "generate/sweep.h"
#include "generate/whole.h"
#include "mutate/moves.h"
#include "targets/target.h"

#include <string.h>

enum { CHOICES = 256 };

/* One in so many. The rest of the cost of settings is that equal items hide misplaced ones. */
typedef struct odds {
    unsigned plain, large, contents, places, history;
} odds;

/* An engine runs far fewer fresh inputs, and its budget keeps the large ones in check. */
static const odds of_sampling = {4, 256, 8, 10, 20}, of_an_engine = {2, 24, 4, 5, 6};

void bk_random_input(uint8_t input[static BK_RANDOM_INPUT], const bk_target *target, uint64_t seed,
                     uint64_t number) {
    uint64_t state = bk_hash(bk_random(&seed), target->name, strlen(target->name)) + number;
    state = bk_random(&state);
    bk_random_bytes(&state, input, BK_RANDOM_INPUT);
}

/* A call whose choices differ in one byte. It suits operations that the mutator has no moves for.
 */
static void add_call_of_like_choices(bk_source *source, bk_case *c, const bk_target *target,
                                     const uint8_t *input, size_t size) {
    uint8_t choices[BK_RANDOM_INPUT];
    memcpy(choices, input, sizeof choices);
    const int64_t at = bk_below(source, (int64_t)size);
    choices[at] = (uint8_t)bk_byte(source);
    bk_earlier earlier = {.same_memory = !bk_one_in(source, 3), .times = 1};
    bk_decode(&earlier.call, target, &source->abilities, choices, sizeof choices);
    bk_add_earlier(c, &earlier);
}

typedef struct plan {
    bool is_plain, is_large, is_one_array, has_contents, has_places, has_history;
} plan;

static plan draw_plan(bk_source *source, const bk_target *target, const odds *one_in) {
    const unsigned uses = bk_operations[bk_only_operation(target)]->uses;
    const bool has_items = uses & BK_USES_CONTENTS, overlaps = bk_is_overlap_target(target);
    plan p = {.is_plain = bk_one_in(source, one_in->plain) && target->is_swept && has_items};
    if (!source->abilities.takes_settings || (target->promises & BC_PROMISES_VALIDATION))
        return p;
    p.is_one_array = overlaps && !bk_one_in(source, 3);
    p.is_large = bk_one_in(source, one_in->large) && has_items && (target->is_swept || overlaps);
    /* Fast paths are where values, places and history matter most. */
    const unsigned boost = p.is_plain || p.is_large ? 2 : 1;
    p.has_contents = bk_one_in(source, one_in->contents / boost) && (uses & BK_USES_VALUES);
    p.has_places = bk_one_in(source, one_in->places / boost) && has_items;
    p.has_history = bk_one_in(source, one_in->history / boost);
    return p;
}

/* Returns how many of the input's choices it took. */
static size_t draw_call(bk_case *c, plan p, const bk_target *target, const bk_abilities *abilities,
                        const uint8_t *input) {
    if (!p.is_plain && !p.is_large && !p.is_one_array)
        return bk_decode(c, target, abilities, input, BK_RANDOM_INPUT);
    bk_source source = {input, BK_RANDOM_INPUT, *abilities};
    bk_start_case(&source, c, target, bk_only_operation(target), bk_byte(&source));
    if (c->overlaps)
        bk_draw_views_of_one_array(&source, c, p.is_large);
    else
        bk_draw_plain_transfer(&source, c, p.is_large);
    bk_tidy_case(&source, c, false);
    return 0;
}

static size_t draw_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                         const bk_abilities *abilities, const odds *one_in) {
    uint64_t state = bk_hash(0, input + BK_RANDOM_INPUT - sizeof state, sizeof state);
    uint8_t choices[CHOICES];
    bk_random_bytes(&state, choices, sizeof state);
    const plan p = draw_plan(&(bk_source){choices, sizeof state, *abilities}, target, one_in);
    if (!memchr(&p, true, sizeof p))
        return BK_RANDOM_INPUT;
    bk_case c;
    const size_t used = draw_call(&c, p, target, abilities, input);
    if (bk_case_flaw(&c) || (p.has_history && !bk_is_usable(&c, abilities)))
        return BK_RANDOM_INPUT;

    bk_random_bytes(&state, choices, sizeof choices);
    bk_source source = {choices, sizeof choices, bk_abilities_for(&c, abilities)};
    if (p.has_contents && bk_uses(&c, BK_USES_VALUES))
        bk_draw_contents(&source, &c);
    if (p.has_places && bk_uses(&c, BK_USES_CONTENTS) &&
        !(bk_one_in(&source, 2) && bk_draw_row_order(&source, &c)))
        bk_draw_page_offsets(&source, &c);
    if (p.has_history && bk_has_numbers(target, &c))
        bk_draw_earlier_calls(&source, &c);
    else if (p.has_history)
        add_call_of_like_choices(&source, &c, target, input, used);

    uint8_t whole[BK_MAX_INPUT];
    const size_t size = bk_case_excuse(&c, abilities) ? 0 : bk_write_whole(whole, sizeof whole, &c);
    memcpy(input, whole, size);
    return size ? size : BK_RANDOM_INPUT;
}

size_t bk_fresh_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                      const bk_abilities *abilities, uint64_t *state) {
    bk_random_bytes(state, input, BK_RANDOM_INPUT);
    return draw_input(input, target, abilities, &of_an_engine);
}

static size_t draw_swept(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                         const bk_abilities *abilities, uint64_t number) {
    bk_source source = {input, BK_RANDOM_INPUT, *abilities};
    bk_case c;
    bk_start_case(&source, &c, target, bk_only_operation(target), 0);
    if (!bk_sweep(&c, number))
        return 0;
    c.first_byte = bk_is_kernel(&c) ? bk_byte(&source) : c.first_byte;
    bk_tidy_case(&source, &c, true);
    return bk_is_usable(&c, abilities) ? bk_write_whole(input, BK_MAX_INPUT, &c) : 0;
}

size_t bk_numbered_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                         const bk_abilities *abilities, uint64_t seed, uint64_t number) {
    enum { PAST_ANY_SWEEP = 1 << 16 };
    bk_random_input(input, target, seed, number);
    const bool is_sweep_s_turn = target->is_swept && number % 2 == 0 && number < PAST_ANY_SWEEP;
    const size_t size = is_sweep_s_turn ? draw_swept(input, target, abilities, number / 2) : 0;
    return size ? size : draw_input(input, target, abilities, &of_sampling);
}
