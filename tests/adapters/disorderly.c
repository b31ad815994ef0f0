/* A routine that troubles the process it runs in, in the way that $TROUBLE names. */
#include <bufcheck/adapter.h>

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static int does(const char *trouble) {
    const char *chosen = getenv("TROUBLE");
    return chosen && strcmp(chosen, trouble) == 0;
}

// NOLINTNEXTLINE(bugprone-reserved-identifier)
static __attribute__((noinline)) void __pyx_like(char *out, ptrdiff_t len) {
    out[len] = 0;
}

static __attribute__((noinline)) void wait_for_ever(void) {
    fputs("waiting for the lock\n", stderr);
    for (;;)
        pause();
}

/* Ends the process if its output is piling up in memory. */
static void flood(void) {
    enum { BLOCK = 512, TOO_MUCH = 1 << 28 };
    static char line[1 << 16];
    memset(line, 'x', sizeof line);
    for (struct stat log; fstat(STDERR_FILENO, &log) == 0 && log.st_blocks < TOO_MUCH / BLOCK;) {
        fwrite(line, 1, sizeof line, stderr);
        usleep(100);
    }
    abort();
}

/* The daemon holds a lock on the file "daemon" for a minute, or for as long as it lives. */
static void start_daemon(void) {
    if (fork() == 0) {
        setsid();
        const int file = open("daemon", O_WRONLY | O_CREAT, 0600);
        if (flock(file, LOCK_EX | LOCK_NB) == 0 && write(file, "up", 2) == 2)
            sleep(60);
        _exit(0);
    }
    wait_for_ever();
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    if (does("underscores"))
        __pyx_like(out, len);
    if (does("hang"))
        wait_for_ever();
    if (does("flood"))
        flood();
    if (does("daemon"))
        start_daemon();
    return bc_to_contiguous(out, src, len, order);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI, .to_contiguous = to_contiguous};
    return &adapter;
}
