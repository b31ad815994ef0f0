/* `merge` and `prune` make one choice of inputs. The first copies what is chosen, and the second
 * removes the rest. */
#include "corpus/corpus.h"
#include "campaign/finding.h"
#include "commands/commands.h"
#include "input/input.h"
#include "input/targets.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct pile {
    candidate *candidates;
    size_t count;
} pile;

typedef struct sorting {
    const options *o;
    prober prober;
    pile piles[BK_MAX_TARGETS];
    json_t *targets, *failing;
} sorting;

static bool is_selected(const sorting *s, int target) {
    return (!s->o->targets || (s->o->targets & BK_BIT(target))) &&
           !bk_target_excuse(bk_targets[target], &s->prober.abilities);
}

static void add_candidate(sorting *s, int target, const char *path, bool is_kept) {
    pile *p = &s->piles[target];
    if (!is_selected(s, target))
        return;
    p->candidates = bk_reallocate(p->candidates, p->count + 1, sizeof(candidate));
    p->candidates[p->count++] = (candidate){.path = text("%s", path), .is_kept = is_kept};
}

/* Cases in JSON are chosen by people, and are no engine's to start from. */
static void add_file(sorting *s, const char *path, uint64_t targets, bool is_kept) {
    input in;
    bk_abilities everything = BK_ALL_ABILITIES;
    everything.declared = s->prober.abilities.declared;
    TEXT error = read_input(&in, path, targets, &everything);
    if (error)
        note("passing over %s", error);
    for (int i = 0; in.is_raw && i < in.count; i++)
        add_candidate(s, in.targets[i], path, is_kept);
    free(in.cases);
}

/* Takes only what lies in CORPUS/TARGET itself, so that `prune` can remove nothing else. */
static void add_corpus(sorting *s, const char *corpus, bool is_kept) {
    for (int target = 0; target < bk_target_count; target++) {
        TEXT folder = text("%s/%s", corpus, bk_targets[target]->name);
        LIST files = {0};
        if (is_folder(folder))
            list_inputs(&files, folder);
        for (size_t i = 0; i < files.count; i++) {
            struct stat file;
            /* A link's input could be chosen, and the file that it leads to removed. */
            if (base_name(files.items[i]) == files.items[i] + strlen(folder) + 1 &&
                lstat(files.items[i], &file) == 0 && S_ISREG(file.st_mode))
                add_file(s, files.items[i], BK_BIT(target), is_kept);
        }
    }
}

static size_t count_files(const char *corpus, int target) {
    TEXT folder = text("%s/%s", corpus, bk_targets[target]->name);
    LIST files = {0};
    list_folder(&files, folder);
    return files.count;
}

static void apply_choice(sorting *s, int target, bool prunes) {
    const pile *p = &s->piles[target];
    const char *corpus = s->o->operands[0];
    const size_t before = count_files(corpus, target);
    choose_inputs(&s->prober, target, p->candidates, p->count);
    for (const candidate *c = p->candidates; c < p->candidates + p->count; c++) {
        const bool stays = c->is_needed || c->fails;
        if (c->fails)
            json_array_append_new(s->failing, json_text(c->path));
        if (prunes && !stays && unlink(c->path) != 0)
            die("cannot remove %s: %s", c->path, strerror(errno));
        if (!prunes && stays && !c->is_kept)
            add_input(corpus, target, c->path);
        free(c->path);
    }
    free(p->candidates);
    const size_t after = count_files(corpus, target);
    json_array_append_new(s->targets,
                          json_pack("{ss sI sI}", "name", bk_targets[target]->name, "before",
                                    (json_int_t)before, "after", (json_int_t)after));
    if (!s->o->json)
        printf("%-24s %6zu -> %zu\n", bk_targets[target]->name, before, after);
}

static int finish(sorting *s, bool prunes) {
    for (int target = 0; target < bk_target_count; target++) {
        if (s->piles[target].count)
            apply_choice(s, target, prunes);
    }
    if (json_array_size(s->targets) == 0)
        die("there are no raw inputs for a target that %s is given; a corpus has a folder for each "
            "target",
            s->prober.name);
    const size_t failing = json_array_size(s->failing);
    for (size_t i = 0; i < failing && !s->o->json; i++)
        printf("fails, and is kept: %s\n", json_string_value(json_array_get(s->failing, i)));
    if (s->o->json)
        print_json(json_pack("{ss ss ss sO sO}", "command", s->o->command, "adapter",
                             s->prober.name, "result", failing ? "findings" : "clean", "targets",
                             s->targets, "failing", s->failing));
    json_decref(s->targets);
    json_decref(s->failing);
    close_prober(&s->prober);
    return failing ? EXIT_FINDINGS : EXIT_CLEAN;
}

static void begin(sorting *s, const options *o) {
    *s = (sorting){.o = o, .targets = json_array(), .failing = json_array()};
    options for_coverage = *o;
    for_coverage.engine = ENGINE_LIBFUZZER;
    open_prober(&s->prober, &for_coverage);
    check_targets();
}

static int run_merge(const options *o) {
    LIST files = {0};
    for (int i = 1; i < o->operand_count; i++) {
        TEXT path = absolute_path(o->operands[i]);
        list_inputs(&files, path);
    }
    sorting s;
    begin(&s, o);
    add_corpus(&s, o->operands[0], true);
    for (size_t i = 0; i < files.count; i++)
        add_file(&s, files.items[i], 0, false);
    return finish(&s, false);
}

static int run_prune(const options *o) {
    if (!is_folder(o->operands[0]))
        die("%s is no folder", o->operands[0]);
    sorting s;
    begin(&s, o);
    add_corpus(&s, o->operands[0], false);
    return finish(&s, true);
}

const subcommand merge_command = {
    .name = "merge",
    .operands = "DIR FILE...",
    .summary = "Add to a corpus the raw inputs that reach something new",
    .accepts = WITH_IMPLEMENTATION | WITH(JSON),
    .least_operands = 2,
    .most_operands = INT_MAX,
    .run = run_merge,
};

const subcommand prune_command = {
    .name = "prune",
    .operands = "DIR",
    .summary = "Remove from a corpus the raw inputs that it does not need",
    .accepts = WITH_IMPLEMENTATION | WITH(JSON),
    .least_operands = 1,
    .most_operands = 1,
    .run = run_prune,
};
