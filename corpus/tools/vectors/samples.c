/* Small cases from the fuzz targets' own generators, picked so that few of them show many pairs of
 * features. */
#include "vectors.h"

#include "targets/target.h"

#include <string.h>

enum { CANDIDATES = 4000, LONGEST_LINE = 1500, MOST_BYTES = 256, MOST_BACKED_BYTES = 1 << 16 };
enum { SETS = 4, FEATURES = 64 * SETS };

typedef struct candidate {
    uint64_t features[SETS];
    char *line;
    size_t length;
    size_t last_gain; /* within a round a gain can only fall */
} candidate;

typedef struct pool {
    candidate *candidates;
    size_t count;
} pool;

static size_t quota_of(bk_op op) {
    static const size_t quotas[BK_OP_COUNT] = {
        [BK_TO_CONTIGUOUS] = 250,    [BK_FROM_CONTIGUOUS] = 150, [BK_COPY] = 200,
        [BK_IS_CONTIGUOUS] = 150,    [BK_VALIDATE] = 150,        [BK_SLICE] = 120,
        [BK_SIZE_FROM_FORMAT] = 200, [BK_LIST_VALUES] = 120,     [BK_EQUAL] = 120,
        [BK_FILL_INFO] = 20,         [BK_TO_READONLY] = 20,      [BK_COPY_TO_OBJECT] = 30};
    return quotas[op] ? quotas[op] : 80;
}

static bool is_ascii(const char *text) {
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

static bool is_small(const bk_case *c, const bk_view *view) {
    bk_geometry geometry;
    if (!bk_uses(c, BK_USES_MEMORY))
        return true;
    bk_measure(&geometry, c, view);
    return geometry.pointers <= 24 && geometry.backed_bytes <= MOST_BACKED_BYTES &&
           (!bk_uses(c, BK_USES_CONTENTS) || bk_case_flaw(c) || view->len <= MOST_BYTES);
}

static bool suits(const bk_case *c) {
    return has_vectors(c->op) && !bk_case_problem(c) && is_ascii(c->src.format) &&
           is_ascii(c->dst.format) && c->order > 0 && bk_abs(c->len_error) <= MOST_BYTES &&
           (!bk_uses(c, BK_USES_SRC) || is_small(c, &c->src)) &&
           (!bk_uses(c, BK_USES_DST) || is_small(c, &c->dst));
}

static uint64_t characters_of(const char *format) {
    static const char alphabet[] = "@=<>!^xcbB?hHiIlLqQnNefdgspPtuwOZFDTX&(){},: \t0123456789";
    uint64_t set = 0;
    for (; *format; format++)
        set |= strchr(alphabet, *format) ? BK_BIT(strchr(alphabet, *format) - alphabet) : 0;
    return set;
}

/* The flaw, the number of answers, and whether the first is a refusal, a 0 or a 1. */
static uint64_t outcome_features(oracle_flaw flaw, const json_t *answers) {
    const json_t *first = json_array_get(answers, 0), *result = json_object_get(first, "result");
    const int64_t kind =
        json_object_get(first, "refused") ? 3 : bk_min(json_integer_value(result), 2);
    return BK_BIT(kind) | BK_BIT(3 + json_array_size(answers)) | BK_BIT(8 + flaw);
}

static void add_candidate(pool *p, const bk_case *c) {
    json_t *vector = make_vector(c);
    const bk_traits traits = bk_traits_of(c);
    const bool by_text = !bk_uses(c, BK_USES_SHAPE) || bk_uses(c, BK_USES_DATA);
    candidate made = {{by_text ? characters_of(c->src.format) : traits.src, traits.dst, traits.call,
                       outcome_features(traits.flaw, json_object_get(vector, "answers"))},
                      .line = vector_line(vector)};
    json_decref(vector);
    made.length = strlen(made.line);
    if (made.length > LONGEST_LINE) {
        free(made.line);
        return;
    }
    p->candidates = bk_reallocate(p->candidates, p->count + 1, sizeof made);
    p->candidates[p->count++] = made;
}

static bool has(const uint64_t set[SETS], int feature) {
    return set[feature / 64] >> feature % 64 & 1;
}

/* A feature that no vector has yet outweighs any number of pairs. */
static size_t gain_of(const candidate *c, uint64_t covered[FEATURES][SETS]) {
    size_t gain = 0;
    for (int set = 0; set < SETS; set++) {
        for (uint64_t rest = c->features[set]; rest; rest &= rest - 1) {
            const int feature = 64 * set + __builtin_ctzll(rest);
            gain += has(covered[feature], feature) ? 0 : FEATURES;
            for (int i = 0; i < SETS; i++)
                gain += (size_t)__builtin_popcountll(c->features[i] & ~covered[feature][i]);
        }
    }
    return gain;
}

/* Takes the candidate that shows the most for its length, until every pair is shown or there are
 * `most`. Returns how many it took. */
static size_t pick_round(pool *p, size_t most, list *lines) {
    uint64_t covered[FEATURES][SETS] = {{0}};
    for (size_t i = 0; i < p->count; i++)
        p->candidates[i].last_gain = UINT32_MAX;
    for (size_t taken = 0; taken < most; taken++) {
        candidate *best = NULL;
        size_t best_gain = 0;
        for (candidate *c = p->candidates; c < p->candidates + p->count; c++) {
            if (best && c->last_gain * best->length <= best_gain * c->length)
                continue;
            const size_t gain = c->last_gain = gain_of(c, covered);
            if (gain > 0 && (!best || gain * best->length > best_gain * c->length)) {
                best = c;
                best_gain = gain;
            }
        }
        if (!best)
            return taken;
        for (int feature = 0; feature < FEATURES; feature++) {
            for (int i = 0; i < SETS && has(best->features, feature); i++)
                covered[feature][i] |= best->features[i];
        }
        list_add(lines, "%s", best->line);
        memset(best->features, 0, sizeof best->features);
    }
    return most;
}

void add_samples(list lines[BK_OP_COUNT]) {
    pool pools[BK_OP_COUNT] = {{0}};
    for (int i = 0; i < bk_target_count; i++) {
        for (uint64_t number = 0; number < CANDIDATES; number++) {
            uint8_t bytes[BK_RANDOM_INPUT];
            bk_random_input(bytes, bk_targets[i], 0, number);
            bk_case c;
            bk_decode(&c, bk_targets[i], &BK_ALL_ABILITIES, bytes, sizeof bytes);
            c.variant = 0;
            c.first_byte = 1;
            if (suits(&c))
                add_candidate(&pools[c.op], &c);
        }
    }
    for (bk_op op = 0; op < BK_OP_COUNT; op++) {
        for (size_t left = quota_of(op), taken = 1; left > 0 && taken > 0; left -= taken)
            taken = pick_round(&pools[op], left, &lines[op]);
        for (size_t i = 0; i < pools[op].count; i++)
            free(pools[op].candidates[i].line);
        free(pools[op].candidates);
    }
}
