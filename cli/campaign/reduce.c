#include "campaign/finding.h"

#include "case/history.h"
#include "check/run.h"

static const double most_seconds = 30;
enum { FORK_MICROSECONDS = 3000 };

/* Which candidates get a process that has run no other. That takes milliseconds. */
typedef enum isolation { NONE, THOSE_THAT_FAIL, ALL } isolation;

typedef struct reduction {
    prober *p, *sound;
    double deadline, least_patience;
    int64_t effort;
    isolation isolation;
} reduction;

static int64_t nominal_microseconds(bk_outcome outcome) {
    return outcome == BK_HANG ? 200000 : outcome >= BK_WROTE_OUTSIDE ? 40000 : 200;
}

static bool run_alone(reduction *r, const bk_case *c, double patience, bk_verdict *verdict) {
    freshen(r->p);
    r->effort += FORK_MICROSECONDS;
    return probe(r->p, c, patience, verdict);
}

static bool run_as_isolated(reduction *r, const bk_case *c, double patience, bk_verdict *verdict) {
    if (r->isolation == ALL)
        return run_alone(r, c, patience, verdict);
    const bool is_doubtful = r->isolation == THOSE_THAT_FAIL && r->p->ready;
    return probe(r->p, c, patience, verdict) &&
           (!verdict->outcome || !is_doubtful || run_alone(r, c, patience, verdict));
}

static bool run_candidate(void *context, const bk_case *c, bk_verdict *verdict) {
    reduction *r = context;
    const double patience = bk_patience(c) - BK_LEAST_PATIENCE + r->least_patience;
    if (interrupted() || now() >= r->deadline || !run_as_isolated(r, c, patience, verdict))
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

/* Returns whether the result fails alone. If not, it is as it was. */
static bool shrink(bk_shrunk *shrunk, reduction *r, isolation how, bool generalize) {
    const bk_shrunk original = *shrunk;
    r->isolation = how;
    bk_shrink(shrunk, &(bk_shrink_options){r->p->abilities, run_candidate, r, generalize});
    if (bk_case_hash(&shrunk->c) == bk_case_hash(&original.c)) {
        shrunk->verdict = original.verdict;
    } else if (!stands(r->p, shrunk)) {
        *shrunk = original;
        return false;
    }
    return true;
}

void reduce_difference(finding *f, prober *p, prober *sound, bool generalize) {
    bk_shrunk *shrunk = &f->shrunk;
    const bk_outcome outcome = shrunk->verdict.outcome;
    const bk_traits traits = shrunk->trigger = bk_traits_of(&shrunk->c);
    shrunk->cause = bk_causes(traits);
    const bool ignored_leaks = p->ignores_leaks;
    p->ignores_leaks = outcome != BK_LEAK;
    reduction r = {p, sound, now() + most_seconds, least_patience(outcome), 0, NONE};
    const bool does_stand =
        shrink(shrunk, &r, bk_has_history(&shrunk->c) ? THOSE_THAT_FAIL : NONE, generalize);

    /* What a routine remembers of one candidate can make the next pass, or fail. */
    if (!shrunk->is_unfinished && (!does_stand || bk_has_history(&shrunk->c))) {
        shrink(shrunk, &r, ALL, generalize);
        shrunk->trigger.src &= traits.src;
        shrunk->trigger.dst &= traits.dst;
        shrunk->trigger.call &= traits.call;
    }
    f->effort = r.effort;
    p->ignores_leaks = ignored_leaks;
}
