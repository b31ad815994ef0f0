#include "gate/gate.h"

#include "check/run.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* A fault that shows only now and then must not pass for a change. */
enum { CONFIRMATIONS = 3, MOST_SHRINKS_OF_A_KIND = 12 };

const char *const change_names[CHANGE_COUNT] = {"new", "fixed", "unchanged"};

void enter(const version *v) {
    if (chdir(v->folder) != 0)
        die("cannot enter %s: %s", v->folder, strerror(errno));
}

void remark(gate *g, const char *words) {
    if (!list_has(&g->remarks, words))
        list_add(&g->remarks, "%s", words);
}

/* A case that the version does not take counts as passed. */
static void run_on(version *v, const bk_case *c, bk_verdict *verdict) {
    bk_verdict_clear(verdict);
    if (bk_case_excuse(c, &v->prober.abilities))
        return;
    enter(v);
    if (!probe(&v->prober, c, bk_patience(c), verdict) || interrupted())
        die("interrupted");
}

static change change_of(const bk_verdict verdicts[VERSION_COUNT]) {
    if (verdicts[NEW].outcome)
        return verdicts[OLD].outcome ? CHANGE_UNCHANGED : CHANGE_NEW;
    return verdicts[OLD].outcome && !verdicts[NEW].declined ? CHANGE_FIXED : CHANGE_COUNT;
}

/* A busy machine can make a case look hung, so a hang has to come twice. */
static void run_alone(version *v, const bk_case *c, bk_verdict *verdict) {
    freshen(&v->prober);
    run_on(v, c, verdict);
    if (verdict->outcome == BK_HANG)
        run_on(v, c, verdict);
}

/* Runs the case until each version has failed it, or has passed it often enough. */
static change confirm(gate *g, const bk_case *c, bk_verdict verdicts[VERSION_COUNT]) {
    for (age a = OLD; a < VERSION_COUNT; a++) {
        bk_verdict_clear(&verdicts[a]);
        for (int i = 0; i < CONFIRMATIONS && !verdicts[a].outcome; i++)
            run_alone(&g->versions[a], c, &verdicts[a]);
    }
    return change_of(verdicts);
}

/* Failures with different causes may shrink to one case, which has one folder. */
static difference *find_same_case(const gate *g, const difference *d) {
    const bk_shrunk *shrunk = &d->finding.shrunk;
    for (difference *known = g->differences; known < g->differences + g->difference_count;
         known++) {
        const bk_shrunk *other = &known->finding.shrunk;
        if (known->change == d->change && other->verdict.outcome == shrunk->verdict.outcome &&
            bk_case_hash(&other->c) == bk_case_hash(&shrunk->c))
            return known;
    }
    return NULL;
}

static void file_difference(gate *g, const difference *d) {
    const finding *f = &d->finding;
    difference *same = find_same_case(g, d);
    if (same) {
        if (f->repeats && !same->finding.repeats)
            *same = *d;
        return;
    }
    for (difference *known = g->differences; known < g->differences + g->difference_count;
         known++) {
        const bk_shrunk *other = &known->finding.shrunk;
        if (known->change != d->change || known->finding.repeats != f->repeats ||
            !(f->repeats ? same_cause(other, &f->shrunk)
                         : bk_same_routine(&other->c, &f->shrunk.c)))
            continue;
        if (bk_is_smaller(&f->shrunk.c, &other->c))
            *known = *d;
        return;
    }
    g->differences = bk_reallocate(g->differences, g->difference_count + 1, sizeof *d);
    g->differences[g->difference_count++] = *d;
}

static bool is_about(const precedent *p, const bk_case *c) {
    return strcmp(p->routine, bk_routine_name(c)) == 0;
}

static bool covers(const precedent *p, const bk_case *c, bk_traits traits) {
    return is_about(p, c) && bk_traits_include(traits, p->trigger);
}

static bool has_precedent(const gate *g, change kind, const bk_case *c) {
    const bk_traits traits = bk_traits_of(c);
    int of_its_kind = 0;
    for (const precedent *p = g->precedents; p < g->precedents + g->precedent_count; p++) {
        if (p->change == kind && covers(p, c, traits))
            return true;
        of_its_kind += p->change == kind && is_about(p, c);
    }
    return of_its_kind >= MOST_SHRINKS_OF_A_KIND;
}

/* Each such case would cost seconds. */
static bool is_like_a_hang(const gate *g, const bk_case *c) {
    for (const precedent *p = g->precedents; p < g->precedents + g->precedent_count; p++) {
        if (p->hangs && covers(p, c, bk_traits_of(c)))
            return true;
    }
    return false;
}

/* A change is shrunk through cases that the other version passes. Otherwise a new fault could
 * shrink into an old one, and be let through. */
static void shrink_difference(gate *g, const bk_case *c, change kind,
                              const bk_verdict verdicts[VERSION_COUNT]) {
    const age failing = kind == CHANGE_FIXED ? OLD : NEW;
    prober *sound = kind == CHANGE_UNCHANGED ? NULL : &g->versions[!failing].prober;
    difference d = {.change = kind, .old_outcome = verdicts[OLD].outcome};
    d.finding = (finding){.shrunk = {.c = *c, .verdict = verdicts[failing]}, .repeats = true};
    reduce_difference(&d.finding, &g->versions[failing].prober, sound, true);

    bk_verdict afterwards[VERSION_COUNT];
    if (confirm(g, &d.finding.shrunk.c, afterwards) == kind) {
        d.old_outcome = afterwards[OLD].outcome;
    } else {
        d.finding.shrunk.c = *c;
        d.finding.shrunk.verdict = verdicts[failing];
    }
    file_difference(g, &d);
    const bool hangs = verdicts[OLD].outcome == BK_HANG || verdicts[NEW].outcome == BK_HANG;
    g->precedents = bk_reallocate(g->precedents, g->precedent_count + 1, sizeof(precedent));
    precedent *p = &g->precedents[g->precedent_count++];
    *p = (precedent){.change = kind, .trigger = d.finding.shrunk.trigger, .hangs = hangs};
    snprintf(p->routine, sizeof p->routine, "%s", bk_routine_name(c));
}

static void count_compared(gate *g, const bk_case *c) {
    const json_int_t count = json_integer_value(json_object_get(g->compared, bk_routine_name(c)));
    json_object_set_new(g->compared, bk_routine_name(c), json_integer(count + 1));
}

void compare_case(gate *g, const bk_case *c) {
    if ((g->o->targets && !bk_is_routine_of(g->o->targets, c)) || is_like_a_hang(g, c))
        return;
    const char *excuse = bk_case_excuse(c, &g->versions[NEW].prober.abilities);
    if (excuse && !bk_case_excuse(c, &g->versions[OLD].prober.abilities)) {
        TEXT words = text("The new version is given less than the old: %s.", excuse);
        remark(g, words);
    }
    if (excuse)
        return;
    bk_verdict verdicts[VERSION_COUNT];
    for (age a = OLD; a < VERSION_COUNT; a++)
        run_on(&g->versions[a], c, &verdicts[a]);
    if (verdicts[NEW].declined && !verdicts[OLD].declined &&
        !bk_case_excuse(c, &g->versions[OLD].prober.abilities)) {
        TEXT words = text("The new version declines cases of %s that the old one takes.",
                          bk_routine_name(c));
        remark(g, words);
    }
    if (verdicts[NEW].declined)
        return;
    count_compared(g, c);
    change kind = change_of(verdicts);
    if (kind == CHANGE_COUNT || has_precedent(g, kind, c))
        return;
    const bk_verdict first[VERSION_COUNT] = {verdicts[OLD], verdicts[NEW]};
    kind = confirm(g, c, verdicts);
    if (kind != CHANGE_COUNT && !has_precedent(g, kind, c))
        shrink_difference(g, c, kind, verdicts);
    /* Nothing makes right code give a wrong answer, even once. */
    for (age a = OLD; a < VERSION_COUNT; a++) {
        if (first[a].outcome && first[a].outcome != BK_HANG && !verdicts[a].outcome)
            add_unrepeated(g, a, c, &first[a]);
    }
}

void compare_stored_case(gate *g, const bk_case *c) {
    TEXT key = text("%" PRIx64, bk_case_hash(c));
    if (json_object_get(g->seen, key))
        return;
    json_object_set_new(g->seen, key, json_null());
    compare_case(g, c);
}

/* With no case to try on the other version, such failures are matched by routine alone. */
void add_unrepeated(gate *g, age seen_on, const bk_case *c, const bk_verdict *verdict) {
    const change kind = seen_on == NEW ? CHANGE_NEW : CHANGE_FIXED;
    for (difference *d = g->differences; d < g->differences + g->difference_count; d++) {
        if (d->finding.repeats || !bk_same_routine(&d->finding.shrunk.c, c))
            continue;
        if (d->change != kind)
            d->change = CHANGE_UNCHANGED;
        if (seen_on == OLD)
            d->old_outcome = verdict->outcome;
        return;
    }
    file_difference(g, &(difference){.change = kind,
                                     .finding.shrunk = {.c = *c, .verdict = *verdict},
                                     .old_outcome = seen_on == OLD ? verdict->outcome : BK_PASSED});
}
