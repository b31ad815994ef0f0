/* Shrinks in stages, each to a fixed point.
 *
 * ISOLATE removes unusual traits and never adds one, so that it does not wander from one fault to
 * another. GENERALIZE, if asked for, also trades traits for plainer ones. What is left explains the
 * failure. MINIMIZE keeps that, and may add extents of 1 or drop every dimension. */
#include "shrink/shrinker.h"

#include "case/history.h"
#include "generate/fit.h"
#include "generate/sweep.h"
#include "mutate/moves.h"
#include "shrink/size.h"

#include <stdlib.h>
#include <string.h>

enum { SEEN_SLOTS = 1 << 16, OTHER_VALUES = 16 };

#define TRAIT(name) BK_BIT(BK_##name)
static const uint64_t spacing =
    TRAIT(NOT_PACKED) | TRAIT(GAPS) | TRAIT(REORDERED) | TRAIT(ITEMS_OVERLAP) | TRAIT(ZERO_STRIDE);
static const uint64_t fewest_items =
    TRAIT(SCALAR) | TRAIT(UNIT_EXTENT) | TRAIT(IDLE_STRIDE) | TRAIT(ODD_ITEMSIZE);

typedef enum stage { ISOLATE, GENERALIZE, MINIMIZE } stage;

struct bk_shrinker {
    const bk_shrink_options *options;
    bk_abilities abilities; /* for its routine */
    bk_shrunk *best;
    bk_traits traits;
    bk_size measure;
    stage stage;
    bool stopped;
    bool needs_values; /* a kernel fails only with some of them */
    int64_t steps, other_failures;
    uint64_t seen[SEEN_SLOTS]; /* hashes of candidates that did not fail alike */
};

const bk_case *bk_best(const bk_shrinker *s) {
    return &s->best->c;
}

const bk_limits *bk_best_limits(const bk_shrinker *s) {
    return bk_limits_of(&s->abilities);
}

const bk_abilities *bk_shrinker_abilities(const bk_shrinker *s) {
    return &s->options->abilities;
}

bool bk_has_stopped(const bk_shrinker *s) {
    return s->stopped;
}

static bool view_may_become(const bk_shrinker *s, uint64_t was, uint64_t is) {
    /* Extents of 1 are no trait among many dimensions, so those that remain of them are not new. */
    const uint64_t hidden = was & TRAIT(MANY_DIMS) ? TRAIT(UNIT_EXTENT) : 0;
    const uint64_t gained = bk_causes((bk_traits){.src = is & ~was & ~hidden}).src;
    if (s->stage != MINIMIZE) {
        const bool may_gap = s->stage == GENERALIZE && (was & (spacing | TRAIT(INDIRECT)));
        return !(gained & ~(may_gap ? TRAIT(GAPS) | TRAIT(NOT_PACKED) : 0));
    }
    /* Gaps may stand in for the dimensions or the order that made the strides what they were. */
    const bool may_gap =
        (was & is & TRAIT(REACH_32K)) || (s->traits.call & TRAIT(NOT_ORDER_C)) || (was & spacing);
    const uint64_t allowed =
        fewest_items | (s->options->generalize && may_gap ? TRAIT(GAPS) | TRAIT(NOT_PACKED) : 0);
    /* What was needed among many items may not be among few, unless their fewness stands in. */
    const uint64_t explained = s->best->cause.src | s->best->cause.dst;
    if (s->options->generalize && !gained && !(is & fewest_items & ~explained))
        return true;
    const uint64_t length = is & TRAIT(REACH_32K) ? 0 : TRAIT(EXTENT_4);
    const uint64_t lost = bk_causes((bk_traits){.src = was & ~is}).src | (was & ~is & length);
    return !(gained & ~allowed) &&
           !(lost & ~(fewest_items | (is & TRAIT(IDLE_STRIDE) ? spacing : 0)));
}

static bool may_become(const bk_shrinker *s, bk_traits traits) {
    const uint64_t was = bk_causes(s->traits).call, is = bk_causes(traits).call;
    const bool may_transpose =
        s->stage == GENERALIZE && ((s->traits.src | s->traits.dst) & TRAIT(FORTRAN));
    const uint64_t gained = is & ~was & ~(may_transpose ? TRAIT(NOT_ORDER_C) : 0);
    const uint64_t may_go = s->options->generalize ? TRAIT(NOT_ORDER_C) : 0;
    return traits.flaw == s->traits.flaw && !gained &&
           (s->stage != MINIMIZE || !(was & ~is & ~may_go)) &&
           view_may_become(s, s->traits.src, traits.src) &&
           view_may_become(s, s->traits.dst, traits.dst);
}

static bool run(bk_shrinker *s, const bk_case *c, bk_verdict *verdict) {
    if (s->stopped || bk_case_problem(c) || bk_case_excuse(c, &s->options->abilities))
        return false;
    s->stopped = !s->options->run(s->options->context, c, verdict);
    return !s->stopped;
}

static void adopt(bk_shrinker *s, const bk_case *c, const bk_verdict *verdict) {
    s->best->c = *c;
    s->best->verdict = *verdict;
    s->traits = bk_traits_of(c);
    s->measure = bk_size_of(c, s->traits);
    s->steps++;
}

static bool is_stray(bk_outcome outcome) {
    return outcome == BK_BAD_READ || outcome == BK_BAD_WRITE || outcome == BK_UNDEFINED ||
           outcome == BK_CRASH || outcome == BK_TABLE_CHANGED;
}

/* What comes of following a wrong pointer is an accident of the layout. */
static bool fails_alike(const bk_shrinker *s, const bk_verdict *verdict) {
    if (bk_same_failure(verdict, &s->best->verdict))
        return true;
    return s->options->generalize && s->stage != ISOLATE &&
           ((s->traits.src | s->traits.dst) & TRAIT(SUBOFFSETS)) &&
           is_stray(s->best->verdict.outcome) &&
           (is_stray(verdict->outcome) || verdict->outcome == BK_WRONG_ITEMS);
}

bool bk_fails_alike(bk_shrinker *s, const bk_case *c) {
    bk_verdict verdict;
    return run(s, c, &verdict) && fails_alike(s, &verdict);
}

static void fit_views(const bk_shrinker *s, bk_case *c) {
    if (!bk_is_limited(&s->abilities) || !bk_uses(c, BK_USES_MEMORY) || s->traits.flaw)
        return;
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        const oracle_view model = bk_model(&c->views[side]);
        if (!bk_has_side(c, side) || bk_is_flat(&c->views[side]) || oracle_view_flaw(&model))
            continue;
        bk_fit_format(&c->views[side], bk_best_limits(s));
        bk_fit_layout(&s->abilities, c, &c->views[side]);
    }
}

/* Whether the candidate is a step forward, should it fail alike. */
static bool is_simpler(const bk_shrinker *s, const bk_case *candidate) {
    const bk_traits traits = bk_traits_of(candidate);
    const bk_size m = bk_size_of(candidate, traits);
    return may_become(s, traits) && bk_is_less(&m, &s->measure, s->stage != MINIMIZE);
}

static bool adopt_if_alike(bk_shrinker *s, const bk_case *candidate) {
    const uint64_t hash = bk_case_hash(candidate);
    bk_verdict verdict;
    if (s->seen[hash % SEEN_SLOTS] == hash || !run(s, candidate, &verdict))
        return false;
    if (!fails_alike(s, &verdict)) {
        s->seen[hash % SEEN_SLOTS] = hash;
        s->other_failures += verdict.outcome != BK_PASSED;
        return false;
    }
    adopt(s, candidate, &verdict);
    return true;
}

/* A cache takes one call for another only while they stay alike. */
static bool adopt_with_like_history(bk_shrinker *s, const bk_case *candidate) {
    if (!bk_has_history(candidate) || !bk_has_same_history(candidate, bk_best(s)))
        return false;
    bk_case followed = *candidate;
    return bk_follow_with_history(&followed, bk_best(s)) && is_simpler(s, &followed) &&
           adopt_if_alike(s, &followed);
}

bool bk_attempt(bk_shrinker *s, bk_case *candidate) {
    if (s->stopped)
        return false;
    if (candidate->overlaps)
        candidate->dst.misalign = 0;
    bk_refit(candidate, bk_best(s));
    fit_views(s, candidate);
    if (!is_simpler(s, candidate))
        return false;
    if (adopt_with_like_history(s, candidate) || adopt_if_alike(s, candidate))
        return true;
    /* In another layout the values that mattered are in other places. */
    for (int first = 0; s->needs_values && first < OTHER_VALUES; first++) {
        candidate->first_byte = first;
        if (is_simpler(s, candidate) && adopt_if_alike(s, candidate))
            return true;
    }
    return false;
}

static bool depends_on_values(bk_shrinker *s) {
    bk_case other = *bk_best(s);
    if (!bk_is_kernel(&other) || s->best->verdict.outcome > BK_WRONG_ITEMS)
        return false;
    bk_verdict verdict;
    for (other.first_byte = 0; other.first_byte < OTHER_VALUES; other.first_byte++) {
        if (run(s, &other, &verdict) && !verdict.outcome)
            return true;
    }
    return false;
}

void bk_lower(bk_shrinker *s, int64_t value, bk_proposal *propose, const void *context) {
    enum { EVERY_VALUE_BITS = 6 };
    for (int64_t low = 0; low < bk_min(value, 1 << EVERY_VALUE_BITS); low++) {
        if (propose(s, context, low))
            return;
    }
    if (value <= 1 << EVERY_VALUE_BITS)
        return;
    for (int bit = EVERY_VALUE_BITS; bit < 63 && (int64_t)BK_BIT(bit) <= value; bit++) {
        const int64_t power = (int64_t)BK_BIT(bit);
        /* The last keeps the low bits, for a failure that depends on a remainder. */
        const int64_t edges[] = {power - 1, power, power + 1, power + value % power};
        for (size_t i = 0; i < BK_COUNT(edges); i++) {
            if (edges[i] < value && propose(s, context, edges[i]))
                value = edges[i];
        }
    }
    for (int bit = 62; bit >= 0; bit--) {
        if ((int64_t)BK_BIT(bit) < value && propose(s, context, value - (int64_t)BK_BIT(bit)))
            value -= (int64_t)BK_BIT(bit);
    }
}

typedef struct field_move {
    ptrdiff_t offset;
    int64_t unit;
} field_move;

static bool propose_field(bk_shrinker *s, const void *context, int64_t value) {
    const field_move *move = context;
    bk_case candidate = *bk_best(s);
    value *= move->unit;
    memcpy((char *)&candidate + move->offset, &value, sizeof value);
    return bk_attempt(s, &candidate);
}

void bk_lower_field(bk_shrinker *s, const int64_t *field, int64_t unit) {
    const field_move move = {(const char *)field - (const char *)bk_best(s),
                             *field < 0 ? -unit : unit};
    bk_lower(s, bk_round_up(bk_abs(*field), unit) / unit, propose_field, &move);
}

/* The failure may be that of an earlier call, which then becomes the last. */
static void stop_at_failing_call(bk_shrinker *s) {
    const bk_case whole = *bk_best(s);
    int count = 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, &whole) {
        bk_case start = earlier.call;
        start.history = whole.history;
        bk_replace_earlier(&start, count++, whole.history.count, NULL);
        bk_verdict verdict;
        if (run(s, &start, &verdict) && fails_alike(s, &verdict)) {
            adopt(s, &start, &verdict);
            s->abilities = bk_abilities_for(&start, &s->options->abilities);
            return;
        }
    }
}

/* A failure that comes on one side only would come and go with the allocator. */
static void settle_bearing(bk_shrinker *s) {
    bk_case above = *bk_best(s), below = above;
    if (!s->abilities.takes_settings || !bk_uses(&above, BK_USES_VALUES) || above.overlaps ||
        above.bearing != BK_EITHER_SIDE)
        return;
    above.bearing = BK_ABOVE;
    below.bearing = BK_BELOW;
    const bool fails_above = bk_fails_alike(s, &above), fails_below = bk_fails_alike(s, &below);
    const bk_case *failing = fails_above ? &above : &below;
    bk_verdict verdict;
    if (fails_above == fails_below || !run(s, failing, &verdict) || !fails_alike(s, &verdict))
        return;
    adopt(s, failing, &verdict);
    s->best->cause.call |= TRAIT(BEARING);
}

/* A failed round trip is clearer as the one call that failed, and is the same finding. */
static void split_round_trip(bk_shrinker *s) {
    const bk_op halves[] = {BK_TO_CONTIGUOUS, BK_FROM_CONTIGUOUS};
    for (int side = 0; side < 2 && bk_best(s)->op == BK_ROUND_TRIP; side++) {
        bk_case half;
        bk_case_init(&half, halves[side]);
        half.order = bk_best(s)->order;
        half.first_byte = bk_best(s)->first_byte;
        half.variant = bk_best(s)->variant;
        half.views[side] = *bk_best_view(s, side);
        half.history = bk_best(s)->history;
        half.contents[side] = bk_best(s)->contents[side];
        half.contents[BK_SOURCE] = bk_best(s)->contents[BK_SOURCE];
        half.page_offsets[side] = bk_best(s)->page_offsets[side];
        bk_verdict verdict;
        if (run(s, &half, &verdict) && verdict.outcome)
            adopt(s, &half, &verdict);
    }
}

static void for_each_view(bk_shrinker *s, unsigned part, void (*moves)(bk_shrinker *, int)) {
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(bk_best(s), side) && bk_uses(bk_best(s), part))
            moves(s, side);
    }
}

static void shrink_to_fixed_point(bk_shrinker *s) {
    for (int64_t before = -1; before != s->steps && !s->stopped;) {
        before = s->steps;
        bk_drop_earlier_calls(s);
        bk_shrink_setting(s);
        s->needs_values = s->needs_values || depends_on_values(s);
        for_each_view(s, BK_USES_MEMORY, bk_shrink_features);
        bk_shrink_call(s);
        bk_shrink_parameters(s);
        if (bk_uses(bk_best(s), BK_USES_SHAPE))
            bk_shrink_shape(s);
        for_each_view(s, BK_USES_MEMORY, bk_shrink_strides);
        for_each_view(s, BK_USES_FORMAT, bk_shrink_format);
        /* Last, since on their own they may come to be unlike the call that they are taken for. */
        if (before == s->steps)
            bk_shrink_earlier_calls(s);
    }
}

static int64_t least_itemsize(const bk_shrinker *s) {
    return bk_max(bk_best_limits(s)->itemsizes[0], 1);
}

/* The smallest case may differ from the best in several numbers at once. */
static bool try_small_layouts(bk_shrinker *s) {
    enum { MOST_BYTES = 16, MOST_OVERLAP = 2, MOST_OTHER_FAILURES = 8 };
    const bk_case best = *bk_best(s);
    const int64_t before = s->steps, reach = best.overlaps ? MOST_OVERLAP : 0;
    const bool is_swept = best.op == BK_IS_CONTIGUOUS || best.op == BK_TO_CONTIGUOUS ||
                          best.op == BK_FROM_CONTIGUOUS || best.op == BK_COPY ||
                          bk_is_kernel(&best);
    const uint64_t setting = TRAIT(SOURCE_VALUES) | TRAIT(DESTINATION_VALUES) |
                             TRAIT(PLACE_IN_PAGE) | TRAIT(BEARING) | TRAIT(ONE_TABLE) |
                             TRAIT(EARLIER_CALLS);
    if (!is_swept || s->traits.flaw || (s->traits.call & setting) ||
        bk_main_view(&best)->len > MOST_BYTES * least_itemsize(s))
        return false;
    /* A candidate that crashes costs a new process. */
    s->other_failures = 0;
    for (uint64_t number = 0; !s->stopped && s->other_failures < MOST_OTHER_FAILURES; number++) {
        bk_case candidate;
        bk_case_init(&candidate, best.op);
        candidate.kernel = best.kernel;
        if (!bk_sweep(&candidate, number) ||
            bk_dims(bk_main_view(&candidate)) > bk_dims(bk_main_view(bk_best(s))))
            break;
        bk_fit_case(&(bk_source){.abilities = s->abilities}, &candidate);
        candidate.first_byte = bk_is_kernel(&best) ? best.first_byte : candidate.first_byte;
        candidate.variant = best.variant;
        candidate.overlaps = best.overlaps;
        for (candidate.overlap = -reach; candidate.overlap <= reach; candidate.overlap++)
            bk_attempt(s, &candidate);
    }
    return s->steps != before;
}

static unsigned needs_of(const bk_shrinker *s) {
    const bk_view *view = bk_main_view(bk_best(s));
    if (s->stopped || s->traits.flaw || !bk_uses(bk_best(s), BK_USES_SHAPE))
        return 0;
    /* The size of items that are read as values follows from their format. */
    const bool needs_itemsize =
        view->itemsize > least_itemsize(s) && !bk_uses(bk_best(s), BK_USES_DATA);
    /* It goes without saying that an order takes two dimensions. */
    const bool has_order = (s->traits.call & TRAIT(NOT_ORDER_C)) ||
                           ((s->traits.src | s->traits.dst) & TRAIT(REORDERED));
    return (bk_dims(view) > bk_max(1 + has_order, bk_best_limits(s)->min_ndim) ? BK_NEEDS_NDIM
                                                                               : 0) |
           (needs_itemsize ? BK_NEEDS_ITEMSIZE : 0) |
           (bk_longest_extent(view) > 2 ? BK_NEEDS_EXTENT : 0);
}

void bk_shrink(bk_shrunk *result, const bk_shrink_options *options) {
    bk_shrinker *s = bk_allocate(1, sizeof *s);
    s->options = options;
    s->abilities = bk_abilities_for(&result->c, &options->abilities);
    s->best = result;
    s->traits = bk_traits_of(&result->c);
    s->measure = bk_size_of(&result->c, s->traits);
    stop_at_failing_call(s);
    split_round_trip(s);
    settle_bearing(s);

    const bk_traits original = s->traits;
    shrink_to_fixed_point(s);
    result->trigger = (bk_traits){original.src & s->traits.src, original.dst & s->traits.dst,
                                  original.call & s->traits.call, original.flaw, 0};
    s->stage = GENERALIZE;
    if (options->generalize)
        shrink_to_fixed_point(s);
    result->cause = bk_causes(s->traits);
    s->stage = MINIMIZE;
    shrink_to_fixed_point(s);
    if (options->generalize && try_small_layouts(s))
        shrink_to_fixed_point(s);
    settle_bearing(s);
    const uint64_t kept = fewest_items | spacing;
    result->cause.src &= s->traits.src | kept;
    result->cause.dst &= s->traits.dst | kept;
    result->cause.call &= s->traits.call;
    /* What every case has explains nothing. */
    const uint64_t given = bk_best_limits(s)->format_count > 0 ? TRAIT(HAS_FORMAT) : 0;
    result->cause.src &= ~given;
    result->cause.dst &= ~given;
    result->cause.needs = needs_of(s);
    result->is_unfinished = s->stopped;
    free(s);
}
