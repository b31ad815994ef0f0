#include "campaign/campaign.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

static const char *plural(int64_t count) {
    return count == 1 ? "" : "s";
}

void show_progress(const campaign *k) {
    const double seconds = now() - k->start;
    const uint64_t cases = count_cases(k);
    const char *doing = k->jobs[0].target < 0 ? "" : bk_targets[k->jobs[0].target]->name;
    TEXT line = text("%4.0f s  %" PRIu64 " cases (%.0f/s)  %d finding%s  %s", seconds, cases,
                     (double)cases / seconds, count_findings(k), plural(count_findings(k)),
                     k->suspects ? "shrinking" : doing);
    show_status(line);
}

/* A run that was cut short says nothing about a waiver. */
static json_t *json_unused(const campaign *k, bool finished) {
    if (!finished || shortfall(k) || (k->o->stop_at_first && count_findings(k)))
        return json_array();
    uint64_t targets = 0;
    for (int i = 0; i < bk_target_count; i++)
        targets |= k->tallies[i].cases > k->tallies[i].declined ? BK_BIT(i) : 0;
    LIST routines = {0};
    list_routines(&routines, targets);
    return unused_waivers(k->o->waivers, k->prober.name, &routines);
}

static json_t *json_warnings(const campaign *k, bool finished) {
    LIST warnings = {0};
    list_add_all(&warnings, &k->prober.program.caveats);
    if (finished)
        list_warnings(&warnings, k);
    json_t *all = json_array();
    for (size_t i = 0; i < warnings.count; i++)
        json_array_append_new(all, json_text(warnings.items[i]));
    return all;
}

static json_t *json_summary(const campaign *k, bool finished) {
    json_t *targets = json_array(), *findings = json_array(), *waived = json_array();
    for (int i = 0; i < bk_target_count; i++) {
        const tally *t = &k->tallies[i];
        if (t->selected)
            json_array_append_new(
                targets,
                json_pack("{ss sI sI sI sI sf ss?}", "name", bk_targets[i]->name, "cases",
                          (json_int_t)t->cases, "judged", (json_int_t)(t->cases - t->declined),
                          "declined", (json_int_t)t->declined, "set_aside", (json_int_t)t->muted,
                          "seconds", t->seconds, "skipped", t->excuse));
    }
    for (int i = 0; i < k->finding_count; i++)
        json_array_append_new(k->findings[i].waiver ? waived : findings,
                              json_finding(&k->findings[i]));
    const bool complete = finished && !shortfall(k);
    const char *result = count_findings(k) ? "findings" : complete ? "clean" : "incomplete";
    TEXT seed = text("%" PRIu64, k->o->seed);
    return json_pack("{ss ss ss ss sb sI sI sI sf ss so so so so so}", "command", k->o->command,
                     "adapter", k->prober.name, "engine", engine_names[k->o->engine], "result",
                     result, "complete", complete, "cases", (json_int_t)count_cases(k), "judged",
                     (json_int_t)(count_cases(k) - count_declined(k)), "declined",
                     (json_int_t)count_declined(k), "seconds", now() - k->start, "seed", seed,
                     "targets", targets, "findings", findings, "waived", waived, "unused_waivers",
                     json_unused(k, finished), "warnings", json_warnings(k, finished));
}

static void write_summary(const char *path, json_t *summary) {
    TEXT json = json_dumps(summary, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
    json_decref(summary);
    write_file(path, json, strlen(json));
}

void save_summary(const campaign *k, bool finished) {
    TEXT path = text("%s/summary.json", k->o->out);
    write_summary(path, json_summary(k, finished));
}

void disown_summary(const char *folder) {
    const int lock = open(folder, O_RDONLY | O_CLOEXEC);
    if (lock < 0)
        return;
    TEXT path = text("%s/summary.json", folder);
    /* A run that holds the folder has written its own. */
    const bool is_free = flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
    json_t *summary = is_free ? json_load_file(path, 0, NULL) : NULL;
    if (json_is_true(json_object_get(summary, "complete"))) {
        json_object_set_new(summary, "result", json_string("incomplete"));
        json_object_set_new(summary, "complete", json_false());
        /* First, because a full disk would keep the old one. */
        unlink(path);
        write_summary(path, json_incref(summary));
    }
    json_decref(summary);
    close(lock);
}

/* Those that --target names are listed, and others are only counted. */
static void print_skipped(const campaign *k) {
    int skipped = 0;
    for (int i = 0; i < bk_target_count; i++) {
        const tally *t = &k->tallies[i];
        if (!t->selected || !t->excuse)
            continue;
        if (k->o->targets)
            printf("%s%s (%s)", skipped ? ", " : "skipped: ", bk_targets[i]->name, t->excuse);
        skipped++;
    }
    if (skipped && !k->o->targets)
        printf("skipped: %d target%s that the adapter does not offer or promise; summary.json "
               "names them",
               skipped, plural(skipped));
    if (skipped)
        putchar('\n');
}

static void print_targets(const campaign *k) {
    printf("%-24s %10s %10s %8s\n", "target", "judged", "declined", "seconds");
    for (int i = 0; i < bk_target_count; i++) {
        const tally *t = &k->tallies[i];
        if (!t->selected || t->excuse)
            continue;
        printf("%-24s %10" PRIu64 " %10" PRIu64 " %8.1f", bk_targets[i]->name,
               t->cases - t->declined, t->declined, t->seconds);
        if (t->muted)
            printf("  %" PRIu64 " set aside as like a finding", t->muted);
        putchar('\n');
    }
    print_skipped(k);
}

static void print_warnings(const campaign *k) {
    LIST warnings = {0};
    list_warnings(&warnings, k);
    for (size_t i = 0; i < warnings.count; i++) {
        if (k->o->json)
            note("warning: %s", warnings.items[i]);
        else
            printf("%swarning: %s\n", i ? "" : "\n", warnings.items[i]);
    }
}

static void print_waivers(const campaign *k) {
    json_t *unused = json_unused(k, true);
    if (json_array_size(unused) || count_findings(k) < k->finding_count)
        putchar('\n');
    for (const finding *f = k->findings; f < k->findings + k->finding_count; f++) {
        if (!f->waiver)
            continue;
        TEXT rule = rule_name(bk_routine_name(&f->shrunk.c), f->shrunk.verdict.outcome);
        printf("waived: %s: ", rule);
        bk_write_json_string(stdout, f->waiver->reason);
        putchar('\n');
    }
    print_unused_waivers(unused);
    json_decref(unused);
    if (k->prober.program.python && !k->o->waivers && k->finding_count) {
        TEXT known = installed(PLACE_DATA, "adapters/cpython/waivers.json");
        TEXT word = shell_quoted(known);
        printf("\nTo accept CPython's known differences, add --waivers %s\n", word);
    }
}

static void print_for_people(const campaign *k) {
    const int count = count_findings(k);
    print_targets(k);
    for (const finding *f = k->findings; f < k->findings + k->finding_count; f++) {
        if (f->waiver)
            continue;
        TEXT title = headline(&f->shrunk.c, &f->shrunk.verdict);
        TEXT rule = rule_name(bk_routine_name(&f->shrunk.c), f->shrunk.verdict.outcome);
        printf("\n%s%s [%s]\n", title, f->repeats ? "" : ", but not every time", rule);
        bk_write_call(stdout, &f->shrunk.c);
        if (f->shrunk.is_unfinished)
            puts("  (shrinking was cut short)");
        printf("  %s/report.txt\n", f->folder);
    }
    print_waivers(k);
    if (k->mended_count)
        printf("\n%d earlier finding%s in %s/findings no longer fail%s.\n", k->mended_count,
               plural(k->mended_count), k->o->out, k->mended_count == 1 ? "s" : "");
    print_warnings(k);
    printf("\n%s: ", k->prober.name);
    if (count)
        printf("%d finding%s", count, plural(count));
    else
        fputs(shortfall(k) ? "incomplete" : "clean", stdout);
    if (shortfall(k))
        printf(" (%s)", shortfall(k));
    if (count < k->finding_count)
        printf(", %d waived", k->finding_count - count);
    printf(", %" PRIu64 " cases", count_cases(k) - count_declined(k));
    if (count_declined(k))
        printf(" judged and %" PRIu64 " declined", count_declined(k));
    printf(" in %.1f s", now() - k->start);
    if (k->o->engine == ENGINE_NONE)
        printf(" with seed %" PRIu64 "\n", k->o->seed);
    else
        printf(" with %s\n", engine_names[k->o->engine]);
}

int print_summary(const campaign *k) {
    clear_status();
    if (k->o->json) {
        print_warnings(k);
        print_json(json_summary(k, true));
    } else {
        print_for_people(k);
    }
    if (count_findings(k))
        return EXIT_FINDINGS;
    if (shortfall(k))
        note("the run is incomplete: %s", shortfall(k));
    return shortfall(k) ? EXIT_TROUBLE : EXIT_CLEAN;
}
