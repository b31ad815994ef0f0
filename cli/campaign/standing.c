/* What a run has judged, and so what its "clean" is worth. */
#include "campaign/campaign.h"

uint64_t count_cases(const campaign *k) {
    uint64_t cases = 0;
    for (int i = 0; i < bk_target_count; i++)
        cases += k->tallies[i].cases;
    for (const job *j = k->jobs; j < k->jobs + k->o->jobs; j++)
        cases += j->worker.pid ? j->worker.board->cases : 0;
    return cases;
}

int count_findings(const campaign *k) {
    int count = 0;
    for (int i = 0; i < k->finding_count; i++)
        count += !k->findings[i].waiver;
    return count;
}

uint64_t count_declined(const campaign *k) {
    uint64_t declined = 0;
    for (int i = 0; i < bk_target_count; i++)
        declined += k->tallies[i].declined;
    return declined;
}

const char *shortfall(const campaign *k) {
    if (interrupted())
        return "interrupted";
    for (int i = 0; i < bk_target_count; i++) {
        if (k->tallies[i].retired)
            return "a target kept stopping";
    }
    if (count_cases(k) == 0)
        return k->finding_count ? NULL : "no case was run";
    if (count_cases(k) == count_declined(k) && k->finding_count == 0)
        return "no case was judged";
    for (int i = 0; i < bk_target_count && k->o->targets && !count_findings(k); i++) {
        if (k->tallies[i].cases > 0 && k->tallies[i].cases == k->tallies[i].declined)
            return "no case was judged for a target that --target names";
    }
    return NULL;
}

void list_warnings(list *warnings, const campaign *k) {
    const bool was_cut_short = interrupted() || (k->o->stop_at_first && count_findings(k));
    for (int i = 0; i < bk_target_count; i++) {
        const tally *t = &k->tallies[i];
        const char *name = bk_targets[i]->name;
        if (t->declined > 0 && t->declined == t->cases)
            list_add(warnings, "%s is untested: every case was declined", name);
        else if (t->declined > t->cases / 2)
            list_add(warnings,
                     "%s declined %" PRIu64 "%% of its cases; .lacks and .limits would spend them "
                     "on what it takes",
                     name, 100 * t->declined / t->cases);
        else if (t->quota > 0 && t->cases + t->muted == 0 && !was_cut_short)
            list_add(warnings, "%s is untested: no case that was drawn suits the adapter", name);
    }
}
