#include "gate/gate.h"

#include "report/describe.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

static void write_json(FILE *out, const json_t *summary) {
    json_dumpf(summary, out, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
}

static const struct {
    const char *name;
    void (*write)(FILE *out, const json_t *summary);
} reports[] = {
    {"junit.xml", write_junit}, {"summary.md", write_markdown}, {"summary.json", write_json}};

/* New findings go where those of any other command do. */
static char *results_folder(const gate *g, change kind) {
    return kind == CHANGE_NEW ? text("%s", g->out) : text("%s/gate/%s", g->out, change_names[kind]);
}

static void remove_summaries(const char *folder) {
    for (size_t i = 0; i < BK_COUNT(reports); i++) {
        TEXT path = text("%s/%s", folder, reports[i].name);
        unlink(path);
    }
}

void disown_reports(const char *folder) {
    const int lock = open(folder, O_RDONLY | O_CLOEXEC);
    if (lock < 0)
        return;
    if (flock(lock, LOCK_EX | LOCK_NB) == 0)
        remove_summaries(folder);
    close(lock);
}

void remove_reports(const gate *g) {
    remove_summaries(g->out);
    for (change kind = CHANGE_FIXED; kind < CHANGE_COUNT; kind++) {
        TEXT folder = results_folder(g, kind);
        remove_tree(folder);
    }
}

/* The report's commands name the user's own files, since the copies of revisions are removed. */
static void write_difference(const gate *g, difference *d) {
    const version *v = &g->versions[d->change == CHANGE_FIXED ? OLD : NEW];
    TEXT folder = results_folder(g, d->change);
    TEXT adapter = text("%s", v->as_given.adapter ? v->as_given.adapter : "");
    options o = v->as_given;
    o.out = folder;
    prober p = v->prober;
    if (p.program.adapter && !p.program.python)
        p.program.adapter = adapter;
    write_finding(&d->finding, &o, &p);
}

static const char *group_of(const difference *d) {
    return d->change == CHANGE_NEW && d->finding.waiver ? "waived" : change_names[d->change];
}

static json_t *json_operations(const gate *g, uint64_t *total) {
    json_t *counts = json_object();
    LIST routines = {0};
    list_routines(&routines, UINT64_MAX);
    for (size_t i = 0; i < routines.count; i++) {
        json_t *count = json_object_get(g->compared, routines.items[i]);
        *total += (uint64_t)json_integer_value(count);
        if (count)
            json_object_set(counts, routines.items[i], count);
    }
    return counts;
}

static json_t *json_summary(const gate *g) {
    uint64_t compared = 0;
    json_t *operations = json_operations(g, &compared), *remarks = json_array();
    for (size_t i = 0; i < g->remarks.count; i++)
        json_array_append_new(remarks, json_text(g->remarks.items[i]));
    json_t *summary = json_pack("{ss so so sI sI sf so so ss? s[] s[] s[] s[]}", "command", "gate",
                                "old_version", json_text(g->versions[OLD].label), "new_version",
                                json_text(g->versions[NEW].label), "compared", (json_int_t)compared,
                                "fuzzed", (json_int_t)g->fuzzed, "seconds", now() - g->start,
                                "operations", operations, "remarks", remarks, "shortfall",
                                g->shortfall, "new", "fixed", "unchanged", "waived");
    for (const difference *d = g->differences; d < g->differences + g->difference_count; d++) {
        json_t *entry = json_finding(&d->finding);
        json_object_set_new(entry, "old_kind", json_string(bk_outcome_names[d->old_outcome]));
        json_array_append_new(json_object_get(summary, group_of(d)), entry);
    }
    const bool fails = json_array_size(json_object_get(summary, "new")) > 0;
    json_object_set_new(summary, "result",
                        json_string(fails          ? "findings"
                                    : g->shortfall ? "incomplete"
                                                   : "clean"));
    return summary;
}

static size_t count(const json_t *summary, const char *group) {
    return json_array_size(json_object_get(summary, group));
}

static void print_for_people(const gate *g, const json_t *summary) {
    printf("old  %s\nnew  %s\n", g->versions[OLD].label, g->versions[NEW].label);
    /* What matters most comes last, where a terminal leaves it in sight. */
    for (int kind = CHANGE_COUNT - 1; kind >= 0; kind--) {
        for (const difference *d = g->differences; d < g->differences + g->difference_count; d++) {
            if ((int)d->change != kind)
                continue;
            const finding *f = &d->finding;
            TEXT title = headline(&f->shrunk.c, &f->shrunk.verdict);
            printf("\n%s: %s%s\n", group_of(d), title, f->repeats ? "" : ", but not every time");
            bk_write_call(stdout, &f->shrunk.c);
            printf("  %s/report.txt\n", f->folder);
        }
    }
    for (size_t i = 0; i < g->remarks.count; i++)
        printf("%s%s\n", i ? "" : "\n", g->remarks.items[i]);
    printf("\ngate %s: %zu new, %zu fixed, %zu unchanged", gate_verdict(summary),
           count(summary, "new"), count(summary, "fixed"), count(summary, "unchanged"));
    if (count(summary, "waived"))
        printf(", %zu waived", count(summary, "waived"));
    printf("; %lld cases compared and %" PRIu64 " fuzzed in %.1f s\n",
           json_integer_value(json_object_get(summary, "compared")), g->fuzzed, now() - g->start);
}

const char *gate_verdict(const json_t *summary) {
    return count(summary, "new")            ? "failed"
           : *text_at(summary, "shortfall") ? "incomplete"
                                            : "passed";
}

int report_gate(gate *g) {
    for (size_t i = 0; i < g->difference_count; i++)
        write_difference(g, &g->differences[i]);
    json_t *summary = json_summary(g);
    for (size_t i = 0; i < BK_COUNT(reports); i++) {
        char *contents;
        size_t size;
        FILE *out = bk_open_text(&contents, &size);
        reports[i].write(out, summary);
        fclose(out);
        TEXT path = text("%s/%s", g->out, reports[i].name);
        write_file(path, contents, size);
        free(contents);
    }
    clear_status();
    if (g->o->json)
        print_json(json_incref(summary));
    else
        print_for_people(g, summary);
    if (g->shortfall)
        note("the run is incomplete: %s", g->shortfall);
    const int status = count(summary, "new") ? EXIT_FINDINGS
                       : g->shortfall        ? EXIT_TROUBLE
                                             : EXIT_CLEAN;
    json_decref(summary);
    return status;
}
