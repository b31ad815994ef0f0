/* How a case ended. Plain data, because it crosses from one process to another. */
#ifndef BK_VERDICT_H
#define BK_VERDICT_H

#include "case/case.h"

/* The name goes into a finding's folder and summary; the text follows the routine's name. */
#define BK_OUTCOMES(X)                                                                             \
    X(BK_PASSED, "passed", "is right")                                                             \
    X(BK_WRONG_ANSWER, "wrong-answer", "gives a wrong answer")                                     \
    X(BK_WRONG_ITEMS, "wrong-items", "copies the wrong bytes")                                     \
    X(BK_REFUSED_VALID, "refused-valid", "fails on valid input")                                   \
    X(BK_ACCEPTED_INVALID, "accepted-invalid", "accepts invalid input")                            \
    X(BK_WROTE_AND_REFUSED, "wrote-and-refused", "writes before it refuses")                       \
    X(BK_GAP_WRITTEN, "gap-written", "writes between the items")                                   \
    X(BK_SOURCE_CHANGED, "source-changed", "changes its source")                                   \
    X(BK_TABLE_CHANGED, "table-changed", "changes a pointer table")                                \
    X(BK_ARGUMENT_CHANGED, "argument-changed", "changes an argument")                              \
    X(BK_WROTE_OUTSIDE, "wrote-outside", "writes outside its block")                               \
    X(BK_LEAK, "leak", "leaks memory")                                                             \
    X(BK_BAD_READ, "bad-read", "makes an invalid read")                                            \
    X(BK_BAD_WRITE, "bad-write", "makes an invalid write")                                         \
    X(BK_MEMORY_ERROR, "memory-error", "misuses memory")                                           \
    X(BK_UNDEFINED, "undefined-behaviour", "has undefined behaviour")                              \
    X(BK_CRASH, "crash", "crashes")                                                                \
    X(BK_EXIT, "exit", "ends the process")                                                         \
    X(BK_HANG, "hang", "does not return")

#define BK_OUTCOME_NAME(name, id, text) name,
typedef enum bk_outcome { BK_OUTCOMES(BK_OUTCOME_NAME) BK_OUTCOME_COUNT } bk_outcome;

extern const char *const bk_outcome_names[BK_OUTCOME_COUNT];
extern const char *const bk_outcome_texts[BK_OUTCOME_COUNT];

typedef struct bk_verdict {
    bk_outcome outcome;
    bool declined; /* the case has passed without being judged */
    bool has_place;
    oracle_address place; /* the first byte that differs */
    char argument[32];    /* the one that changed, by its name in an emitted test */
    char signature[160];  /* what a sanitizer saw and in which function; stays as a case shrinks */
    char site[160];       /* the source line that it blames */
    char detail[4096];    /* expected and actual, or the sanitizer's report */
} bk_verdict;

void bk_verdict_clear(bk_verdict *verdict);
void bk_fail(bk_verdict *verdict, bk_outcome outcome, const char *format, ...) BK_PRINTF(3, 4);

/* Sets the outcome and opens the detail for writing. */
FILE *bk_fail_at_length(bk_verdict *verdict, bk_outcome outcome);

/* Whether the status is BC_UNSUPPORTED, which is then noted. */
bool bk_declines(bk_verdict *verdict, int64_t status);

/* Both return whether the result is right. One that declines is not, though it does not fail. */
bool bk_judge_number(bk_verdict *verdict, int64_t expected, int64_t actual);
bool bk_judge_status(bk_verdict *verdict, oracle_flaw flaw, int64_t status);

bool bk_same_failure(const bk_verdict *a, const bk_verdict *b);

/* Whether the emitted test needs the sanitizers to see this outcome. */
bool bk_needs_sanitizers(bk_outcome outcome);

#endif
