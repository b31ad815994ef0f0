/* Stands between the implementation's comparisons and libFuzzer's hooks. Only the first few that
 * each place in the code makes in a case go through, so a long loop costs little and does not
 * crowd the others out. */
#include "mutate/comparisons.h"

enum { SITE_BITS = 13, TURNS_OF_A_SITE = 4, CASE_STEP = 8 };

typedef struct site {
    uint32_t stamp; /* the clock of its last case, plus its turns in that case */
    uint32_t visits;
} site;

bk_comparisons bk_last_comparisons;
static site sites[1 << SITE_BITS];
static uint32_t case_clock;

void bk_listen_to_comparisons(void) {
    bk_last_comparisons.count = 0;
    case_clock += CASE_STEP;
}

/* NULL if the place has had its turns. */
static inline site *take_turn(const void *place) {
    site *s = &sites[(uintptr_t)place / 4 % BK_COUNT(sites)];
    const uint32_t turns = s->stamp - case_clock;
    if (turns == TURNS_OF_A_SITE || case_clock == 0)
        return NULL;
    const bool is_first = turns > TURNS_OF_A_SITE;
    s->stamp = is_first ? case_clock + 1 : s->stamp + 1;
    s->visits += is_first;
    return s;
}

/* Addresses and the sanitizers' own tests against 0 are no numbers of a case. */
static void note(const site *s, int64_t seen, int64_t wanted, bool is_constant) {
    const int64_t largest = (int64_t)1 << 40;
    const unsigned count = bk_last_comparisons.count;
    if (seen == wanted || wanted == 0 || bk_abs(seen) > largest || bk_abs(wanted) > largest ||
        count >= BK_MAX_COMPARISONS)
        return;
    bk_last_comparisons.at[count] = (bk_comparison){seen, wanted, is_constant, s->visits};
    bk_last_comparisons.count = count + 1;
}

/* Each ends in a tail call, so that libFuzzer's value profile sees the implementation's address. */
// NOLINTBEGIN(bugprone-reserved-identifier)
#define HOOK(name, bits, is_constant)                                                              \
    __attribute__((weak)) void __real___sanitizer_cov_trace_##name(uint##bits##_t, uint##bits##_t);\
    void __wrap___sanitizer_cov_trace_##name(uint##bits##_t wanted, uint##bits##_t seen);          \
    void __wrap___sanitizer_cov_trace_##name(uint##bits##_t wanted, uint##bits##_t seen) {         \
        const site *s = take_turn(__builtin_return_address(0));                                    \
        if (!s)                                                                                    \
            return;                                                                                \
        note(s, (int##bits##_t)seen, (int##bits##_t)wanted, is_constant);                          \
        __real___sanitizer_cov_trace_##name(wanted, seen);                                         \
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
    const site *s = take_turn(__builtin_return_address(0));
    if (!s || table[0] == 0)
        return;
    note(s, (int64_t)seen, (int64_t)table[2 + s->visits % table[0]], true);
    __real___sanitizer_cov_trace_switch(seen, table);
}
// NOLINTEND(bugprone-reserved-identifier)
