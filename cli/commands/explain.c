#include "campaign/finding.h"
#include "commands/commands.h"
#include "input/input.h"
#include "input/targets.h"

/* What raw bytes mean depends on what the implementation takes. */
static bk_abilities abilities_for(const options *o) {
    if (!o->adapter)
        return BK_ALL_ABILITIES;
    prober p;
    open_prober(&p, o);
    close_prober(&p);
    return p.abilities;
}

static void explain(FILE *out, const bk_case *c) {
    TEXT json = case_text(c);
    fputs("The case\n", out);
    bk_write_indented(out, json);
    fputs("\nThe call\n", out);
    bk_write_call(out, c);
    fputc('\n', out);
    bk_write_explanation(out, c);
}

static json_t *json_explanation(const bk_case *c) {
    char *words;
    size_t size;
    FILE *out = bk_open_text(&words, &size);
    bk_write_explanation(out, c);
    fclose(out);
    json_t *value = json_pack("{so so}", "case", json_case(c), "explanation", json_text(words));
    free(words);
    return value;
}

static int run_explain(const options *o) {
    TEXT path = single_input(o->operands[0]);
    const bk_abilities abilities = abilities_for(o);
    check_targets();
    input in;
    TEXT error = read_input(&in, path, o->targets, &abilities);
    if (error)
        die("%s", error);
    if (in.count == 0)
        die("%s: the adapter does not offer or promise what its target needs", path);
    if (in.count > 1)
        note("%s is raw input for an unknown target; --target picks one of these readings", path);
    json_t *cases = json_array();
    for (int i = 0; i < in.count; i++) {
        if (o->json) {
            json_array_append_new(cases, json_explanation(&in.cases[i]));
            continue;
        }
        if (in.is_raw)
            printf("%sAs input to the target %s\n\n", i ? "\n" : "",
                   bk_targets[in.targets[i]]->name);
        explain(stdout, &in.cases[i]);
    }
    if (o->json)
        print_json(json_pack("{ss sO}", "command", o->command, "cases", cases));
    json_decref(cases);
    free(in.cases);
    return EXIT_CLEAN;
}

const subcommand explain_command = {
    .name = "explain",
    .operands = "FILE",
    .summary = "Print a case, what the oracle says of it, and a map of its memory",
    .accepts = WITH_IMPLEMENTATION | WITH(JSON),
    .least_operands = 1,
    .most_operands = 1,
    .run = run_explain,
};
