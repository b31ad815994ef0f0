#include "worker/worker.h"

#include "check/run.h"
#include "mutate/comparisons.h"
#include "mutate/mutate.h"
#include "scene/arena.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

static bk_board *board;
static bc_adapter adapter;
static bk_abilities abilities;
static bool standalone;

void bk_die_with_parent(void) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

bool bk_load_adapter(bk_board *shared, bc_adapter *loaded) {
    if (!bk_accept_adapter(loaded, bufcheck_adapter(), shared->error, sizeof shared->error))
        return false;
    snprintf(shared->name, sizeof shared->name, "%s", loaded->name);
    abilities = bk_abilities_of(loaded);
    bk_write_abilities(shared, &abilities);
    bk_count_earlier_calls_in(&shared->earlier_calls);
    return true;
}

static bool is_set_aside(const bk_case *c, bk_outcome outcome) {
    return board->shares[board->target].until_retrial > 0 && bk_is_muted(&board->mutes, c, outcome);
}

static _Noreturn void fail(const bk_case *c) {
    if (!standalone)
        _exit(EXIT_FAILURE);
    /* ClusterFuzz takes this line and the top frames, which are always the same, for a crash's
     * state. It groups states that are merely alike, unless they hold "FuzzerHash=". */
    const char *name = bk_routine_name(c), *kind = bk_outcome_names[board->verdict.outcome];
    const uint64_t hash = bk_hash(bk_hash(0, name, strlen(name)), kind, strlen(kind));
    fprintf(stderr, "\nASSERTION FAILED: %s %s FuzzerHash=%04x\n", name, kind, (uint16_t)hash);
    fputs("\nbufcheck: ", stderr);
    bk_write_failure(stderr, c, &board->verdict, NULL);
    fputs("\nAs a case, for `bufcheck minimize`\n", stderr);
    bk_write_case(stderr, c);
    abort();
}

static void count(bool is_run, bool is_known) {
    enum { RUN_MICROSECONDS = 30, DECODE_MICROSECONDS = 8 };
    bk_share *share = &board->shares[board->target];
    share->until_retrial -= is_run ? RUN_MICROSECONDS : DECODE_MICROSECONDS;
    share->cases += is_run;
    share->declined += is_run && board->verdict.declined;
    share->muted += is_known;
    board->cases += is_run;
    board->muted += is_known;
}

/* With a budget, passes over a large case if its like have had their share of the time. */
static void run_input(bk_budget *budget) {
    static bk_case c;
    const size_t used =
        bk_decode(&c, bk_targets[board->target], &abilities, board->input, board->input_size);
    if (bk_case_problem(&c) || bk_case_excuse(&c, &abilities) || bk_is_too_slow(&c)) {
        board->muted++;
        return;
    }
    if (budget && !bk_afford(budget, &c, BK_BY_SAMPLING))
        return;
    if (is_set_aside(&c, BK_PASSED)) {
        count(false, true);
        return;
    }
    atomic_store_explicit(&board->patience_ms, (int)(1000 * bk_patience(&c)), memory_order_relaxed);
    atomic_store_explicit(&board->running, true, memory_order_release);
    if (standalone)
        bk_run(&c, &adapter, &board->verdict);
    else
        bk_run_watching_leaks(&c, &adapter, &board->verdict);
    if (board->verdict.outcome && !is_set_aside(&c, board->verdict.outcome))
        fail(&c);
    bk_record_input(&board->journals, &c, board->target, board->input, used);
    count(true, board->verdict.outcome != BK_PASSED);
    atomic_store_explicit(&board->running, false, memory_order_release);
}

static void load_or_exit(void) {
    if (bk_load_adapter(board, &adapter))
        return;
    fprintf(stderr, "bufcheck: cannot use the adapter: %s\n", board->error);
    _exit(2);
}

static bk_share *choose_share(void) {
    bk_share *chosen = NULL;
    for (bk_share *share = board->shares; share < board->shares + bk_target_count; share++) {
        if (share->next < share->end && (!chosen || share->clock < chosen->clock))
            chosen = share;
    }
    return chosen;
}

static _Noreturn void sample(void) {
    enum { BATCH = 16 };
    static bk_budget budgets[BK_MAX_TARGETS];
    load_or_exit();
    double start = bk_seconds();
    for (bk_share *share; (share = choose_share()) != NULL;) {
        board->target = (int)(share - board->shares);
        const bk_target *target = bk_targets[board->target];
        bk_budget *budget = &budgets[board->target];
        budget->start = start;
        for (int i = 0; i < BATCH && share->next < share->end; i++) {
            board->input_size =
                bk_numbered_input(board->input, target, &abilities, board->seed, share->next++);
            share->clock += board->counts_cases;
            run_input(board->counts_cases ? NULL : budget);
            bk_settle(budget);
        }
        const double end = bk_seconds();
        share->seconds += end - start;
        share->clock += board->counts_cases ? 0 : (end - start) / bk_weight(target);
        start = end;
    }
    _exit(0);
}

static void start_alone(const char *target_name) {
    standalone = true;
    board = bk_allocate(1, sizeof *board);
    load_or_exit();
    const char *name = target_name ? target_name : getenv("BUFCHECK_TARGET");
    board->target = name ? bk_find_target(name) : -1;
    const char *excuse = board->target < 0
                             ? "set BUFCHECK_TARGET to a kernel's name, or one in `bufcheck --help`"
                             : bk_target_excuse(bk_targets[board->target], &abilities);
    if (excuse) {
        fprintf(stderr, "bufcheck: no target to run: %s\n", excuse);
        _exit(2);
    }
}

void bk_worker_start(const char *target_name) {
    int log, socket;
    board = bk_find_board(&log, &socket);
    if (!board) {
        start_alone(target_name);
        return;
    }
    bk_die_with_parent();
    dup2(log, STDERR_FILENO); /* AFL++ sends it to /dev/null */
    bk_watch_margins(board->uninstrumented);
    if (board->mode == BK_SERVE)
        bk_serve(board, socket);
    bk_use_arenas();
    if (board->mode == BK_SAMPLE)
        sample();
}

void bk_worker_input(const uint8_t *data, size_t size) {
    /* Not at the start, because AFL++ forks after that, and an adapter's threads would be lost. */
    if (!adapter.abi) {
        bk_die_with_parent();
        load_or_exit();
    }
    if (board->running) {
        board->died = true;
        return;
    }
    board->input_size = size < BK_MAX_INPUT ? size : BK_MAX_INPUT;
    if (size > 0)
        memcpy(board->input, data, board->input_size);
    bk_listen_to_comparisons();
    run_input(NULL);
}

size_t bk_worker_mutate(uint8_t *data, size_t size, size_t max_size, unsigned seed,
                        size_t (*mutate_bytes)(uint8_t *, size_t, size_t)) {
    static bk_mutator mutator;
    mutator.target = bk_targets[board->target];
    mutator.abilities = abilities;
    mutator.mutate_bytes = mutate_bytes;
    /* libFuzzer's seeds have 31 bits, which a long run would use up. */
    static uint64_t calls;
    return bk_mutate(&mutator, data, size, max_size, ++calls << 32 | seed);
}
