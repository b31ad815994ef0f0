/* The comparisons that the implementation made in the last case. They tell the mutator which
 * numbers it is looking for, as CmpLog tells AFL++. */
#ifndef BK_COMPARISONS_H
#define BK_COMPARISONS_H

#include "support/support.h"

typedef struct bk_comparison {
    int64_t seen, wanted;
    bool is_constant; /* `wanted` is in the code */
    uint32_t visits;  /* how many cases have come this way */
} bk_comparison;

enum { BK_MAX_COMPARISONS = 512 };

typedef struct bk_comparisons {
    bk_comparison at[BK_MAX_COMPARISONS];
    unsigned count;
} bk_comparisons;

/* The hooks in comparisons.c fill this. They are called only in a program that is linked with
 * BK_COMPARISON_LINK_FLAG, and do nothing before the first call to bk_listen_to_comparisons. */
extern bk_comparisons bk_last_comparisons;

#define BK_COMPARISON_LINK_FLAG                                                                    \
    "-Wl,--wrap=__sanitizer_cov_trace_cmp1,--wrap=__sanitizer_cov_trace_const_cmp1,"               \
    "--wrap=__sanitizer_cov_trace_cmp2,--wrap=__sanitizer_cov_trace_const_cmp2,"                   \
    "--wrap=__sanitizer_cov_trace_cmp4,--wrap=__sanitizer_cov_trace_const_cmp4,"                   \
    "--wrap=__sanitizer_cov_trace_cmp8,--wrap=__sanitizer_cov_trace_const_cmp8,"                   \
    "--wrap=__sanitizer_cov_trace_switch"

/* Forgets the last case's comparisons, and starts on the next one's. */
void bk_listen_to_comparisons(void);

#endif
