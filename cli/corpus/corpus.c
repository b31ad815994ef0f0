#include "corpus/corpus.h"

#include "check/run.h"

#include <errno.h>
#include <string.h>

enum { LARGEST_FILE = 1 << 20 };

/* No target reads beyond BK_MAX_INPUT bytes. */
static char *read_raw(const char *path, size_t *size) {
    char *bytes = read_file(path, LARGEST_FILE, size);
    if (!bytes)
        die("cannot read %s: %s", path, strerror(errno));
    *size = *size < BK_MAX_INPUT ? *size : BK_MAX_INPUT;
    return bytes;
}

void add_input(const char *corpus, int target, const char *path) {
    size_t size;
    TEXT bytes = read_raw(path, &size);
    TEXT folder = text("%s/%s", corpus, bk_targets[target]->name);
    TEXT copy = text("%s/%016" PRIx64, folder, bk_hash(0, bytes, size));
    make_folders(folder);
    if (!exists(copy))
        write_file(copy, bytes, size);
}

typedef struct examined {
    uint64_t hash;
    size_t size;
    bk_traits traits;
    bool runs; /* and passes */
} examined;

static const char *scratch;

/* Leaves a copy of an input that passes where libFuzzer will look for it. */
static examined examine(prober *p, int target, candidate *input) {
    examined e = {0};
    TEXT bytes = read_raw(input->path, &e.size);
    e.hash = bk_hash(0, bytes, e.size);
    bk_case c;
    bk_decode(&c, bk_targets[target], &p->abilities, (const uint8_t *)bytes, e.size);
    if (bk_case_problem(&c) || bk_case_excuse(&c, &p->abilities))
        return e;
    bk_verdict verdict;
    if (!probe(p, &c, bk_patience(&c), &verdict) || interrupted())
        die("interrupted");
    input->fails = verdict.outcome != BK_PASSED;
    e.runs = !input->fails;
    e.traits = bk_traits_of(&c);
    TEXT copy = text("%s/%s/%016" PRIx64, scratch, input->is_kept ? "kept" : "offered", e.hash);
    if (e.runs)
        write_file(copy, bytes, e.size);
    return e;
}

/* libFuzzer starts itself again through a shell and quotes nothing, so it gets plain names only. */
static void merge_by_coverage(const prober *p, int target) {
    LIST command = {0};
    list_add_words(&command, "sh -c 'cd \"$1\" && ln -s \"$2\" worker && exec ./worker -merge=1 "
                             "-merge_control_file=control -detect_leaks=0 -rss_limit_mb=4096 "
                             "-malloc_limit_mb=2000000 -timeout=600 kept offered' sh");
    list_add(&command, "%s", scratch);
    list_add(&command, "%s", p->program.path);
    worker w;
    open_worker(&w, &p->program);
    w.board->mode = BK_FUZZ;
    w.board->target = target;
    bk_write_targets(w.board);
    start_worker(&w, &p->program, &command, NULL, 0);
    int status;
    for (; !process_ended(w.pid, &status); nap(0.002)) {
        if (interrupted())
            die("interrupted");
    }
    w.pid = 0;
    if (status != 0 || w.board->running || w.board->died)
        die_of_worker(&w, "the inputs pass one by one, but libFuzzer could not run them together");
    close_worker(&w);
}

/* Of several equal inputs the first is taken. */
static void take_what_libfuzzer_kept(candidate *candidates, const examined *all, size_t count) {
    TEXT folder = text("%s/kept", scratch);
    LIST kept = {0};
    list_folder(&kept, folder);
    for (size_t k = 0; k < kept.count; k++) {
        size_t size, i = 0;
        TEXT bytes = read_raw(kept.items[k], &size);
        const uint64_t hash = bk_hash(0, bytes, size);
        while (i < count && all[i].hash != hash)
            i++;
        if (i < count)
            candidates[i].is_needed = true;
    }
}

static bool shows(const examined *e, int trait) {
    const uint64_t sets[] = {e->traits.src, e->traits.dst, e->traits.call, BK_BIT(e->traits.flaw)};
    return e->runs && (sets[trait / 64] & BK_BIT(trait % 64));
}

/* Plain code covers every layout with the same few branches. Its next version may not. */
static void take_missing_traits(candidate *candidates, const examined *all, size_t count) {
    for (int trait = 0; trait < 4 * 64; trait++) {
        size_t shortest = count;
        bool is_there = false;
        for (size_t i = 0; i < count && !is_there; i++) {
            if (!shows(&all[i], trait))
                continue;
            is_there = candidates[i].is_kept || candidates[i].is_needed;
            if (shortest == count || all[i].size < all[shortest].size)
                shortest = i;
        }
        if (!is_there && shortest < count)
            candidates[shortest].is_needed = true;
    }
}

void choose_inputs(prober *p, int target, candidate *candidates, size_t count) {
    TEXT cache = cache_folder();
    scratch = make_scratch_folder(cache);
    for (int i = 0; i < 2; i++) {
        TEXT folder = text("%s/%s", scratch, i ? "kept" : "offered");
        make_folders(folder);
    }
    examined *all = bk_allocate(count, sizeof *all);
    for (size_t i = 0; i < count; i++)
        all[i] = examine(p, target, &candidates[i]);
    merge_by_coverage(p, target);
    take_what_libfuzzer_kept(candidates, all, count);
    take_missing_traits(candidates, all, count);
    free(all);
    remove_scratch_folder(scratch);
}
