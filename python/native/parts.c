#include "parts.h"

#include "scene/arena.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LEAST_GUARD = 1 << 16, MOST_SPARES = 64 };

/* Single pages between their guards. Mapping one costs more than a small case does. */
static unsigned char *spares[MOST_SPARES];
static size_t spare_count;

bool prefers_poison;

size_t page_size(void) {
    static size_t size;
    if (!size)
        size = (size_t)sysconf(_SC_PAGESIZE);
    return size;
}

/* Wide enough for code that takes a strided block for a packed one, or bytes for items. */
static size_t guard_size(const part *p) {
    return LEAST_GUARD + 16 * p->pages_size;
}

static void protect(const part *p, int protection) {
    if (mprotect(p->pages, p->pages_size, protection) != 0)
        bk_internal_error("cannot protect %zu bytes: %s", p->pages_size, strerror(errno));
}

static void take_pages(part *p) {
    if (p->pages_size == page_size() && spare_count > 0) {
        p->pages = spares[--spare_count];
        return;
    }
    unsigned char *mapping = mmap(NULL, p->pages_size + 2 * guard_size(p), PROT_NONE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED)
        bk_internal_error("cannot map %zu bytes: %s", p->pages_size, strerror(errno));
    p->pages = mapping + guard_size(p);
    protect(p, PROT_READ | PROT_WRITE);
}

void make_part(part *p, const char *name, size_t size, size_t misalign, guarding guard) {
    *p = (part){.name = name, .size = size};
    if (guard == UNGUARDED) {
        p->start = bk_allocate(size + 1, 1);
        return;
    }
    p->pages_size =
        (size_t)bk_round_up(bk_max((int64_t)(misalign + size), 1), (int64_t)page_size());
    take_pages(p);
    const size_t slack = p->pages_size - misalign - size;
    const size_t shift = misalign ? slack - slack % BK_ALIGNMENT : slack;
    p->start = p->pages + misalign + (guard == GUARD_AFTER ? shift : 0);
}

void free_part(part *p) {
    if (!p->pages) {
        free(p->start);
        return;
    }
    fence_part(p, false);
    if (p->pages_size != page_size() || p->is_spoilt || spare_count == MOST_SPARES) {
        munmap(p->pages - guard_size(p), p->pages_size + 2 * guard_size(p));
        return;
    }
    close_part(p, false);
    spares[spare_count++] = p->pages;
}

void close_part(part *p, bool closed) {
    if (p->pages && p->is_closed != closed) {
        p->is_poisoned = closed ? prefers_poison : p->is_poisoned;
        if (p->is_poisoned)
            bk_poison(p->start, p->size, closed);
        else
            protect(p, closed ? PROT_NONE : PROT_READ | PROT_WRITE);
    }
    p->is_closed = closed;
}

void fence_part(const part *p, bool fenced) {
    if (!p->pages)
        return;
    const size_t lead = (size_t)(p->start - p->pages);
    bk_poison(p->pages, lead, fenced);
    bk_poison(p->start + p->size, p->pages_size - lead - p->size, fenced);
}

bool is_near_part(const part *p, const void *address) {
    const uintptr_t offset = (uintptr_t)address - (uintptr_t)p->pages + guard_size(p);
    return p->pages && offset < p->pages_size + 2 * guard_size(p);
}
