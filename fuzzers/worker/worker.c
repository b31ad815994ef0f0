#include "worker/worker.h"

#include "check/run.h"
#include "scene/arena.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

static bk_board *board;
static bc_adapter adapter;
static bool standalone;

void bk_die_with_parent(void) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

bool bk_load_adapter(bk_board *shared, bc_adapter *loaded) {
    if (!bk_accept_adapter(loaded, bufcheck_adapter(), shared->error, sizeof shared->error))
        return false;
    snprintf(shared->name, sizeof shared->name, "%s", loaded->name);
    shared->abilities = bk_abilities_of(loaded);
    return true;
}

/* A case is muted before it runs only where the known failure would end the process. */
static bool is_muted(const bk_case *c, bk_outcome outcome) {
    if (board->mute_count == 0)
        return false;
    const bk_traits traits = bk_traits_of(c);
    for (const bk_mute *mute = board->mutes; mute < board->mutes + board->mute_count; mute++) {
        const bool is_half = c->op == BK_ROUND_TRIP &&
                             (mute->op == BK_TO_CONTIGUOUS || mute->op == BK_FROM_CONTIGUOUS);
        const bool fails_alike =
            outcome ? is_half || outcome == mute->outcome : mute->outcome >= BK_LEAK;
        if ((c->op == mute->op || is_half) && fails_alike &&
            bk_traits_include(traits, mute->trigger))
            return true;
    }
    return false;
}

static _Noreturn void fail(const bk_case *c) {
    if (!standalone)
        _exit(EXIT_FAILURE);
    /* ClusterFuzz tells crashes apart by this line; their top frames are all the same. */
    fprintf(stderr, "\nASSERTION FAILED: %s %s\n", bk_operations[c->op]->name,
            bk_outcome_names[board->verdict.outcome]);
    fputs("\nbufcheck: ", stderr);
    bk_write_failure(stderr, c, &board->verdict, NULL);
    fputs("\nAs a case, for `bufcheck minimize`\n", stderr);
    bk_write_case(stderr, c);
    abort();
}

static void run_input(void) {
    static bk_case c;
    bk_decode(&c, bk_targets[board->target], &board->abilities, board->input, board->input_size);
    if (bk_case_problem(&c) || bk_case_excuse(&c, &board->abilities))
        return;
    if (is_muted(&c, BK_PASSED)) {
        board->muted++;
        return;
    }
    atomic_store_explicit(&board->patience_ms, (int)(1000 * bk_patience(&c)), memory_order_relaxed);
    atomic_store_explicit(&board->running, true, memory_order_release);
    if (standalone)
        bk_run(&c, &adapter, &board->verdict);
    else
        bk_run_watching_leaks(&c, &adapter, &board->verdict);
    if (board->verdict.outcome && !is_muted(&c, board->verdict.outcome))
        fail(&c);
    board->muted += board->verdict.outcome != BK_PASSED;
    board->cases++;
    atomic_store_explicit(&board->running, false, memory_order_release);
}

static void load_or_exit(void) {
    if (bk_load_adapter(board, &adapter))
        return;
    fprintf(stderr, "bufcheck: cannot use the adapter: %s\n", board->error);
    _exit(2);
}

static _Noreturn void sample(void) {
    load_or_exit();
    board->input_size = BK_RANDOM_INPUT;
    while (board->next < board->end) {
        bk_random_input(board->input, bk_targets[board->target], board->seed, board->next++);
        run_input();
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
                             ? "set BUFCHECK_TARGET to one of the names in `bufcheck --help`"
                             : bk_target_excuse(bk_targets[board->target], &board->abilities);
    if (excuse) {
        fprintf(stderr, "bufcheck: no target to run: %s\n", excuse);
        _exit(2);
    }
}

void bk_worker_start(const char *target_name) {
    char *descriptors = getenv(BK_WORKER_VARIABLE);
    if (!descriptors) {
        start_alone(target_name);
        return;
    }
    const int board_fd = (int)strtol(descriptors, &descriptors, 10);
    const int log_fd = (int)strtol(descriptors + 1, &descriptors, 10);
    const int socket_fd = (int)strtol(descriptors + 1, NULL, 10);
    bk_die_with_parent();
    dup2(log_fd, STDERR_FILENO); /* AFL++ sends it to /dev/null */
    board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, board_fd, 0);
    if (board == MAP_FAILED)
        bk_internal_error("cannot map the board");
    bk_watch_margins(board->uninstrumented);
    if (board->mode == BK_SERVE)
        bk_serve(board, socket_fd);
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
    run_input();
}
