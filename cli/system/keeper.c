#include "system/keeper.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static int fix_addresses(void) {
    return personality((unsigned long)personality(0xffffffff) | ADDR_NO_RANDOMIZE);
}

bool can_fix_addresses(void) {
    const int before = fix_addresses();
    return before != -1 && personality((unsigned long)before) != -1;
}

static void follow(pid_t parent, int signal_at_its_death) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, signal_at_its_death);
    if (getppid() != parent)
        _exit(EXIT_TROUBLE);
}

static _Noreturn void become(const launch *how, pid_t keeper, int stop_signal) {
    follow(keeper, stop_signal);
    fix_addresses();
    /* A write past a size limit then fails with a message, where clang would seem to crash. */
    sigset_t size_limit;
    sigemptyset(&size_limit);
    sigaddset(&size_limit, SIGXFSZ);
    sigprocmask(SIG_SETMASK, &size_limit, NULL);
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

/* The command's locks and sockets must close when it closes them. */
static void close_all_but(int kept) {
    enum { MOST_DESCRIPTORS = 2048 };
    for (int descriptor = 0; descriptor < MOST_DESCRIPTORS; descriptor++) {
        if (descriptor != kept)
            close(descriptor);
    }
}

/* Gives back the memory of all but the end of a long log. Offsets stay as they are. */
static void trim_log(int log) {
    enum { BLOCK = 512, LONG = 1 << 23, KEPT = 1 << 20 };
    struct stat status;
    if (fstat(log, &status) == 0 && status.st_blocks > LONG / BLOCK)
        fallocate(log, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, status.st_size - KEPT);
}

/* Leaves the child to be collected, so that its id cannot be reused. */
static bool is_child(pid_t pid, bool *has_ended) {
    siginfo_t info = {0};
    const bool found = waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
    *has_ended = info.si_pid != 0;
    return found;
}

static bool is_running(pid_t pid) {
    bool has_ended;
    return is_child(pid, &has_ended) && !has_ended;
}

static void await_end_or_stop(const launch *how, pid_t program) {
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGCHLD);
    sigaddset(&wanted, KEEPER_STOP_SIGNAL);
    const struct timespec interval = {.tv_nsec = 20000000};
    while (is_running(program) && sigtimedwait(&wanted, NULL, &interval) != KEEPER_STOP_SIGNAL) {
        if (how->is_worker)
            trim_log(how->errors);
    }
}

static int end_group(pid_t program, int stop_signal) {
    kill(program, stop_signal);
    for (const double end = now() + 3;
         stop_signal != SIGKILL && is_running(program) && now() < end;)
        nap(0.002);
    kill(-program, SIGKILL);
    kill(program, SIGKILL);
    int status = 0;
    waitpid(program, &status, 0);
    while (waitpid(-program, NULL, 0) > 0) {
    }
    return status;
}

static void kill_children(void) {
    DIR *processes = opendir("/proc");
    if (!processes)
        return;
    for (const struct dirent *entry; (entry = readdir(processes)) != NULL;) {
        const pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid > 0 && is_running(pid))
            kill(pid, SIGKILL);
    }
    closedir(processes);
}

/* Those that left the program's group become the keeper's children as their parents die. */
static void end_strays(void) {
    const double end = now() + 3;
    for (pid_t ended; (ended = waitpid(-1, NULL, WNOHANG)) >= 0 && now() < end;) {
        if (ended == 0) {
            kill_children();
            nap(0.001);
        }
    }
}

static _Noreturn void end_as(int status) {
    if (WIFSIGNALED(status)) {
        sigset_t fatal;
        sigemptyset(&fatal);
        sigaddset(&fatal, WTERMSIG(status));
        signal(WTERMSIG(status), SIG_DFL);
        raise(WTERMSIG(status));
        sigprocmask(SIG_UNBLOCK, &fatal, NULL);
    }
    _exit(WEXITSTATUS(status));
}

void keep_program(const launch *how, pid_t parent) {
    follow(parent, KEEPER_STOP_SIGNAL);
    prctl(PR_SET_NAME, "keeper");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_DUMPABLE, 0); /* the program's crash is no crash of ours */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    const int stop_signal = how->stop_signal ? how->stop_signal : SIGKILL;
    const pid_t keeper = getpid(), program = fork();
    if (program < 0) {
        dprintf(how->errors, "cannot start %s: %s\n", how->command->items[0], strerror(errno));
        _exit(127);
    }
    if (program == 0)
        become(how, keeper, stop_signal);
    setpgid(program, program);
    close_all_but(how->errors);
    await_end_or_stop(how, program);
    const int status = end_group(program, stop_signal);
    /* A build may start a server, such as a compiler cache, that others go on using. */
    if (how->is_worker)
        end_strays();
    end_as(status);
}
