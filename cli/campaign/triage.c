/* Each failure is run again alone, shrunk, and filed under its cause. A mute then keeps its like
 * from stopping the engines. */
#include "campaign/campaign.h"

#include "check/run.h"
#include "input/input.h"

#include <string.h>
#include <unistd.h>

enum { MOST_SETBACKS = 8 };

static suspect *enqueue(campaign *k, const bk_case *c, int target) {
    suspect **end = &k->suspects;
    while (*end)
        end = &(*end)->next;
    *end = bk_allocate(1, sizeof **end);
    (*end)->c = *c;
    (*end)->target = target;
    return *end;
}

void add_suspect(campaign *k, const bk_case *c, const bk_verdict *evidence, const bk_board *board) {
    suspect *s = enqueue(k, c, board->target);
    s->journals =
        memcpy(bk_allocate(1, sizeof *s->journals), &board->journals, sizeof *s->journals);
    s->evidence = *evidence;
    TEXT folder = text("%s/pending", k->o->out);
    TEXT json = case_text(c);
    s->path = text("%s/%016" PRIx64 ".json", folder, bk_case_hash(c));
    /* Should the disk be full, the case is at least in the log. */
    if (!try_make_folders(folder))
        note("a failing case cannot be saved:\n%s", json);
    make_folders(folder);
    write_file(s->path, json, strlen(json));
}

static bool is_wanted(const campaign *k, const bk_case *c) {
    return bk_is_routine_of(k->o->targets ? k->o->targets : UINT64_MAX, c) &&
           !bk_case_excuse(c, &k->prober.abilities);
}

static void add_saved(campaign *k, const char *subfolder) {
    TEXT folder = text("%s/%s", k->o->out, subfolder);
    LIST paths = {0};
    list_folder(&paths, folder);
    for (size_t i = 0; i < paths.count; i++) {
        TEXT file = single_input(paths.items[i]);
        input in = {0};
        TEXT error =
            ends_with(file, ".json") ? read_input(&in, file, 0, &k->prober.abilities) : NULL;
        if (error)
            note("passing over %s", error);
        if (in.count > 0 && is_wanted(k, &in.cases[0])) {
            suspect *s = enqueue(k, &in.cases[0], -1);
            *(is_folder(paths.items[i]) ? &s->earlier_finding : &s->path) =
                absolute_path(paths.items[i]);
        }
        free(in.cases);
    }
}

void add_earlier_suspects(campaign *k) {
    add_saved(k, "findings");
    add_saved(k, "pending");
}

static finding *find_alike(const campaign *k, const finding *f) {
    for (finding *known = k->findings; known < k->findings + k->finding_count; known++) {
        const bool identical = bk_same_failure(&known->shrunk.verdict, &f->shrunk.verdict) &&
                               bk_case_hash(&known->shrunk.c) == bk_case_hash(&f->shrunk.c);
        if (known->repeats == f->repeats && known->waiver == f->waiver &&
            (identical || (f->repeats ? same_cause(&known->shrunk, &f->shrunk)
                                      : bk_same_routine(&known->shrunk.c, &f->shrunk.c))))
            return known;
    }
    return NULL;
}

static void file_finding(campaign *k, finding *f) {
    const bk_shrunk *shrunk = &f->shrunk;
    f->waiver =
        match_waiver(k->o->waivers, k->prober.name, &shrunk->c, &shrunk->verdict, &shrunk->cause);
    finding *known = find_alike(k, f);
    if (known && !bk_is_smaller(&f->shrunk.c, &known->shrunk.c))
        return;
    write_finding(f, k->o, &k->prober);
    if (known) {
        if (!known->is_earlier)
            remove_finding(known->folder);
        free(known->folder);
    } else {
        k->findings = bk_reallocate(k->findings, (size_t)k->finding_count + 1, sizeof *f);
        known = &k->findings[k->finding_count++];
        TEXT title = headline(&f->shrunk.c, &f->shrunk.verdict);
        note("%s after %.1f s: %s", f->waiver ? "waived" : "found", now() - k->start, title);
    }
    *known = *f;
}

/* A mute is a guess, and may cover another fault. So the mutes of a target are lifted whenever its
 * cases have earned another failure: soon at first, and then for a fifth of its time. */
static void plan_retrial(campaign *k, const suspect *s, const finding *f, bool was_muted) {
    static const int64_t restarts[] = {
        [ENGINE_NONE] = 30000, [ENGINE_LIBFUZZER] = 100000, [ENGINE_AFL] = 1000000};
    enum { HANG = 6000000, FIRST_DIVISOR = 4, MOST_DOUBLINGS = 4 };
    if (s->target < 0)
        return;
    tally *t = &k->tallies[s->target];
    t->retrials += was_muted;
    const int64_t effort =
        restarts[k->o->engine] + f->effort + (s->evidence.outcome == BK_HANG ? HANG : 0);
    const int64_t wait = (effort << bk_min(t->retrials, MOST_DOUBLINGS)) / FIRST_DIVISOR;
    t->until_retrial = bk_max(t->until_retrial, wait);
}

/* A target that keeps failing in ways that cannot be muted would only repeat itself. */
static void count_setback(campaign *k, const suspect *s) {
    if (s->target < 0 || ++k->tallies[s->target].setbacks <= MOST_SETBACKS + k->o->jobs)
        return;
    k->tallies[s->target].retired = true;
    note("leaving the target %s: it keeps stopping", bk_targets[s->target]->name);
}

static void shrink_and_file(campaign *k, const suspect *s, finding *f, bool was_muted) {
    /* A round trip fails as one of its halves, and a stray access may shrink to wrong bytes. */
    const bk_outcome first = f->shrunk.verdict.outcome;
    reduce_finding(f, &k->prober, true);
    const bk_outcome outcome = s->c.op == f->shrunk.c.op ? first : f->shrunk.verdict.outcome;
    f->is_earlier = s->earlier_finding && bk_case_hash(&f->shrunk.c) == bk_case_hash(&s->c);
    file_finding(k, f);
    if (!was_muted && !bk_add_mute(&k->mutes, &s->c, outcome, &f->shrunk))
        count_setback(k, s);
}

static void file_unrepeated(campaign *k, const suspect *s, finding *f) {
    count_setback(k, s);
    k->mended_count += s->earlier_finding != NULL;
    /* A busy machine can make a case look hung. Nothing makes right code give a wrong answer. */
    if (s->evidence.outcome && s->evidence.outcome != BK_HANG) {
        f->shrunk.verdict = s->evidence;
        file_finding(k, f);
    }
}

/* The search is slow, so a routine gets one until it succeeds. A hang may be the machine's. */
static bool is_worth_a_search(const campaign *k, const suspect *s) {
    for (const finding *f = k->findings; f < k->findings + k->finding_count; f++) {
        if (!f->repeats && bk_same_routine(&f->shrunk.c, &s->c))
            return false;
    }
    return s->journals && s->evidence.outcome != BK_HANG && s->evidence.outcome != BK_LEAK;
}

/* Returns false if the suspect has to wait for the next run. */
static bool triage(campaign *k, const suspect *s) {
    const bool was_muted = s->target >= 0 && (bk_is_muted(&k->mutes, &s->c, BK_PASSED) ||
                                              bk_is_muted(&k->mutes, &s->c, s->evidence.outcome));
    finding f = {.shrunk.c = s->c};
    freshen(&k->prober);
    k->prober.ignores_leaks = s->evidence.outcome && s->evidence.outcome != BK_LEAK;
    if (!probe(&k->prober, &s->c, bk_patience(&s->c), &f.shrunk.verdict))
        return false;
    f.repeats =
        f.shrunk.verdict.outcome || (!was_muted && is_worth_a_search(k, s) &&
                                     find_earlier_calls(&f.shrunk, &k->prober, s->journals));
    if (f.repeats)
        shrink_and_file(k, s, &f, was_muted);
    else if (!was_muted)
        file_unrepeated(k, s, &f);
    plan_retrial(k, s, &f, was_muted);
    return true;
}

void triage_next(campaign *k) {
    if (triage(k, k->suspects) && k->suspects->path)
        unlink(k->suspects->path);
    drop_suspect(k);
}

void drop_suspect(campaign *k) {
    suspect *s = k->suspects;
    k->suspects = s->next;
    free(s->journals);
    free(s->path);
    free(s->earlier_finding);
    free(s);
}
