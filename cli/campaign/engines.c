/* Both engines work on DIR/corpus/TARGET. Failures reach the campaign through the board, so the
 * engines' own crash files and timeouts play no part. */
#include "campaign/campaign.h"

#include <signal.h>
#include <string.h>

static char *corpus_folder(const campaign *k, int target) {
    return text("%s/corpus/%s", k->o->out, bk_targets[target]->name);
}

static char *work_folder(const campaign *k, int target, ptrdiff_t slot) {
    return text("%s/.engines/%s/%td", k->o->out, bk_targets[target]->name, slot);
}

static void add_to_corpus(const char *corpus, const char *from) {
    LIST files = {0};
    list_folder(&files, from);
    for (size_t i = 0; i < files.count; i++) {
        /* AFL++ starts its queue with copies of the corpus. */
        if (strstr(base_name(files.items[i]), ",orig:"))
            continue;
        size_t size;
        TEXT bytes = read_file(files.items[i], BK_MAX_INPUT, &size);
        TEXT path = bytes ? text("%s/%016" PRIx64, corpus, bk_hash(0, bytes, size)) : NULL;
        if (path && size > 0 && !exists(path))
            write_file(path, bytes, size);
    }
}

static void collect(const char *corpus, const char *work) {
    TEXT queue = text("%s/default/queue", work);
    add_to_corpus(corpus, queue);
    remove_tree(work);
}

void collect_corpus(const campaign *k, const job *j) {
    TEXT corpus = corpus_folder(k, j->target);
    TEXT work = work_folder(k, j->target, j - k->jobs);
    collect(corpus, work);
}

void tidy_engines(const campaign *k) {
    for (int target = 0; target < bk_target_count; target++) {
        TEXT corpus = corpus_folder(k, target);
        TEXT parent = text("%s/.engines/%s", k->o->out, bk_targets[target]->name);
        LIST leftovers = {0};
        list_folder(&leftovers, parent);
        for (size_t i = 0; i < leftovers.count; i++) {
            make_folders(corpus);
            collect(corpus, leftovers.items[i]);
        }
    }
    TEXT all = text("%s/.engines", k->o->out);
    remove_tree(all);
}

void prepare_corpus(const campaign *k) {
    tidy_engines(k);
    size_t earlier = 0;
    for (int target = 0; target < bk_target_count; target++) {
        if (!k->tallies[target].selected || k->tallies[target].excuse)
            continue;
        TEXT corpus = corpus_folder(k, target);
        LIST inputs = {0};
        list_folder(&inputs, corpus);
        earlier += inputs.count;
        make_folders(corpus);
    }
    if (earlier > 0)
        note("resuming from %zu inputs in %s/corpus", earlier, k->o->out);
}

/* Not before the target's first turn, so that the run starts at once. */
static void add_seeds(campaign *k, int target) {
    if (k->tallies[target].is_seeded)
        return;
    TEXT corpus = corpus_folder(k, target);
    /* What earlier campaigns have grown for the library is of little use to other code. */
    static const char *const stocks[] = {"corpus/seeds", "corpus/library"};
    for (size_t i = 0; i < (k->prober.program.adapter ? 1 : BK_COUNT(stocks)); i++) {
        TEXT stock = installed(PLACE_DATA, stocks[i]);
        TEXT seeds = text("%s/%s", stock, bk_targets[target]->name);
        add_to_corpus(corpus, seeds);
    }
    if (bk_is_kernel_target(bk_targets[target])) {
        TEXT seeds = installed(PLACE_DATA, "corpus/kernels");
        add_to_corpus(corpus, seeds);
    }
    k->tallies[target].is_seeded = true;
}

typedef struct turn {
    const char *program, *corpus, *work, *dictionary;
    uint32_t seed;
    double seconds;
} turn;

static void add_libfuzzer(list *command, const turn *t) {
    list_add(command, "%s", t->program);
    list_add_words(command, "-len_control=0 -detect_leaks=0 -rss_limit_mb=4096 "
                            "-malloc_limit_mb=2000000 -report_slow_units=1200 -verbosity=0 "
                            "-reduce_inputs=0 -mutate_depth=1");
    /* A value profile swells the corpus, which only a long turn has time for. */
    list_add(command, "-use_value_profile=%d", t->seconds >= 20);
    list_add(command, "-max_len=%d", BK_MAX_INPUT);
    list_add(command, "-seed=%" PRIu32, t->seed);
    list_add(command, "-dict=%s", t->dictionary);
    list_add(command, "-artifact_prefix=%s/", t->work);
    list_add(command, "%s", t->corpus);
}

static void add_afl(list *command, list *settings, const turn *t) {
    list_add_words(command, "afl-fuzz -m none -t 600000 -c 0");
    list_add(command, "-s%" PRIu32, t->seed);
    list_add(command, "-x%s", t->dictionary);
    list_add(command, "-i%s", t->corpus);
    list_add(command, "-o%s", t->work);
    list_add(command, "--");
    list_add(command, "%s", t->program);
    list_add_words(settings, "AFL_NO_UI=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_FAST_CAL=1 "
                             "AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_DISABLE_TRIM=1 "
                             "AFL_IGNORE_UNKNOWN_ENVS=1 AFL_CUSTOM_MUTATOR_ONLY=1");
    /* The same as -G, which AFL++ before 4.01c refuses. The mutator keeps to the limit anyway. */
    list_add(settings, "AFL_INPUT_LEN_MAX=%d", BK_MAX_INPUT);
    TEXT mutator = installed(PLACE_LIBRARY, "bufcheck/afl-mutator.so");
    list_add(settings, "AFL_CUSTOM_MUTATOR_LIBRARY=%s", mutator);
}

void start_engine(campaign *k, job *j) {
    add_seeds(k, j->target);
    TEXT work = work_folder(k, j->target, j - k->jobs);
    make_folders(work);
    TEXT relative_corpus = corpus_folder(k, j->target);
    TEXT corpus = absolute_path(relative_corpus);
    TEXT name = text("corpus/%s.dict", bk_targets[j->target]->reads_formats ? "formats" : "views");
    TEXT dictionary = installed(PLACE_DATA, name);
    uint64_t state = bk_hash(k->seed, &k->turns, sizeof k->turns);
    const turn t = {k->prober.program.path,
                    corpus,
                    work,
                    dictionary,
                    (uint32_t)(bk_random(&state) >> 33) | 1,
                    j->length};
    LIST command = {0};
    LIST settings = {0};
    if (k->o->engine == ENGINE_AFL)
        add_afl(&command, &settings, &t);
    else
        add_libfuzzer(&command, &t);
    /* AFL++ has shared memory to give back. */
    start_worker(&j->worker, &k->prober.program, &command, &settings,
                 k->o->engine == ENGINE_AFL ? SIGTERM : SIGKILL);
}
