#include "check/verdict.h"

#include <bufcheck/adapter.h>

#include <stdarg.h>
#include <string.h>

#define NAME(name, id, text) [name] = (id),
#define TEXT(name, id, text) [name] = (text),
const char *const bk_outcome_names[BK_OUTCOME_COUNT] = {BK_OUTCOMES(NAME)};
const char *const bk_outcome_texts[BK_OUTCOME_COUNT] = {BK_OUTCOMES(TEXT)};

void bk_verdict_clear(bk_verdict *verdict) {
    verdict->outcome = BK_PASSED;
    verdict->declined = verdict->has_place = false;
    verdict->argument[0] = verdict->signature[0] = verdict->site[0] = verdict->detail[0] = '\0';
}

FILE *bk_fail_at_length(bk_verdict *verdict, bk_outcome outcome) {
    verdict->outcome = outcome;
    memset(verdict->detail, 0, sizeof verdict->detail);
    FILE *out = fmemopen(verdict->detail, sizeof verdict->detail - 1, "w");
    if (!out)
        bk_internal_error("out of memory");
    return out;
}

void bk_fail(bk_verdict *verdict, bk_outcome outcome, const char *format, ...) {
    verdict->outcome = outcome;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->detail, sizeof verdict->detail, format, arguments);
    va_end(arguments);
}

bool bk_declines(bk_verdict *verdict, int64_t status) {
    verdict->declined |= status == BC_UNSUPPORTED;
    return status == BC_UNSUPPORTED;
}

bool bk_judge_number(bk_verdict *verdict, int64_t expected, int64_t actual) {
    if (bk_declines(verdict, actual))
        return false;
    if (actual != expected)
        bk_fail(verdict, actual < 0 ? BK_REFUSED_VALID : BK_WRONG_ANSWER,
                "expected  %" PRId64 "\nactual    %" PRId64 "\n", expected, actual);
    return actual == expected;
}

bool bk_judge_status(bk_verdict *verdict, oracle_flaw flaw, int64_t status) {
    if (bk_declines(verdict, status))
        return false;
    if (!flaw && status != 0)
        bk_fail(verdict, BK_REFUSED_VALID, "expected  status 0\nactual    status %" PRId64 "\n",
                status);
    else if (flaw && status >= 0)
        bk_fail(verdict, BK_ACCEPTED_INVALID,
                "expected  a negative status, because %s\nactual    %" PRId64 "\n",
                oracle_flaw_text(flaw), status);
    return flaw ? status < 0 : status == 0;
}

bool bk_same_failure(const bk_verdict *a, const bk_verdict *b) {
    return a->outcome == b->outcome && strcmp(a->signature, b->signature) == 0;
}

bool bk_needs_sanitizers(bk_outcome outcome) {
    return outcome >= BK_LEAK && outcome <= BK_UNDEFINED;
}
