#include "campaign/campaign.h"
#include "commands/commands.h"
#include "input/targets.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

void lock_results(const char *folder) {
    make_folders(folder);
    const int lock = open(folder, O_RDONLY | O_CLOEXEC);
    if (lock < 0)
        die("cannot open %s: %s", folder, strerror(errno));
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        die("another run is using %s; give this one its own --out", folder);
}

static void choose_targets(campaign *k) {
    uint64_t active = 0;
    for (int i = 0; i < bk_target_count; i++) {
        tally *t = &k->tallies[i];
        t->selected = !k->o->targets || (k->o->targets & BK_BIT(i));
        t->excuse = bk_target_excuse(bk_targets[i], &k->prober.abilities);
        active += t->selected && !t->excuse;
    }
    if (active == 0)
        die("no case can be run: the adapter %s does not offer or promise what %s needs",
            k->prober.name, k->o->targets ? "--target" : "any target");
    uint64_t cases = k->o->cases;
    for (tally *t = k->tallies; active > 0; t++) {
        if (!t->selected || t->excuse)
            continue;
        t->quota = k->o->cases ? (cases + active - 1) / active : UINT64_MAX;
        cases -= t->quota;
        active--;
    }
}

static double time_limit(const options *o) {
    if (o->seconds > 0)
        return o->seconds;
    return o->cases ? HUGE_VAL : o->engine == ENGINE_NONE ? 10 : 60;
}

static bool should_stop(const campaign *k) {
    return interrupted() || (k->o->stop_at_first && count_findings(k) > 0);
}

static void run(campaign *k) {
    while (!should_stop(k)) {
        if (k->suspects) {
            triage_next(k);
            continue;
        }
        if (!start_jobs(k))
            break;
        nap(0.004);
        watch_jobs(k);
    }
    stop_jobs(k);
    /* Once interrupted, triage files what it can without shrinking. */
    while (k->suspects && (interrupted() || !k->o->stop_at_first))
        triage_next(k);
}

static void release(campaign *k) {
    for (job *j = k->jobs; j < k->jobs + k->o->jobs; j++)
        close_worker(&j->worker);
    for (int i = 0; i < k->finding_count; i++)
        free(k->findings[i].folder);
    while (k->suspects)
        drop_suspect(k);
    close_prober(&k->prober);
    free(k->jobs);
    free(k->findings);
    free(k);
}

static int run_campaign(const options *o) {
    campaign *k = bk_allocate(1, sizeof *k);
    k->o = o;
    open_prober(&k->prober, o);
    check_targets();
    choose_targets(k);
    lock_results(o->out);
    k->jobs = bk_allocate((size_t)o->jobs, sizeof *k->jobs);
    for (job *j = k->jobs; j < k->jobs + o->jobs; j++)
        open_worker(&j->worker, &k->prober.program);
    k->prober.while_waiting = watch_jobs;
    k->prober.context = k;
    k->start = now();
    k->deadline = k->start + time_limit(o);
    plan_jobs(k);
    save_summary(k, false);
    if (o->engine != ENGINE_NONE)
        prepare_corpus(k);
    add_earlier_suspects(k);

    run(k);

    tidy_engines(k);
    TEXT pending = text("%s/pending", o->out);
    rmdir(pending);
    const int status = print_summary(k);
    /* Output that cannot be written ends the run with status 2. */
    save_summary(k, fflush(stdout) == 0 && !ferror(stdout));
    release(k);
    return status;
}

const subcommand fuzz_command = {
    .name = "fuzz",
    .operands = "",
    .summary = "Run a coverage-guided campaign",
    .accepts = WITH_CAMPAIGN | WITH(ENGINE),
    .run = run_campaign,
};

const subcommand check_command = {
    .name = "check",
    .operands = "",
    .summary = "Run seeded random cases, with no engine",
    .accepts = WITH_CAMPAIGN | WITH(CASES),
    .run = run_campaign,
};
