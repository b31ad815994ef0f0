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

void add_suspect(campaign *k, const bk_case *c, const bk_verdict *evidence, int target) {
    suspect *s = enqueue(k, c, target);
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
    uint64_t operations = 0;
    for (int i = 0; i < bk_target_count; i++)
        operations |= k->tallies[i].selected ? bk_targets[i]->operations : 0;
    return (operations & BK_BIT(c->op)) && !bk_case_excuse(c, &k->prober.abilities);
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

bool same_cause(const bk_shrunk *a, const bk_shrunk *b) {
    if (a->c.op != b->c.op)
        return false;
    if (*a->verdict.site && *b->verdict.site)
        return strcmp(a->verdict.site, b->verdict.site) == 0;
    const uint64_t traits = a->cause.src | a->cause.dst;
    if (traits != (b->cause.src | b->cause.dst) || a->cause.call != b->cause.call ||
        a->cause.flaw != b->cause.flaw)
        return false;
    /* One mistake shows as wrong bytes or as a stray access, depending on the numbers. */
    const uint64_t commonplace = BK_BIT(BK_NOT_PACKED) | BK_BIT(BK_GAPS) | BK_BIT(BK_HAS_FORMAT);
    return bk_same_failure(&a->verdict, &b->verdict) || (traits & ~commonplace) || a->cause.flaw;
}

static finding *find_alike(const campaign *k, const finding *f) {
    for (finding *known = k->findings; known < k->findings + k->finding_count; known++) {
        const bool identical = bk_same_failure(&known->shrunk.verdict, &f->shrunk.verdict) &&
                               bk_case_hash(&known->shrunk.c) == bk_case_hash(&f->shrunk.c);
        if (known->repeats == f->repeats && known->waiver == f->waiver &&
            (identical || (f->repeats ? same_cause(&known->shrunk, &f->shrunk)
                                      : known->shrunk.c.op == f->shrunk.c.op)))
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

static bool add_mute(campaign *k, const bk_shrunk *shrunk, bk_outcome outcome) {
    const bk_mute mute = {shrunk->c.op, outcome, shrunk->trigger};
    for (const bk_mute *old = k->mutes; old < k->mutes + k->mute_count; old++) {
        if (old->op == mute.op && old->outcome == mute.outcome &&
            bk_traits_include(mute.trigger, old->trigger))
            return false;
    }
    if (k->mute_count == BK_MAX_MUTES)
        return false;
    k->mutes[k->mute_count++] = mute;
    return true;
}

/* A target that keeps failing in ways that cannot be muted would only repeat itself. */
static void count_setback(campaign *k, const suspect *s) {
    if (s->target < 0 || ++k->tallies[s->target].setbacks <= MOST_SETBACKS + k->o->jobs)
        return;
    k->tallies[s->target].retired = true;
    note("leaving the target %s: it keeps stopping", bk_targets[s->target]->name);
}

/* Returns false if the suspect has to wait for the next run. */
static bool triage(campaign *k, const suspect *s) {
    finding f = {.shrunk.c = s->c};
    freshen(&k->prober);
    if (!probe(&k->prober, &s->c, bk_patience(&s->c), &f.shrunk.verdict))
        return false;
    f.repeats = f.shrunk.verdict.outcome != BK_PASSED;
    if (f.repeats) {
        /* A round trip fails as one of its halves, and a stray access may shrink to wrong bytes. */
        const bk_outcome first = f.shrunk.verdict.outcome;
        reduce_finding(&f, &k->prober, true);
        const bk_outcome outcome = s->c.op == f.shrunk.c.op ? first : f.shrunk.verdict.outcome;
        f.is_earlier = s->earlier_finding && bk_case_hash(&f.shrunk.c) == bk_case_hash(&s->c);
        file_finding(k, &f);
        if (!add_mute(k, &f.shrunk, outcome))
            count_setback(k, s);
        return true;
    }
    count_setback(k, s);
    k->mended_count += s->earlier_finding != NULL;
    /* A busy machine can make a case look hung. Nothing makes right code give a wrong answer. */
    if (s->evidence.outcome && s->evidence.outcome != BK_HANG) {
        f.shrunk.verdict = s->evidence;
        file_finding(k, &f);
    }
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
    free(s->path);
    free(s->earlier_finding);
    free(s);
}
