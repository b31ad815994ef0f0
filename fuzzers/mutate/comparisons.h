/* The comparisons that the implementation makes in a case. They tell the mutator which
 * numbers it is looking for, as CmpLog tells AFL++. */
#ifndef BK_COMPARISONS_H
#define BK_COMPARISONS_H

#include "support/support.h"

/* A place in the implementation's code that compares. */
typedef struct bk_site {
    uint32_t stamp;    /* the clock of its last case, plus its turns in that case */
    uint32_t visits;   /* how many cases have come this way */
    uint32_t attempts; /* how often the mutator has tried to change its outcome */
    uint32_t outcomes; /* a bit each for less, equal and greater */
} bk_site;

enum { BK_EVERY_OUTCOME = 7, BK_MAX_CLUES = 24, BK_FAIR_ATTEMPTS = 32 };

/* Whether more attempts may yet give the site a new outcome. Time brings a few more. */
static inline bool bk_is_open(const bk_site *site) {
    return site->outcomes != BK_EVERY_OUTCOME &&
           site->attempts < BK_FAIR_ATTEMPTS + site->visits / 128;
}

typedef struct bk_comparison {
    int64_t seen, wanted;
    bool is_constant; /* `wanted` is in the code */
    bk_site *site;
} bk_comparison;

/* A case's most promising comparisons: the open ones first, and of those the least visited. */
typedef struct bk_clues {
    bk_comparison at[BK_MAX_CLUES];
    int count;
} bk_clues;

/* A program that is linked without this hears no comparisons. */
#define BK_COMPARISON_LINK_FLAG                                                                    \
    "-Wl,--wrap=__sanitizer_cov_trace_cmp1,--wrap=__sanitizer_cov_trace_const_cmp1,"               \
    "--wrap=__sanitizer_cov_trace_cmp2,--wrap=__sanitizer_cov_trace_const_cmp2,"                   \
    "--wrap=__sanitizer_cov_trace_cmp4,--wrap=__sanitizer_cov_trace_const_cmp4,"                   \
    "--wrap=__sanitizer_cov_trace_cmp8,--wrap=__sanitizer_cov_trace_const_cmp8,"                   \
    "--wrap=__sanitizer_cov_trace_switch"

/* Forgets the last case's comparisons, and starts on the next one's. */
void bk_listen_to_comparisons(void);

bool bk_has_heard_comparisons(void);

/* Whether some comparison in the last case came out as it never had before. */
bool bk_has_heard_news(void);
void bk_collect_clues(bk_clues *clues);

#endif
