#include "gate/gate.h"
#include "campaign/campaign.h"
#include "commands/commands.h"
#include "corpus/corpus.h"
#include "input/input.h"
#include "input/targets.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

enum { OLD_ADAPTER, OLD_CFLAGS, OLD_LDFLAGS, OLD_PYTHON, OLD_REVISION, NEW_REVISION, BUILD };

static const double default_seconds = 60;

/* Of the time. The rest goes to random cases that both versions are given. */
static const double fuzzing_share[VERSION_COUNT] = {[OLD] = 0.25, [NEW] = 0.5};

static bool is_built_in(const char *adapter) {
    return !adapter || strcmp(adapter, "library") == 0 || strcmp(adapter, "cpython") == 0;
}

static void check_usage(const options *o) {
    bool names_old = false;
    for (int i = OLD_ADAPTER; i <= OLD_REVISION; i++)
        names_old |= o->own[i] != NULL;
    if (!names_old)
        die("gate needs an old version, from --old-revision or --old-adapter; see `bufcheck gate "
            "--help`");
    if (!o->own[OLD_REVISION] && (o->own[NEW_REVISION] || o->own[BUILD]))
        die("--%s needs --old-revision", o->own[BUILD] ? "build" : "new-revision");
    if (o->own[OLD_REVISION] &&
        (is_built_in(o->adapter) || (o->own[OLD_ADAPTER] && is_built_in(o->own[OLD_ADAPTER]))))
        die("a built-in adapter is the same in every revision; give --adapter a file");
}

static void describe_version(version *v, const options *given, age a) {
    options *o = &v->o;
    *o = *given;
    const char **const fields[] = {[OLD_ADAPTER] = &o->adapter,
                                   [OLD_CFLAGS] = &o->cflags,
                                   [OLD_LDFLAGS] = &o->ldflags,
                                   [OLD_PYTHON] = &o->python};
    for (size_t i = 0; a == OLD && i < BK_COUNT(fields); i++)
        *fields[i] = given->own[i] ? given->own[i] : *fields[i];
    memset(o->own, 0, sizeof o->own);
    v->as_given = *o;
    v->folder = absolute_path(".");
    v->label = text("%s%s%s%s%s%s%s", o->adapter ? o->adapter : "library", o->python ? " " : "",
                    o->python ? o->python : "", *o->cflags ? " " : "", o->cflags,
                    *o->ldflags ? " " : "", o->ldflags);
}

static void open_versions(gate *g) {
    const options *o = g->o;
    for (age a = OLD; a < VERSION_COUNT; a++) {
        describe_version(&g->versions[a], o, a);
        if (o->own[OLD_REVISION])
            check_out(g, &g->versions[a], o->own[a == OLD ? OLD_REVISION : NEW_REVISION]);
    }
    for (version *v = g->versions; v < g->versions + VERSION_COUNT; v++) {
        if (o->own[BUILD])
            run_build(v, o->own[BUILD]);
        note("preparing %s", v->label);
        enter(v);
        open_prober(&v->prober, &v->o);
    }
}

/* A folder that the gate makes inside a work tree stays out of `git status`. */
static char *open_results(const char *folder) {
    const bool is_new = !exists(folder);
    lock_results(folder);
    TEXT ignore = text("%s/.gitignore", folder);
    if (is_new)
        write_file(ignore, "*\n", 2);
    return absolute_path(folder);
}

static char *campaign_folder(const gate *g, age a) {
    return text("%s/gate/%s", g->out, a == OLD ? "old" : "new");
}

/* Raw inputs are decoded as for version `a`, and join `corpus` unless that is NULL. */
static void replay_files(gate *g, const list *files, age a, const char *corpus) {
    for (size_t i = 0; i < files->count; i++) {
        input in;
        TEXT error = read_input(&in, files->items[i], 0, &g->versions[a].prober.abilities);
        if (error) {
            note("%s", error);
            g->shortfall = "a stored case cannot be read";
        }
        for (int k = 0; k < in.count; k++)
            compare_stored_case(g, &in.cases[k]);
        if (corpus && in.is_raw && in.count == 1)
            add_input(corpus, in.targets[0], files->items[i]);
        free(in.cases);
        TEXT status = text("replaying %zu of %zu", i + 1, files->count);
        show_status(status);
    }
}

static void list_if_there(list *files, const char *parent, const char *name) {
    TEXT folder = text("%s/%s", parent, name);
    if (is_folder(folder))
        list_inputs(files, folder);
}

static list list_stored_cases(const gate *g) {
    list files = {0};
    for (int i = 0; i < g->o->operand_count; i++) {
        TEXT path = absolute_path(g->o->operands[i]);
        list_inputs(&files, path);
    }
    list_if_there(&files, g->out, "findings");
    list_if_there(&files, g->out, "corpus");
    TEXT corpus = installed(PLACE_DATA, "corpus");
    list_if_there(&files, corpus, "regressions");
    list_if_there(&files, corpus, "seeds");
    return files;
}

static uint64_t usable_targets(const gate *g, age a) {
    uint64_t targets = 0;
    for (int i = 0; i < bk_target_count; i++)
        targets |=
            bk_target_excuse(bk_targets[i], &g->versions[a].prober.abilities) ? 0 : BK_BIT(i);
    return g->o->targets ? targets & g->o->targets : targets;
}

/* A kernel that is gone or renamed may have no stored case to show it. */
static void remark_on_lost_kernels(gate *g) {
    const uint64_t lost = usable_targets(g, OLD) & ~usable_targets(g, NEW);
    for (int i = 0; i < bk_target_count; i++) {
        TEXT words = text("The new version has no kernel %s.", bk_targets[i]->name);
        if ((lost & BK_BIT(i)) && bk_is_kernel_target(bk_targets[i]))
            remark(g, words);
    }
}

static void compare_findings(gate *g, age a, const json_t *findings) {
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *f = json_array_get(findings, i);
        TEXT json = json_dumps(json_object_get(f, "case"), 0);
        bk_case c;
        TEXT error = parse_case(&c, json, strlen(json));
        if (error)
            die("%s: %s", text_at(f, "path"), error);
        compare_stored_case(g, &c);
        bk_verdict verdict;
        for (bk_outcome kind = 0; kind < BK_OUTCOME_COUNT; kind++) {
            if (json_is_true(json_object_get(f, "repeats")) ||
                strcmp(text_at(f, "kind"), bk_outcome_names[kind]) != 0)
                continue;
            bk_verdict_clear(&verdict);
            bk_fail(&verdict, kind, "%s", text_at(f, "detail"));
            add_unrepeated(g, a, &c, &verdict);
        }
    }
}

/* Runs `bufcheck fuzz`, and returns its summary in place of printing it. */
static json_t *run_campaign(const options *o) {
    fflush(stdout);
    const int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), log = open_log();
    dup2(log, STDOUT_FILENO);
    fuzz_command.run(o);
    fflush(stdout);
    dup2(output, STDOUT_FILENO);
    close(output);
    TEXT printed = read_log(log, INT_MAX);
    close(log);
    if (interrupted())
        die("interrupted");
    return json_loads(printed, 0, NULL);
}

static void fuzz_version(gate *g, age a, double seconds) {
    const version *v = &g->versions[a];
    if (!usable_targets(g, a))
        return;
    TEXT folder = campaign_folder(g, a);
    options o = v->o;
    o.out = folder;
    o.seconds = seconds;
    o.json = true;
    note("fuzzing %s for %.3g s", v->label, seconds);
    enter(v);
    json_t *summary = run_campaign(&o);
    g->fuzzed += (uint64_t)json_integer_value(json_object_get(summary, "cases"));
    if (a == NEW && !json_is_true(json_object_get(summary, "complete")))
        g->shortfall = "the new version could not be fuzzed to the end";
    compare_findings(g, a, json_object_get(summary, "findings"));
    compare_findings(g, a, json_object_get(summary, "waived"));
    json_decref(summary);
    LIST corpus = {0};
    list_if_there(&corpus, folder, "corpus");
    replay_files(g, &corpus, a, NULL);
}

/* A campaign sets aside whatever looks like a failure it knows, so an old fault can hide a new one
 * from it. Here nothing is set aside. */
static void compare_random_cases(gate *g, double seconds) {
    const bk_abilities *abilities = &g->versions[NEW].prober.abilities;
    const uint64_t targets = usable_targets(g, NEW);
    const double end = now() + seconds;
    for (uint64_t number = 0; now() < end; number++) {
        for (int i = 0; i < bk_target_count && now() < end; i++) {
            if (!(targets & BK_BIT(i)))
                continue;
            /* The even numbers are the sweep's, which both campaigns have been through. */
            uint8_t bytes[BK_MAX_INPUT];
            const size_t size =
                bk_numbered_input(bytes, bk_targets[i], abilities, g->o->seed, 2 * number + 1);
            bk_case c;
            bk_decode(&c, bk_targets[i], abilities, bytes, size);
            if (!bk_case_problem(&c))
                compare_case(g, &c);
        }
        show_status("comparing random cases");
    }
}

static void release(gate *g) {
    for (version *v = g->versions; v < g->versions + VERSION_COUNT; v++) {
        close_prober(&v->prober);
        list_free(&v->texts);
        free(v->label);
        free(v->folder);
    }
    for (size_t i = 0; i < g->difference_count; i++)
        free(g->differences[i].finding.folder);
    free(g->differences);
    free(g->precedents);
    json_decref(g->seen);
    json_decref(g->compared);
    list_free(&g->remarks);
    free(g->out);
}

static int run_gate(const options *o) {
    check_usage(o);
    gate g = {.o = o,
              .start = now(),
              .seen = json_object(),
              .compared = json_object(),
              .out = open_results(o->out)};
    remove_reports(&g);
    LIST stored = list_stored_cases(&g);
    open_versions(&g);
    check_targets();
    if (!usable_targets(&g, NEW))
        die("no case can be run: the new version does not offer or promise what %s needs",
            o->targets ? "--target" : "any target");

    remark_on_lost_kernels(&g);

    TEXT folder = campaign_folder(&g, NEW);
    TEXT corpus = text("%s/corpus", folder);
    replay_files(&g, &stored, NEW, corpus);
    const double seconds = o->seconds > 0 ? o->seconds : default_seconds;
    for (age a = OLD; a < VERSION_COUNT; a++)
        fuzz_version(&g, a, seconds * fuzzing_share[a]);
    compare_random_cases(&g, seconds * (1 - fuzzing_share[OLD] - fuzzing_share[NEW]));

    const int status = report_gate(&g);
    release(&g);
    return status;
}

const subcommand gate_command = {
    .name = "gate",
    .operands = "[FILE...]",
    .summary = "Compare two versions, and fail on new findings only",
    .accepts = (WITH_CAMPAIGN | WITH(ENGINE)) & ~WITH(STOP_AT_FIRST),
    .most_operands = INT_MAX,
    .run = run_gate,
    .disown = disown_reports,
    .own_flags =
        {
            [OLD_ADAPTER] = {"old-adapter", "X", "the old version; --adapter is the new one"},
            [OLD_CFLAGS] = {"old-cflags", "FLAGS", "in place of --cflags, for the old version"},
            [OLD_LDFLAGS] = {"old-ldflags", "FLAGS", "in place of --ldflags, for the old version"},
            [OLD_PYTHON] = {"old-python", "PATH", "in place of --python, for the old version"},
            [OLD_REVISION] = {"old-revision", "REV", "the old version, as a git revision"},
            [NEW_REVISION] = {"new-revision", "REV", "the new one (default: the work tree)"},
            [BUILD] = {"build", "COMMAND", "a shell command to run first in each revision's copy"},
        },
};
