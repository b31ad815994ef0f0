#include "campaign/finding.h"

#include "check/run.h"

static const double most_seconds = 30;

typedef struct reduction {
    prober *p, *sound;
    double deadline, least_patience;
    int64_t effort;
} reduction;

static int64_t nominal_microseconds(bk_outcome outcome) {
    return outcome == BK_HANG ? 200000 : outcome >= BK_WROTE_OUTSIDE ? 40000 : 200;
}

static bool run_candidate(void *context, const bk_case *c, bk_verdict *verdict) {
    reduction *r = context;
    const double patience = bk_patience(c) - BK_LEAST_PATIENCE + r->least_patience;
    if (interrupted() || now() >= r->deadline || !probe(r->p, c, patience, verdict))
        return false;
    r->effort += nominal_microseconds(verdict->outcome);
    bk_verdict other;
    if (!verdict->outcome || !r->sound || bk_case_excuse(c, &r->sound->abilities))
        return true;
    if (!probe(r->sound, c, patience, &other))
        return false;
    if (other.outcome)
        bk_verdict_clear(verdict);
    return true;
}

/* Candidates share a process and get little time, so the result is tried again properly. */
static bool stands(prober *p, bk_shrunk *result) {
    bk_verdict verdict;
    freshen(p);
    if (!probe(p, &result->c, bk_patience(&result->c), &verdict) ||
        verdict.outcome != result->verdict.outcome)
        return false;
    result->verdict = verdict;
    return true;
}

/* Every step of shrinking a hang waits this long, and a search for leaks takes a while. */
static double least_patience(bk_outcome outcome) {
    return outcome == BK_HANG ? 0.05 : outcome == BK_LEAK ? BK_LEAST_PATIENCE : 0.5;
}

void reduce_finding(finding *f, prober *p, bool generalize) {
    reduce_difference(f, p, NULL, generalize);
}

void reduce_difference(finding *f, prober *p, prober *sound, bool generalize) {
    bk_shrunk original = f->shrunk;
    original.trigger = bk_traits_of(&original.c);
    original.cause = bk_causes(original.trigger);
    reduction r = {p, sound, now() + most_seconds, least_patience(original.verdict.outcome), 0};
    bk_shrink(&f->shrunk, &(bk_shrink_options){p->abilities, run_candidate, &r, generalize});
    f->effort = r.effort;
    if (bk_case_hash(&f->shrunk.c) == bk_case_hash(&original.c))
        f->shrunk.verdict = original.verdict;
    else if (!stands(p, &f->shrunk))
        f->shrunk = original;
}
