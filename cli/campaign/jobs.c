#include "campaign/campaign.h"

#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LARGEST_LOG = 1 << 22, LOG_BYTES = 1 << 16 };

static const double stall_seconds = 60;

static void start_job(campaign *k, job *j) {
    if (!plan_turn(k, j))
        return;
    bk_board *board = j->worker.board;
    board->mode = j->is_sampling ? BK_SAMPLE : BK_FUZZ;
    board->target = j->is_sampling ? board->target : j->target;
    bk_write_targets(board);
    bk_write_abilities(board, &k->prober.abilities);
    board->mutes = k->mutes;
    board->journals.latest.written = board->journals.landmarks.written = 0;
    for (int i = 0; i < bk_target_count; i++)
        j->until_retrial[i] = board->shares[i].until_retrial = k->tallies[i].until_retrial;
    j->start = j->last_progress = now();
    j->last_count = 0;
    k->turns++;
    if (!j->is_sampling) {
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
    book_turn(k, j);
}

static void save_turn(const campaign *k, const job *j) {
    if (k->o->engine == ENGINE_NONE)
        return;
    if (!j->is_sampling)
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
    bk_decode(&c, bk_targets[board->target], &k->prober.abilities, board->input, board->input_size);
    k->tallies[board->target].cases++;
    add_suspect(k, &c, &evidence, board);
}

static bool is_over(const campaign *k, const job *j) {
    if (now() < j->start + j->length)
        return false;
    /* A busy machine can make an engine's start outlast its turn. */
    return j->is_sampling ? !has_untried_target(j) : j->last_count > 0 || now() >= k->deadline;
}

static void watch_job(campaign *k, job *j) {
    const bk_board *board = j->worker.board;
    int status = 0;
    const bool ended = process_ended(j->worker.pid, &status);
    if (ended)
        j->worker.pid = 0;
    const uint64_t count = board->cases + board->muted;
    const bool progressed = count != j->last_count;
    const uint64_t earlier_calls = board->earlier_calls;
    if (progressed || earlier_calls != j->last_earlier_calls)
        j->last_progress = now();
    j->last_count = count;
    j->last_earlier_calls = earlier_calls;
    const double idle = now() - j->last_progress;
    const bool hung = !ended && board->running && idle * 1000 > board->patience_ms;
    const bool failed = hung || board->died || (ended && board->running);
    /* A turn that ends in the middle of a long case would hide a hang. */
    const bool over = is_over(k, j) && (progressed || !board->running);

    if (!failed && ended && (status != 0 || !j->is_sampling)) {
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
