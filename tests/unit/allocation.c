/* The linker sends the tests' and the library's allocations here. */
#include "support.h"

static long successes_left = -1;
static long allocations;

void fail_allocation_after(long successes) {
    successes_left = successes;
}

long count_allocations(void) {
    return allocations;
}

static bool may_allocate(void) {
    allocations++;
    return successes_left < 0 || successes_left-- > 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap fixes these names */
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size), *__wrap_realloc(void *old, size_t size);

void *__wrap_malloc(size_t size) {
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *old, size_t size) {
    return may_allocate() ? __real_realloc(old, size) : NULL;
}
/* NOLINTEND(bugprone-reserved-identifier) */
