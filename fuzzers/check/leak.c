#include "check/run.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
__attribute__((weak)) int __lsan_do_recoverable_leak_check(void);
__attribute__((weak)) int
__sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void *, size_t),
                                          void (*on_free)(const volatile void *));
// NOLINTEND(bugprone-reserved-identifier)

/* A search for leaks takes milliseconds, which a growing cache would otherwise cost every case. */
enum { MOST_SEARCHES = 16 };

static atomic_long live_allocations;

static void count_malloc(const volatile void *memory, size_t size) {
    (void)memory, (void)size;
    atomic_fetch_add_explicit(&live_allocations, 1, memory_order_relaxed);
}

static void count_free(const volatile void *memory) {
    (void)memory;
    atomic_fetch_sub_explicit(&live_allocations, 1, memory_order_relaxed);
}

/* LeakSanitizer kills the process where ptrace is forbidden, so a child tries it first. */
static bool can_search(void) {
    const pid_t child = fork();
    if (child == 0) {
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        __lsan_do_recoverable_leak_check();
        _exit(0);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool run_keeps_memory(const bk_case *c, const bc_adapter *adapter, bk_verdict *verdict) {
    const long before = atomic_load(&live_allocations);
    bk_run(c, adapter, verdict);
    return !verdict->outcome && atomic_load(&live_allocations) > before;
}

void bk_run_watching_leaks(const bk_case *c, const bc_adapter *adapter, bk_verdict *verdict) {
    static bool hooked;
    static int searches;
    const bool has_lsan =
        __lsan_do_recoverable_leak_check && __sanitizer_install_malloc_and_free_hooks;
    if (has_lsan && !hooked)
        __sanitizer_install_malloc_and_free_hooks(count_malloc, count_free);
    hooked = true;
    /* What only the first run keeps is set-up, not a leak. */
    for (int run = 0; run < 3; run++) {
        /* A wrong answer that takes the first run is no failure of this case. */
        bk_verdict again;
        if (!run_keeps_memory(c, adapter, run ? &again : verdict) || !has_lsan ||
            searches >= MOST_SEARCHES)
            return;
    }
    if (searches++ == 0 && !can_search())
        searches = MOST_SEARCHES;
    else if (__lsan_do_recoverable_leak_check())
        bk_fail(verdict, BK_LEAK, "expected  all memory freed\nactual    each call leaks some\n");
}
