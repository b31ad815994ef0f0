#include "scene/arena.h"

#include <stdlib.h>
#include <sys/mman.h>

/* Weak, because the kit itself is built without sanitizers and may be linked with or without. */
// NOLINTBEGIN(bugprone-reserved-identifier)
__attribute__((weak)) void __asan_poison_memory_region(const volatile void *start, size_t size);
__attribute__((weak)) void __asan_unpoison_memory_region(const volatile void *start, size_t size);
// NOLINTEND(bugprone-reserved-identifier)

enum { LINE = 64, PAGE = 4096 };
enum { GROWTH = 1 << 21, RESERVED = 1 << 28, LEAST_GUARD = 256, MOST_GUARD = 1 << 16 };

/* Hands out memory in order, and starts again once all of it is back. The first `open` bytes are
 * accessible; in a guarded arena, those that are not handed out are poisoned. */
typedef struct arena {
    bool is_guarded;
    unsigned char *base;
    size_t used, open, loans;
} arena;

static arena guarded = {.is_guarded = true}, scratch;

bool bk_can_poison(void) {
    return __asan_poison_memory_region != NULL;
}

void bk_poison(const void *start, size_t size, bool poisoned) {
    if (size > 0 && bk_can_poison())
        (poisoned ? __asan_poison_memory_region : __asan_unpoison_memory_region)(start, size);
}

static void reserve(arena *a) {
    unsigned char *mapping = mmap(NULL, RESERVED + 2 * GROWTH, PROT_NONE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED)
        return;
    a->base = mapping + GROWTH + -(uintptr_t)mapping % GROWTH;
    madvise(a->base, RESERVED, MADV_HUGEPAGE);
}

void bk_use_arenas(void) {
    if (!bk_can_poison() || guarded.base)
        return;
    reserve(&guarded);
    reserve(&scratch);
}

static bool open_up_to(arena *a, size_t end) {
    if (end <= a->open)
        return true;
    const size_t more = (size_t)bk_round_up((int64_t)(end - a->open), GROWTH);
    if (end > RESERVED || mprotect(a->base + a->open, more, PROT_READ | PROT_WRITE) != 0)
        return false;
    bk_poison(a->base + a->open, more, a->is_guarded);
    a->open += more;
    return true;
}

/* NULL if the arena is not in use, or is full. */
static void *lend(arena *a, size_t size, size_t guard, size_t boundary, size_t offset) {
    const size_t start = a->used + guard + ((offset - a->used - guard) & (boundary - 1));
    if (!a->base || size > RESERVED || !open_up_to(a, start + size + guard))
        return NULL;
    a->used = start + size + guard;
    a->loans++;
    return a->base + start;
}

static bool take_back(arena *a, const void *memory) {
    if ((uintptr_t)memory - (uintptr_t)a->base >= a->open)
        return false;
    if (--a->loans == 0)
        a->used = 0;
    return true;
}

static void *take(size_t size, size_t boundary, size_t offset) {
    const size_t guard = size < MOST_GUARD ? LEAST_GUARD + size : MOST_GUARD;
    void *memory = lend(&guarded, size, guard, boundary, offset);
    if (memory) {
        bk_poison(memory, size, false);
        return memory;
    }
    if (posix_memalign(&memory, boundary, offset + size) != 0)
        bk_internal_error("out of memory");
    bk_poison(memory, offset, true);
    return (char *)memory + offset;
}

static void give_back(void *memory, size_t size, size_t boundary) {
    if (take_back(&guarded, memory))
        bk_poison(memory, (size + LINE - 1) / LINE * LINE, true);
    else
        free((char *)memory - (uintptr_t)memory % boundary);
}

void *bk_take_guarded(size_t size) {
    return take(size, LINE, 0);
}

void *bk_take_in_page(size_t size, size_t offset) {
    return take(size, PAGE, offset);
}

void bk_return_guarded(void *memory, size_t size) {
    give_back(memory, size, LINE);
}

void bk_return_in_page(void *memory, size_t size) {
    give_back(memory, size, PAGE);
}

void *bk_take_scratch(size_t count, size_t size) {
    void *memory = count <= RESERVED / size ? lend(&scratch, count * size, 1, LINE, 0) : NULL;
    return memory ? memory : bk_reallocate(NULL, count, size);
}

void bk_return_scratch(void *memory) {
    if (!take_back(&scratch, memory))
        free(memory);
}
