#include "campaign/finding.h"
#include "check/run.h"
#include "commands/commands.h"
#include "input/input.h"
#include "input/targets.h"

/* Leaves the first case that fails in f->shrunk. */
static bool find_failure(finding *f, prober *p, const input *in, const char *path) {
    const char *excuse = "the adapter does not offer or promise what its target needs";
    int ran = 0;
    for (const bk_case *c = in->cases; c < in->cases + in->count; c++) {
        if (bk_case_excuse(c, &p->abilities)) {
            excuse = bk_case_excuse(c, &p->abilities);
            continue;
        }
        f->shrunk.c = *c;
        if (!probe(p, c, bk_patience(c), &f->shrunk.verdict))
            die("interrupted");
        if (f->shrunk.verdict.outcome)
            return true;
        excuse = f->shrunk.verdict.declined ? "the adapter declines it" : excuse;
        ran += !f->shrunk.verdict.declined;
    }
    if (ran == 0)
        die("%s cannot be run, because %s", path, excuse);
    return false;
}

static int run_minimize(const options *o) {
    TEXT path = single_input(o->operands[0]);
    prober p;
    open_prober(&p, o);
    check_targets();
    input in;
    TEXT error = read_input(&in, path, o->targets, &p.abilities);
    if (error)
        die("%s", error);

    finding f = {.repeats = true};
    const bool fails = find_failure(&f, &p, &in, path);
    json_t *findings = json_array();
    if (fails) {
        reduce_finding(&f, &p, false);
        write_finding(&f, o, &p);
        json_array_append_new(findings, json_finding(&f));
    }
    if (o->json) {
        print_json(json_pack("{ss ss ss sO}", "command", o->command, "adapter", p.name, "result",
                             fails ? "findings" : "clean", "findings", findings));
    } else if (fails) {
        write_report(stdout, &f, o, &p);
        printf("\nWritten to %s\n", f.folder);
    } else {
        printf("%s passes on %s, so there is nothing to shrink\n", path, p.name);
    }
    json_decref(findings);
    free(f.folder);
    free(in.cases);
    close_prober(&p);
    return fails ? EXIT_FINDINGS : EXIT_CLEAN;
}

const subcommand minimize_command = {
    .name = "minimize",
    .operands = "FILE",
    .summary = "Shrink a failing case or an engine's crash file, and write the finding",
    .accepts = WITH_RESULTS,
    .least_operands = 1,
    .most_operands = 1,
    .run = run_minimize,
};
