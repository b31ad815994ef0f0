/* Runs single cases for replay and shrinking. A child does the work and the parent replaces it, so
 * a crash costs a fork instead of a start of the sanitizers. */
#include "check/run.h"
#include "worker/worker.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier)
__attribute__((weak)) void __sanitizer_symbolize_pc(void *pc, const char *format, char *out,
                                                    size_t size);

static void reply(int socket, char byte) {
    if (write(socket, &byte, 1) != 1)
        _exit(0);
}

static char next_request(int socket) {
    char request;
    ssize_t count;
    do
        count = read(socket, &request, 1);
    while (count < 0 && errno == EINTR);
    return (char)(count == 1 ? request : 0);
}

static _Noreturn void work(bk_board *board, int socket, char request) {
    bk_die_with_parent();
    bc_adapter adapter;
    const bool loaded = bk_load_adapter(board, &adapter);
    for (; request && request != BK_ASK_RESTART; request = next_request(socket)) {
        if (request == BK_ASK_RUN && loaded)
            (board->ignores_leaks ? bk_run : bk_run_watching_leaks)(&board->c, &adapter,
                                                                    &board->verdict);
        reply(socket, BK_REPLY_DONE);
    }
    _exit(0);
}

/* Children inherit the pipes to the symbolizer, so only the first report waits for it to start. */
static void start_symbolizer(void) {
    char text[64];
    if (__sanitizer_symbolize_pc)
        __sanitizer_symbolize_pc(__builtin_return_address(0), "%f", text, sizeof text);
}

void bk_serve(bk_board *board, int socket) {
    for (char request; (request = next_request(socket)) != 0;) {
        const pid_t child = fork();
        if (child < 0)
            bk_internal_error("cannot fork: %s", strerror(errno));
        if (child == 0)
            work(board, socket, request);
        while (waitpid(child, &board->wait_status, 0) < 0 && errno == EINTR) {
        }
        if (board->wait_status != 0)
            start_symbolizer();
        reply(socket, BK_REPLY_DIED);
    }
    _exit(0);
}
