#include "campaign/campaign.h"

#include <math.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LARGEST_LOG = 1 << 22, LOG_BYTES = 1 << 16, FIRST_CASES = 500 };

static const double shortest_turn = 0.03, longest_turn = 60, stall_seconds = 60;

static bool is_active(const tally *t) {
    return t->selected && !t->excuse && !t->retired;
}

static bool wants_turn(const campaign *k, const tally *t) {
    /* However short the run, every target is tried. */
    return is_active(t) && t->dealt < t->quota && (now() < k->deadline || t->seconds == 0);
}

static int neediest_target(const campaign *k) {
    int best = -1;
    for (int i = 0; i < bk_target_count; i++) {
        const tally *t = &k->tallies[i], *rival = &k->tallies[best < 0 ? i : best];
        if (wants_turn(k, t) &&
            (best < 0 || (k->o->cases ? t->dealt < rival->dealt : t->seconds < rival->seconds)))
            best = i;
    }
    return best;
}

/* Turns start short, so that a shallow fault in the last target is not kept waiting, and grow, so
 * that little time goes on restarts. None takes more than the target's even share of the run. */
static double turn_length(const campaign *k, const tally *t) {
    static const double first_turns[] = {
        [ENGINE_NONE] = 0.05, [ENGINE_LIBFUZZER] = 0.15, [ENGINE_AFL] = 1};
    const double left = k->deadline - now();
    double total = left * k->o->jobs;
    int active = 0;
    for (int i = 0; i < bk_target_count; i++) {
        active += is_active(&k->tallies[i]);
        total += is_active(&k->tallies[i]) ? k->tallies[i].seconds : 0;
    }
    for (const job *j = k->jobs; j < k->jobs + k->o->jobs; j++)
        total -= j->worker.pid ? fmax(j->start + j->length - now(), 0) : 0;
    const double share = total / active - t->seconds;
    const double grown = fmax(first_turns[k->o->engine], 3 * t->seconds);
    const double length = fmin(fmin(share < 1.5 * grown ? share : grown, longest_turn), left);
    return fmax(length,
                fmin(first_turns[k->o->engine], fmax(t->seconds > 0 ? left : 0, shortest_turn)));
}

static void deal_cases(const campaign *k, tally *t, bk_board *board) {
    uint64_t count = (uint64_t)1 << 32;
    if (k->o->cases) {
        const uint64_t per_job = t->quota / (uint64_t)k->o->jobs + 1;
        count = t->dealt < FIRST_CASES ? FIRST_CASES : 3 * t->dealt;
        count = count < per_job ? count : per_job;
    }
    board->next = t->dealt;
    t->dealt = board->end = t->quota - t->dealt < count ? t->quota : t->dealt + count;
}

static void start_job(campaign *k, job *j) {
    const bool resumes = j->unfinished && now() < k->deadline && is_active(&k->tallies[j->target]);
    j->unfinished = false;
    if (!resumes)
        j->target = neediest_target(k);
    if (j->target < 0)
        return;
    tally *t = &k->tallies[j->target];
    bk_board *board = j->worker.board;
    if (!resumes && k->o->engine == ENGINE_NONE)
        deal_cases(k, t, board);
    board->mode = k->o->engine == ENGINE_NONE ? BK_SAMPLE : BK_FUZZ;
    board->target = j->target;
    board->seed = k->o->seed;
    board->mute_count = k->mute_count;
    memcpy(board->mutes, k->mutes, sizeof k->mutes);
    j->length = k->o->cases ? shortest_turn : turn_length(k, t);
    t->seconds += j->length;
    j->start = j->last_progress = now();
    j->last_count = 0;
    k->turns++;
    if (k->o->engine != ENGINE_NONE) {
        start_engine(k, j);
        return;
    }
    LIST command = {0};
    list_add(&command, "%s", k->prober.program.path);
    start_worker(&j->worker, &k->prober.program, &command, NULL, 0);
}

bool start_jobs(campaign *k) {
    bool running = false;
    for (job *j = k->jobs; j < k->jobs + k->o->jobs; j++) {
        if (!j->worker.pid)
            start_job(k, j);
        running |= j->worker.pid != 0;
    }
    return running;
}

static void end_turn(campaign *k, job *j) {
    stop_worker(&j->worker);
    tally *t = &k->tallies[j->target];
    t->cases += j->worker.board->cases;
    t->muted += j->worker.board->muted;
    t->seconds += now() - j->start - j->length;
}

static void save_turn(const campaign *k, const job *j) {
    if (k->o->engine == ENGINE_NONE)
        return;
    collect_corpus(k, j);
    save_summary(k, false);
}

static void report_failure(campaign *k, job *j, bool hung, int wait_status) {
    const bk_board *board = j->worker.board;
    bk_verdict evidence = board->verdict;
    TEXT log = read_log(j->worker.log, LOG_BYTES);
    if (strstr(log, "libFuzzer: out-of-memory"))
        die_of_worker(&j->worker, "the worker used over 4 GiB of memory");
    if (!evidence.outcome && hung && !has_sanitizer_report(log))
        evidence.outcome = BK_HANG;
    else if (!evidence.outcome)
        autopsy(&evidence, log, wait_status);
    bk_case c;
    bk_decode(&c, bk_targets[j->target], &k->prober.abilities, board->input, board->input_size);
    k->tallies[j->target].cases++;
    j->unfinished = k->o->cases && board->next < board->end;
    add_suspect(k, &c, &evidence, j->target);
}

static bool is_over(const campaign *k, const job *j) {
    return j->last_count > 0 && now() >= (k->o->cases ? k->deadline : j->start + j->length);
}

static void watch_job(campaign *k, job *j) {
    const bk_board *board = j->worker.board;
    int status = 0;
    const bool ended = process_ended(j->worker.pid, &status);
    if (ended)
        j->worker.pid = 0;
    const uint64_t count = board->cases + board->muted;
    const bool progressed = count != j->last_count;
    if (progressed)
        j->last_progress = now();
    j->last_count = count;
    const double idle = now() - j->last_progress;
    const bool hung = !ended && board->running && idle * 1000 > board->patience_ms;
    const bool failed = hung || board->died || (ended && board->running);
    /* A turn that ends in the middle of a long case would hide a hang. */
    const bool over = is_over(k, j) && (progressed || !board->running);

    if (!failed && ended && (status != 0 || k->o->engine != ENGINE_NONE)) {
        save_summary(k, false);
        die_of_worker(&j->worker, "the worker stopped outside any case");
    }
    if (!failed && !board->running && idle > stall_seconds)
        die_of_worker(&j->worker, "the worker runs no cases");
    if (failed || ended || over) {
        end_turn(k, j);
        if (failed)
            report_failure(k, j, hung, status);
        save_turn(k, j);
    } else if (lseek(j->worker.log, 0, SEEK_END) > LARGEST_LOG) {
        empty_log(j->worker.log);
    }
}

void watch_jobs(void *context) {
    campaign *k = context;
    for (job *j = k->jobs; j < k->jobs + k->o->jobs; j++) {
        if (j->worker.pid)
            watch_job(k, j);
    }
    show_progress(k);
}

void stop_jobs(campaign *k) {
    watch_jobs(k);
    for (job *j = k->jobs; j < k->jobs + k->o->jobs; j++) {
        if (j->worker.pid) {
            end_turn(k, j);
            save_turn(k, j);
        }
    }
}
