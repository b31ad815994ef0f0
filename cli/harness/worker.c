#include "harness/harness.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

void open_worker(worker *w, const program *p) {
    *w = (worker){.board_fd = memfd_create("bufcheck-board", MFD_CLOEXEC), .socket = -1};
    w->board =
        w->board_fd < 0 || ftruncate(w->board_fd, sizeof *w->board) != 0
            ? MAP_FAILED
            : mmap(NULL, sizeof *w->board, PROT_READ | PROT_WRITE, MAP_SHARED, w->board_fd, 0);
    if (w->board == MAP_FAILED)
        die("cannot make shared memory: %s", strerror(errno));
    w->board->uninstrumented = p->is_uninstrumented;
    w->log = open_log();
}

/* The user's own options come first, so that those the kit depends on win. */
static void add_sanitizer_options(list *environment, const char *name, const char *ours) {
    const char *theirs = getenv(name);
    list_add(environment, "%s=%s:%s", name, theirs ? theirs : "", ours);
}

/* One runtime reads the common options from several variables, and the last one wins. */
static void add_environment(list *environment, const worker *w, const program *p, int socket) {
    /* Only a single case is worth naming the functions for. AFL++ insists on the abort. */
    const bool single = w->board->mode == BK_SERVE;
    TEXT common =
        text("log_path=stderr:color=never:print_summary=1:stack_trace_format=DEFAULT:"
             "allocator_may_return_null=1:detect_leaks=%d:leak_check_at_exit=0:handle_abort=1:"
             "handle_sigill=1:malloc_context_size=%d:%s",
             p->sanitizer == SANITIZER_ADDRESS, single ? 8 : 2,
             single ? "symbolize=1:allow_addr2line=1:abort_on_error=0:exitcode=1"
                    : "symbolize=0:abort_on_error=1");
    TEXT address = text("%s:halt_on_error=1:detect_odr_violation=0:allow_user_poisoning=1:"
                        "poison_heap=1:poison_partial=1:replace_intrin=1:replace_str=1:"
                        "quarantine_size_mb=8",
                        common);
    TEXT undefined = text("%s:halt_on_error=1:print_stacktrace=1:report_error_type=1", common);
    TEXT memory = text("%s:halt_on_error=1:report_umrs=1:poison_in_malloc=1:exit_code=86", common);
    add_sanitizer_options(environment, "ASAN_OPTIONS", address);
    add_sanitizer_options(environment, "LSAN_OPTIONS", common);
    add_sanitizer_options(environment, "UBSAN_OPTIONS", undefined);
    add_sanitizer_options(environment, "MSAN_OPTIONS", memory);
    list_add(environment, "DEBUGINFOD_URLS="); /* or the symbolizer may wait on the network */
    list_add(environment, BK_WORKER_VARIABLE "=%d,%d,%d", w->board_fd, w->log, socket);
    if (p->is_shared)
        list_add(environment, "BUFCHECK_SHARED_OBJECT=%s", p->adapter);
}

void start_worker(worker *w, const program *p, const list *command, const list *settings,
                  int stop_signal) {
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
        die("cannot make a socket pair: %s", strerror(errno));
    /* Each reply then names the process that sent it. */
    setsockopt(sockets[0], SOL_SOCKET, SO_PASSCRED, &(int){1}, sizeof(int));
    LIST environment = {0};
    add_environment(&environment, w, p, sockets[1]);
    if (settings)
        list_add_all(&environment, settings);
    w->board->running = w->board->died = false;
    w->board->cases = w->board->muted = 0;
    bk_verdict_clear(&w->board->verdict);
    empty_log(w->log);
    w->pid = start_process(&(launch){.command = command,
                                     .environment = &environment,
                                     .output = w->log,
                                     .errors = w->log,
                                     .inherited = {w->board_fd, w->log, sockets[1]},
                                     .stop_signal = stop_signal,
                                     .is_worker = true});
    close(sockets[1]);
    w->socket = sockets[0];
}

void stop_worker(worker *w) {
    if (w->pid)
        stop_process(w->pid);
    if (w->socket >= 0)
        close(w->socket);
    w->pid = 0;
    w->socket = -1;
}

void close_worker(worker *w) {
    stop_worker(w);
    munmap(w->board, sizeof *w->board);
    close(w->board_fd);
    close(w->log);
}

void die_of_worker(const worker *w, const char *what) {
    enum { SHOWN_BYTES = 3000 };
    TEXT log = read_log(w->log, SHOWN_BYTES);
    if (!can_fix_addresses())
        note("this system refuses to turn off address randomization, as Docker does. Older "
             "sanitizers may then fail to start: use clang 18 or later, set vm.mmap_rnd_bits to "
             "28, or let the container call personality()");
    die("%s%s%s", what, *log ? ". Its last output:\n" : "", log);
}
