#include "harness/harness.h"

#include "check/run.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LOG_BYTES = 1 << 16, REPLY_NONE = 0, REPLY_LOST = 1 };

static const double start_patience = 20, report_patience = 30, stack_patience = 10,
                    patience_once_interrupted = 1;

static char ask(prober *p, char request) {
    return send(p->worker.socket, &request, 1, MSG_NOSIGNAL) == 1 ? REPLY_NONE : REPLY_LOST;
}

static char receive(prober *p) {
    char reply;
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct ucred))];
    struct msghdr message = {.msg_iov = &(struct iovec){&reply, 1},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    if (recvmsg(p->worker.socket, &message, 0) != 1)
        return REPLY_LOST;
    const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    struct ucred sender = {0};
    if (header && header->cmsg_type == SCM_CREDENTIALS)
        memcpy(&sender, CMSG_DATA(header), sizeof sender);
    p->child = sender.pid;
    return reply;
}

static char await_reply(prober *p, double patience) {
    const double start = now();
    uint64_t calls = p->worker.board->earlier_calls;
    for (double last_call = start;;) {
        if (calls != p->worker.board->earlier_calls) {
            calls = p->worker.board->earlier_calls;
            last_call = now();
        }
        if (p->while_waiting && now() - p->last_wait > 0.02) {
            p->while_waiting(p->context);
            p->last_wait = now();
        }
        const bool late = now() - last_call > patience;
        if (poll(&(struct pollfd){p->worker.socket, POLLIN, 0}, 1, late ? 0 : 10) > 0)
            return receive(p);
        if (late || (interrupted() && now() - start > patience_once_interrupted))
            return REPLY_NONE;
    }
}

/* Makes sure that a child has loaded the adapter, so that its start is not timed as a case. */
static bool make_ready(prober *p) {
    worker *w = &p->worker;
    if (p->ready)
        return true;
    if (!w->pid) {
        LIST command = {0};
        list_add(&command, "%s", p->program.path);
        w->board->mode = BK_SERVE;
        start_worker(w, &p->program, &command, NULL, 0);
    }
    ask(p, BK_ASK_DESCRIBE);
    const char reply = await_reply(p, start_patience);
    if (reply == REPLY_NONE && interrupted())
        return false;
    if (reply != BK_REPLY_DONE)
        die_of_worker(w, reply == REPLY_NONE ? "the adapter hangs as it is loaded"
                                             : "the adapter cannot be loaded");
    if (*w->board->error)
        die("cannot use the adapter %s: %s", p->program.adapter, w->board->error);
    return p->ready = true;
}

void open_prober(prober *p, const options *o) {
    *p = (prober){.program = build_program(o)};
    open_worker(&p->worker, &p->program);
    if (!make_ready(p))
        die("interrupted while loading the adapter");
    p->abilities = bk_read_abilities(p->worker.board);
    for (size_t i = 0; i + 1 < sizeof p->name; i++) {
        const char c = p->worker.board->name[i];
        p->name[i] = (char)(c && (c < ' ' || c > '~') ? '?' : c);
    }
}

void close_prober(prober *p) {
    close_worker(&p->worker);
    free_program(&p->program);
}

static void abandon(prober *p) {
    stop_worker(&p->worker);
    p->ready = false;
}

void freshen(prober *p) {
    if (p->ready && (ask(p, BK_ASK_RESTART) || await_reply(p, start_patience) != BK_REPLY_DIED))
        abandon(p);
    p->ready = false;
}

static bool is_reporting(const prober *p) {
    TEXT log = read_log(p->worker.log, LOG_BYTES);
    return has_sanitizer_report(log);
}

static void explain_bare_addresses(bk_verdict *verdict, const char *log) {
    static const char why[] =
        "stacks are bare addresses, because no symbolizer could be run. Put llvm-symbolizer on "
        "PATH (Debian and Ubuntu: apt install llvm), or name it in ASAN_SYMBOLIZER_PATH.";
    if (!lacks_symbols(log))
        return;
    const size_t used = strlen(verdict->detail);
    snprintf(verdict->detail + used, sizeof verdict->detail - used, "%s\n", why);
    warn_once(why);
}

/* The sanitizer answers an abort with the stack. A shrinker's hasty tries are not worth that. */
static void examine_hang(prober *p, double patience, bk_verdict *verdict) {
    TEXT output = read_log(p->worker.log, LOG_BYTES);
    if (patience >= BK_LEAST_PATIENCE && p->child > 0 && !interrupted() &&
        syscall(SYS_tgkill, p->child, p->child, SIGABRT) == 0)
        await_reply(p, stack_patience);
    TEXT log = read_log(p->worker.log, LOG_BYTES);
    abandon(p);
    autopsy_of_hang(verdict, output, log, patience);
    explain_bare_addresses(verdict, log);
}

bool probe(prober *p, const bk_case *c, double patience, bk_verdict *verdict) {
    if (!make_ready(p))
        return false;
    bk_board *board = p->worker.board;
    board->c = *c;
    board->ignores_leaks = p->ignores_leaks;
    empty_log(p->worker.log);
    ask(p, BK_ASK_RUN);
    char reply = await_reply(p, patience);
    if (reply == REPLY_NONE && is_reporting(p))
        reply = await_reply(p, report_patience);

    bk_verdict_clear(verdict);
    if (reply == REPLY_LOST)
        die_of_worker(&p->worker, "the worker process was killed");
    if (reply == REPLY_NONE) {
        examine_hang(p, patience, verdict);
        return !interrupted();
    }
    if (reply == BK_REPLY_DONE)
        *verdict = board->verdict;
    else
        p->ready = false;
    if (reply == BK_REPLY_DIED || verdict->outcome == BK_LEAK) {
        TEXT log = read_log(p->worker.log, LOG_BYTES);
        autopsy(verdict, log, board->wait_status);
        explain_bare_addresses(verdict, log);
    }
    if (verdict->outcome == BK_LEAK || verdict->outcome == BK_WROTE_OUTSIDE)
        freshen(p);
    return true;
}
