#include "campaign/finding.h"
#include "case/history.h"
#include "check/run.h"
#include "commands/commands.h"
#include "input/input.h"
#include "input/targets.h"
#include <limits.h>

typedef struct replay {
    const options *o;
    prober prober;
    int passed, declined, skipped, unreadable;
    list routines; /* that were judged */
    json_t *failures, *waived;
} replay;

static void record_failure(replay *r, const char *path, const bk_case *c,
                           const bk_verdict *verdict) {
    const waiver *w = match_waiver(r->o->waivers, r->prober.name, c, verdict, NULL);
    json_t *failure = json_failure(c, verdict);
    json_object_set_new(failure, "path", json_text(path));
    if (w)
        json_object_set_new(failure, "reason", json_text(w->reason));
    json_array_append_new(w ? r->waived : r->failures, failure);
    if (!r->o->json && !w) {
        printf("%s: ", path);
        bk_write_failure(stdout, c, verdict, NULL);
        putchar('\n');
    }
}

static void replay_case(replay *r, const char *path, const bk_case *c) {
    const char *excuse = bk_case_excuse(c, &r->prober.abilities);
    bk_verdict verdict;
    bk_verdict_clear(&verdict);
    /* Its earlier calls are all that it is to come after. */
    if (bk_has_history(c))
        freshen(&r->prober);
    if (excuse) {
        r->skipped++;
        note("%s: skipped, because %s", path, excuse);
    } else if (!probe(&r->prober, c, bk_patience(c), &verdict) || interrupted()) {
        die("interrupted");
    } else if (verdict.declined) {
        r->declined++;
    } else if (!verdict.outcome) {
        r->passed++;
    } else {
        record_failure(r, path, c, &verdict);
        freshen(&r->prober);
    }
    if (!excuse && !verdict.declined && !list_has(&r->routines, bk_routine_name(c)))
        list_add(&r->routines, "%s", bk_routine_name(c));
}

static void replay_file(replay *r, const char *path) {
    input in;
    TEXT error = read_input(&in, path, r->o->targets, &r->prober.abilities);
    if (error)
        note("%s", error);
    r->unreadable += error != NULL;
    r->skipped += !error && in.count == 0;
    for (int i = 0; i < in.count; i++)
        replay_case(r, path, &in.cases[i]);
    free(in.cases);
}

static int run_replay(const options *o) {
    LIST files = {0};
    for (int i = 0; i < o->operand_count; i++)
        list_inputs(&files, o->operands[i]);
    if (files.count == 0)
        die("no case was run: %s holds none", o->operands[0]);
    replay r = {.o = o, .failures = json_array(), .waived = json_array()};
    open_prober(&r.prober, o);
    check_targets();
    for (size_t i = 0; i < files.count; i++)
        replay_file(&r, files.items[i]);

    const int failed = (int)json_array_size(r.failures), waived = (int)json_array_size(r.waived);
    const int ran = r.passed + failed + waived;
    json_t *unused = unused_waivers(o->waivers, r.prober.name, &r.routines);
    const int status = r.unreadable || ran == 0 ? EXIT_TROUBLE
                       : failed                 ? EXIT_FINDINGS
                                                : EXIT_CLEAN;
    static const char *const results[] = {"clean", "findings", "incomplete"};
    if (o->json) {
        print_json(json_pack("{ss ss ss si si si si sO sO sO}", "command", o->command, "adapter",
                             r.prober.name, "result", results[status], "cases", ran + r.declined,
                             "declined", r.declined, "skipped", r.skipped, "unreadable",
                             r.unreadable, "findings", r.failures, "waived", r.waived,
                             "unused_waivers", unused));
    } else if (ran > 0) {
        print_unused_waivers(unused);
        printf("%d passed, %d failed, %d skipped", r.passed, failed, r.skipped);
        if (r.declined)
            printf(", %d declined", r.declined);
        if (waived)
            printf(", %d waived", waived);
        putchar('\n');
    }
    if (r.unreadable && files.count > 1)
        note("%d of the files could not be used", r.unreadable);
    else if (!r.unreadable && ran == 0)
        note(r.declined ? "no case was judged: the adapter declined them" : "no case was run");
    json_decref(r.failures);
    json_decref(r.waived);
    json_decref(unused);
    list_free(&r.routines);
    close_prober(&r.prober);
    return status;
}

const subcommand replay_command = {
    .name = "replay",
    .operands = "FILE...",
    .summary = "Run cases, raw inputs or folders of them",
    .accepts = WITH_RESULTS | WITH(WAIVERS),
    .least_operands = 1,
    .most_operands = INT_MAX,
    .run = run_replay,
};
