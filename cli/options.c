#include "options.h"

#include "campaign/campaign.h"
#include "campaign/waivers.h"
#include "input/targets.h"
#include "targets/target.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <string.h>

enum { MOST_JOBS = 256, FIRST_CODE = 256 };

const char *const engine_names[] = {"none", "libfuzzer", "afl"};
const char *const sanitizer_names[] = {"address", "memory"};

static const flag flags[OPTION_COUNT] = {
    [OPTION_ADAPTER] = {"adapter", "X",
                        "a C or C++ file, a shared object, `cpython` or `library` (default)"},
    [OPTION_PYTHON] = {"python", "PATH", "the interpreter for `cpython` (default python3)"},
    [OPTION_CFLAGS] = {"cflags", "FLAGS", "more flags for compiling the adapter"},
    [OPTION_LDFLAGS] = {"ldflags", "FLAGS", "sources, objects, libraries or flags for linking it"},
    [OPTION_SANITIZER] = {"sanitizer", "NAME", "address, with undefined (default), or memory"},
    [OPTION_ENGINE] = {"engine", "NAME", "libfuzzer (default) or afl"},
    [OPTION_SECONDS] = {"seconds", "N", "time for all targets together (fuzz: 60, check: 10)"},
    [OPTION_CASES] = {"cases", "N", "cases for all targets together"},
    [OPTION_SEED] = {"seed", "N", "the same seed gives check the same cases (default 0)"},
    [OPTION_JOBS] = {"jobs", "N", "processes at once (default 1)"},
    [OPTION_TARGET] = {"target", "NAME",
                       "only this target, or the one a raw input is for; repeatable"},
    [OPTION_STOP_AT_FIRST] = {"stop-at-first", NULL, "end at the first finding"},
    [OPTION_WAIVERS] = {"waivers", "FILE",
                        "known differences, which do not fail the run; repeatable"},
    [OPTION_OUT] = {"out", "DIR", "where results go (default bufcheck-out)"},
    [OPTION_JSON] = {"json", NULL, "print the summary for programs"},
};

static void write_flag_help(FILE *out, const flag *f) {
    TEXT usage = text("--%s %s", f->name, f->value ? f->value : "");
    fprintf(out, "  %-18s %s\n", usage, f->help);
}

void write_option_help(FILE *out, uint64_t accepted) {
    for (int id = 0; id < OPTION_COUNT; id++) {
        if (accepted & BK_BIT(id))
            write_flag_help(out, &flags[id]);
    }
}

uint64_t whole_number(const char *name, const char *value, uint64_t least, uint64_t most) {
    char *end;
    errno = 0;
    const uint64_t number = strtoull(value, &end, 10);
    if (!isdigit((unsigned char)*value) || *end || errno || number < least || number > most)
        die("--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name, least,
            most, value);
    return number;
}

static double duration(const char *value) {
    char *end;
    const double seconds = strtod(value, &end);
    if (*end || !(seconds > 0 && seconds <= 1e9))
        die("--seconds takes a number above 0, not '%s'", value);
    return seconds;
}

static engine engine_named(const char *name) {
    for (engine e = ENGINE_LIBFUZZER; e <= ENGINE_AFL; e++) {
        if (strcmp(name, engine_names[e]) == 0)
            return e;
    }
    die("unknown engine '%s'; there are libfuzzer and afl", name);
}

static sanitizer sanitizer_named(const char *name) {
    for (sanitizer s = SANITIZER_ADDRESS; s <= SANITIZER_MEMORY; s++) {
        if (strcmp(name, sanitizer_names[s]) == 0)
            return s;
    }
    die("unknown sanitizer '%s'; there are address, which includes undefined, and memory", name);
}

static void set_option(options *o, option_id id, const char *value) {
    const char **const texts[OPTION_COUNT] = {[OPTION_ADAPTER] = &o->adapter,
                                              [OPTION_PYTHON] = &o->python,
                                              [OPTION_CFLAGS] = &o->cflags,
                                              [OPTION_LDFLAGS] = &o->ldflags,
                                              [OPTION_OUT] = &o->out};
    if ((id == OPTION_ADAPTER || id == OPTION_PYTHON || id == OPTION_OUT) && !*value)
        die("--%s is empty", flags[id].name);
    o->stop_at_first |= id == OPTION_STOP_AT_FIRST;
    o->json |= id == OPTION_JSON;
    if (texts[id])
        *texts[id] = value;
    else if (id == OPTION_ENGINE)
        o->engine = engine_named(value);
    else if (id == OPTION_SANITIZER)
        o->sanitizer = sanitizer_named(value);
    else if (id == OPTION_SECONDS)
        o->seconds = duration(value);
    else if (id == OPTION_CASES)
        o->cases = whole_number(flags[id].name, value, 1, INT64_MAX);
    else if (id == OPTION_SEED)
        o->seed = whole_number(flags[id].name, value, 0, UINT64_MAX);
    else if (id == OPTION_JOBS)
        o->jobs = (int)whole_number(flags[id].name, value, 1, MOST_JOBS);
    else if (id == OPTION_WAIVERS)
        read_waivers(&o->waivers, value);
    else if (id == OPTION_TARGET)
        o->targets |= target_named(value);
}

static _Noreturn void help(const subcommand *c) {
    printf("Usage: bufcheck %s [options] %s\n\n%s.\n\nOptions:\n", c->name, c->operands,
           c->summary);
    for (int i = 0; i < MOST_OWN_FLAGS && c->own_flags[i].name; i++)
        write_flag_help(stdout, &c->own_flags[i]);
    write_option_help(stdout, c->accepts);
    exit(EXIT_CLEAN);
}

/* A mistake in any other flag ends the run too, and the last run's summary must not outlive that.
 */
static void disown_results(const subcommand *c, const char *out, int argc, char **argv,
                           const struct option *table) {
    bool helps = false;
    /* With "-", argv keeps its order. */
    for (int code; (code = getopt_long(argc, argv, "-:h", table, NULL)) != -1;) {
        out = code == FIRST_CODE + OPTION_OUT ? optarg : out;
        helps |= code == 'h';
    }
    optind = 0;
    if (!helps && *out)
        (c->disown ? c->disown : disown_summary)(out);
}

options parse_options(const subcommand *c, int argc, char **argv) {
    struct option table[OPTION_COUNT + MOST_OWN_FLAGS + 2] = {{"help", no_argument, NULL, 'h'}};
    for (int id = 0; id < OPTION_COUNT + MOST_OWN_FLAGS; id++) {
        const flag *f = id < OPTION_COUNT ? &flags[id] : &c->own_flags[id - OPTION_COUNT];
        table[id + 1] = (struct option){f->name, f->value != NULL, NULL, FIRST_CODE + id};
    }
    options o = {.command = c->name, .cflags = "", .ldflags = "", .out = "bufcheck-out", .jobs = 1};
    if (c->accepts & BK_BIT(OPTION_ENGINE))
        o.engine = ENGINE_LIBFUZZER;
    if (c->accepts & WITH(SECONDS)) /* those that write summary.json */
        disown_results(c, o.out, argc, argv, table);
    for (int code; (code = getopt_long(argc, argv, ":h", table, NULL)) != -1;) {
        if (code == 'h')
            help(c);
        if (code == ':')
            die("%s needs a value", argv[optind - 1]);
        if (code < FIRST_CODE)
            die("unknown option '%s'; see `bufcheck %s --help`", argv[optind - 1], c->name);
        if (code >= FIRST_CODE + OPTION_COUNT) {
            o.own[code - FIRST_CODE - OPTION_COUNT] = optarg ? optarg : "";
            continue;
        }
        const option_id id = (option_id)(code - FIRST_CODE);
        if (!(c->accepts & BK_BIT(id)))
            die("%s does not take --%s; see `bufcheck %s --help`", c->name, flags[id].name,
                c->name);
        set_option(&o, id, optarg);
    }
    o.operands = argv + optind;
    o.operand_count = argc - optind;
    if (o.operand_count > c->most_operands)
        die("unexpected argument '%s'; see `bufcheck %s --help`", o.operands[c->most_operands],
            c->name);
    if (o.operand_count < c->least_operands)
        die("%s needs %s", c->name, c->operands);
    return o;
}
