#include "system/system.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_CHILDREN = 1024 };

typedef struct child {
    pid_t pid;
    int stop_signal;
} child;

static child children[MOST_CHILDREN];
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

static void stop_all(void) {
    for (const child *c = children; c < children + MOST_CHILDREN; c++) {
        if (c->pid)
            stop_process(c->pid);
    }
    /* Orphans in other groups die with their parents, and are ours to collect. */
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
    atexit(stop_all);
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

static _Noreturn void become(const launch *how, pid_t parent, int stop_signal) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, stop_signal);
    if (getppid() != parent)
        _exit(EXIT_TROUBLE);
    /* Fixed addresses make failures repeat, and older sanitizers cannot start under the wider
     * randomization of newer kernels. */
    personality((unsigned long)personality(0xffffffff) | ADDR_NO_RANDOMIZE);
    /* A write past a size limit then fails with a message, where clang would seem to crash. */
    sigset_t size_limit;
    sigemptyset(&size_limit);
    sigaddset(&size_limit, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &size_limit, NULL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(how->output, STDOUT_FILENO);
    dup2(how->errors, STDERR_FILENO);
    for (size_t i = 0; i < BK_COUNT(how->inherited); i++)
        fcntl(how->inherited[i], F_SETFD, 0);
    for (size_t i = 0; how->environment && i < how->environment->count; i++)
        putenv(how->environment->items[i]);
    execvp(how->command->items[0], how->command->items);
    fprintf(stderr, "cannot run %s: %s\n", how->command->items[0], strerror(errno));
    _exit(127);
}

static child *find_child(pid_t pid) {
    for (child *c = children; c < children + MOST_CHILDREN; c++) {
        if (c->pid == pid)
            return c;
    }
    die("too many processes at once");
}

pid_t start_process(const launch *how) {
    child *slot = find_child(0);
    const int stop_signal = how->stop_signal ? how->stop_signal : SIGKILL;
    const pid_t parent = getpid(), pid = fork();
    if (pid < 0)
        die("cannot start %s: %s", how->command->items[0], strerror(errno));
    if (pid == 0)
        become(how, parent, stop_signal);
    setpgid(pid, pid);
    *slot = (child){pid, stop_signal};
    return pid;
}

/* The leader is collected only after its group is killed, so that its id cannot be reused. */
static int end_group(pid_t pid) {
    kill(-pid, SIGKILL);
    int status = 0;
    waitpid(pid, &status, 0);
    while (waitpid(-pid, NULL, 0) > 0) {
    }
    find_child(pid)->pid = 0;
    return status;
}

static bool has_exited(pid_t pid) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

bool process_ended(pid_t pid, int *status) {
    if (!has_exited(pid))
        return false;
    *status = end_group(pid);
    return true;
}

void stop_process(pid_t pid) {
    if (pid <= 0) /* kill() would take it for a group */
        return;
    const int stop_signal = find_child(pid)->stop_signal;
    kill(pid, stop_signal);
    for (const double end = now() + 3; stop_signal != SIGKILL && !has_exited(pid) && now() < end;)
        nap(0.002);
    end_group(pid);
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
