/* Stands between the implementation's comparisons and libFuzzer's hooks. Only the first few that
 * each place in the code makes in a case go through, so a long loop costs little and does not
 * crowd the others out. */
#include "mutate/comparisons.h"

enum { SITE_BITS = 16, TURNS_OF_A_SITE = 4, CASE_STEP = 8, MOST_IN_A_CASE = 1 << 15 };

static bk_site sites[1 << SITE_BITS];
static bk_comparison heard[512];
static size_t heard_count;
static bool has_heard, has_news;
static uint32_t case_clock;
static int calls_left;

void bk_listen_to_comparisons(void) {
    heard_count = 0;
    has_news = false;
    case_clock += CASE_STEP;
    calls_left = MOST_IN_A_CASE;
}

bool bk_has_heard_comparisons(void) {
    return has_heard;
}

bool bk_has_heard_news(void) {
    return has_news;
}

static uint64_t commonness(const bk_comparison *comparison) {
    const bk_site *site = comparison->site;
    return (uint64_t)site->visits + (bk_is_open(site) ? 0 : site->attempts * 16ULL + (1ULL << 32));
}

static bool has_site(const bk_clues *clues, const bk_site *site) {
    for (int i = 0; i < clues->count; i++) {
        if (clues->at[i].site == site)
            return true;
    }
    return false;
}

void bk_collect_clues(bk_clues *clues) {
    clues->count = 0;
    /* A site gives one clue: that of its first turn in one case, and of its last in the next. */
    const bool backwards = case_clock / CASE_STEP % 2;
    for (size_t i = 0; i < heard_count; i++) {
        const bk_comparison *next = &heard[backwards ? heard_count - 1 - i : i];
        if (has_site(clues, next->site))
            continue;
        int at = clues->count;
        if (at < BK_MAX_CLUES)
            clues->count++;
        else if (commonness(next) >= commonness(&clues->at[--at]))
            continue;
        for (; at > 0 && commonness(&clues->at[at - 1]) > commonness(next); at--)
            clues->at[at] = clues->at[at - 1];
        clues->at[at] = *next;
    }
}

/* Correct code may compare an unset value and drop the result. The hooks must not report that. */
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("memory"))), apply_to = function)
#endif

/* Addresses, loops that have just begun, and the sanitizers' tests of signs and of int's range. */
static bool is_noise(int64_t seen, int64_t wanted) {
    const int64_t largest = (int64_t)1 << 40;
    return bk_abs(seen) > largest || bk_abs(wanted) > largest || seen == 0 || wanted == 0 ||
           wanted == -1 || wanted == INT32_MIN || wanted == INT32_MAX;
}

/* Returns whether libFuzzer should hear of it too. An adapter's threads may race here, which can
 * garble a clue but stays in bounds. */
static inline bool hear(const void *place, int64_t seen, int64_t wanted, bool is_constant) {
    calls_left--;
    bk_site *site = &sites[(uintptr_t)place / 4 % BK_COUNT(sites)];
    const uint32_t turns = site->stamp - case_clock;
    if (turns == TURNS_OF_A_SITE)
        return false;
    const bool is_first = turns > TURNS_OF_A_SITE;
    site->stamp = is_first ? case_clock + 1 : site->stamp + 1;
    site->visits += is_first;
    if (is_noise(seen, wanted))
        return false;
    const uint32_t outcome = seen < wanted ? 1U : seen == wanted ? 2U : 4U;
    has_news |= !(site->outcomes & outcome);
    site->outcomes |= outcome;
    const size_t count = heard_count;
    if (seen != wanted && count < BK_COUNT(heard)) {
        heard[count] = (bk_comparison){seen, wanted, is_constant, site};
        heard_count = count + 1;
        has_heard = true;
    }
    return true;
}

/* A hook does next to nothing once a case has used up its calls. The rest is a tail call, so that
 * libFuzzer's value profile sees the implementation's address. */
// NOLINTBEGIN(bugprone-reserved-identifier)
#define HOOK(name, bits, is_constant)                                                              \
    __attribute__((weak)) void __real___sanitizer_cov_trace_##name(uint##bits##_t,                 \
                                                                   uint##bits##_t);                \
    __attribute__((noinline)) static void hear_##name(uint##bits##_t wanted,                       \
                                                      uint##bits##_t seen) {                       \
        if (hear(__builtin_return_address(0), (int##bits##_t)seen, (int##bits##_t)wanted,          \
                 is_constant))                                                                     \
            __real___sanitizer_cov_trace_##name(wanted, seen);                                     \
    }                                                                                              \
    void __wrap___sanitizer_cov_trace_##name(uint##bits##_t wanted, uint##bits##_t seen);          \
    void __wrap___sanitizer_cov_trace_##name(uint##bits##_t wanted, uint##bits##_t seen) {         \
        if (calls_left > 0)                                                                        \
            hear_##name(wanted, seen);                                                             \
    }

HOOK(cmp1, 8, false)
HOOK(cmp2, 16, false)
HOOK(cmp4, 32, false)
HOOK(cmp8, 64, false)
HOOK(const_cmp1, 8, true)
HOOK(const_cmp2, 16, true)
HOOK(const_cmp4, 32, true)
HOOK(const_cmp8, 64, true)

__attribute__((weak)) void __real___sanitizer_cov_trace_switch(uint64_t seen, uint64_t *table);
void __wrap___sanitizer_cov_trace_switch(uint64_t seen, uint64_t *table);

/* The table holds the number of labels, their width, and the labels. Each case notes the next. */
void __wrap___sanitizer_cov_trace_switch(uint64_t seen, uint64_t *table) {
    if (calls_left > 0 && table[0] > 0 &&
        hear(__builtin_return_address(0), (int64_t)seen,
             (int64_t)table[2 + case_clock / CASE_STEP % table[0]], true))
        __real___sanitizer_cov_trace_switch(seen, table);
}
// NOLINTEND(bugprone-reserved-identifier)

#ifdef __clang__
#pragma clang attribute pop
#endif
