#include "system/keeper.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_CHILDREN = 1024 };

static pid_t keepers[MOST_CHILDREN];
static volatile sig_atomic_t was_interrupted;

bool interrupted(void) {
    return was_interrupted;
}

double now(void) {
    return bk_seconds();
}

const char *run_tag(void) {
    static char tag[24];
    uint64_t bits = 0;
    if (!*tag && getrandom(&bits, sizeof bits, 0) < 0)
        bits = (uint64_t)(now() * 1e9);
    if (!*tag)
        snprintf(tag, sizeof tag, "%016" PRIx64, bits ^ (uint64_t)getpid());
    return tag;
}

void nap(double seconds) {
    usleep((useconds_t)(seconds * 1e6));
}

static void on_signal(int number) {
    (void)number;
    was_interrupted = 1;
}

static void on_harmless_signal(int number) {
    (void)number;
}

void stop_all_processes(void) {
    for (const pid_t *keeper = keepers; keeper < keepers + MOST_CHILDREN; keeper++) {
        if (*keeper)
            kill(*keeper, KEEPER_STOP_SIGNAL);
    }
    for (const pid_t *keeper = keepers; keeper < keepers + MOST_CHILDREN; keeper++)
        stop_process(*keeper);
    /* What a killed keeper had started dies with it, and is ours to collect. */
    for (const double end = now() + 1; now() < end;) {
        const pid_t orphan = waitpid(-1, NULL, WNOHANG);
        if (orphan < 0)
            return;
        if (orphan == 0)
            nap(0.002);
    }
}

void guard_processes(void) {
    const struct sigaction stop = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    /* With a handler these become write errors, and children get the default action back. */
    const struct sigaction go_on = {.sa_handler = on_harmless_signal};
    struct sigaction hangup;
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &stop, NULL);
    sigaction(SIGPIPE, &go_on, NULL);
    sigaction(SIGXFSZ, &go_on, NULL);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    atexit(stop_all_processes);
}

char *find_program(const char *name) {
    if (strchr(name, '/'))
        return access(name, X_OK) == 0 ? text("%s", name) : NULL;
    const char *path = getenv("PATH");
    for (const char *at = path ? path : "/usr/bin:/bin"; *at; at += *at == ':') {
        const int length = (int)strcspn(at, ":");
        char *candidate = text("%.*s/%s", length, at, name);
        if (length > 0 && access(candidate, X_OK) == 0 && !is_folder(candidate))
            return candidate;
        free(candidate);
        at += length;
    }
    return NULL;
}

static pid_t *find_keeper(pid_t pid) {
    for (pid_t *keeper = keepers; keeper < keepers + MOST_CHILDREN; keeper++) {
        if (*keeper == pid)
            return keeper;
    }
    die("too many processes at once");
}

pid_t start_process(const launch *how) {
    pid_t *slot = find_keeper(0);
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &before);
    const pid_t parent = getpid(), pid = fork();
    if (pid == 0)
        keep_program(how, parent);
    sigprocmask(SIG_SETMASK, &before, NULL);
    if (pid < 0)
        die("cannot start %s: %s", how->command->items[0], strerror(errno));
    setpgid(pid, pid);
    return *slot = pid;
}

bool process_ended(pid_t pid, int *status) {
    if (waitpid(pid, status, WNOHANG) == 0)
        return false;
    *find_keeper(pid) = 0;
    return true;
}

void stop_process(pid_t pid) {
    if (pid <= 0) /* kill() would take it for a group */
        return;
    kill(pid, KEEPER_STOP_SIGNAL);
    while (waitpid(pid, NULL, 0) < 0 && errno == EINTR) {
    }
    *find_keeper(pid) = 0;
}

int open_log(void) {
    const int log = memfd_create("bufcheck-log", MFD_CLOEXEC);
    if (log < 0 || fcntl(log, F_SETFL, O_APPEND) != 0)
        die("cannot make a file in memory: %s", strerror(errno));
    return log;
}

char *read_log(int log, size_t most_from_end) {
    const off_t end = lseek(log, 0, SEEK_END);
    const size_t size = (size_t)end < most_from_end ? (size_t)end : most_from_end;
    char *contents = bk_allocate(size + 1, 1);
    const ssize_t count = pread(log, contents, size, end - (off_t)size);
    for (ssize_t i = 0; i < count; i++) {
        if (!contents[i])
            contents[i] = ' ';
    }
    return contents;
}

void empty_log(int log) {
    if (ftruncate(log, 0) != 0)
        die("cannot empty a file in memory: %s", strerror(errno));
}
