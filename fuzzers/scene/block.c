#include "scene/block.h"

#include "scene/arena.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool margins_wanted;
static _Thread_local bk_block_placer *place;
static _Thread_local void *place_context;

void bk_place_blocks_with(bk_block_placer *placer, void *context) {
    place = placer;
    place_context = context;
}

void bk_watch_margins(bool watch) {
    margins_wanted = watch;
}

static int64_t page_size(void) {
    return sysconf(_SC_PAGESIZE);
}

static size_t whole_size(const bk_block *block) {
    return (size_t)(block->lead + block->size + block->tail);
}

/* Gaps may be read and must not be written, so the unbacked ones are read-only. The page on each
 * side allows neither. */
static void open_sparse(bk_block *block, int64_t misalign) {
    const int64_t page = page_size(), length = bk_round_up(misalign + block->size, page);
    unsigned char *mapping = mmap(NULL, (size_t)(length + 2 * page), PROT_NONE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED || mprotect(mapping + page, (size_t)length, PROT_READ) != 0)
        bk_internal_error("cannot map %" PRId64 " bytes: %s", length, strerror(errno));
    block->lead = misalign;
    block->tail = length - misalign - block->size;
    block->base = mapping + page + misalign;
}

void bk_block_open(bk_block *block, int64_t misalign) {
    block->is_placed = !block->sparse && place && place(place_context, block, misalign);
    if (block->is_placed)
        return;
    const int64_t offset = bk_max(block->page_offset, 0);
    if (block->sparse) {
        open_sparse(block, offset + misalign);
        return;
    }
    const bool margins = margins_wanted || !bk_can_poison();
    /* An allocator may round 0 bytes up to 1, so an empty block is the end of a larger one. */
    block->lead = misalign + (margins || block->size == 0 ? BK_ALIGNMENT : 0);
    block->tail = margins ? BK_ALIGNMENT : 0;
    const int64_t start = BK_PAGE + offset + misalign - block->lead;
    if (block->room)
        bk_poison(block->room + start, whole_size(block), false);
    unsigned char *memory = block->room ? block->room + start
                            : block->page_offset == BK_ANYWHERE
                                ? bk_take_guarded(whole_size(block))
                                : bk_take_in_page(whole_size(block), (size_t)(start % BK_PAGE));
    block->base = memory + block->lead;
}

void bk_block_close(bk_block *block) {
    if (block->is_placed)
        return;
    unsigned char *memory = block->base - block->lead;
    const size_t size = whole_size(block);
    if (block->sparse)
        munmap(memory - page_size(), size + 2 * (size_t)page_size());
    else if (block->room)
        bk_poison(memory, (size_t)bk_round_up((int64_t)size, BK_ALIGNMENT), true);
    else if (block->page_offset == BK_ANYWHERE)
        bk_return_guarded(memory, size);
    else
        bk_return_in_page(memory, size);
}

void bk_block_page_bounds(const bk_block *block, int64_t *start, int64_t *end) {
    const int64_t page = page_size();
    *start = (*start + block->lead) / page * page - block->lead;
    *end = bk_round_up(*end + block->lead, page) - block->lead;
}

void bk_block_back(const bk_block *block, int64_t start, int64_t end) {
    if (mprotect(block->base + start, (size_t)(end - start), PROT_READ | PROT_WRITE) != 0)
        bk_internal_error("cannot back a sparse block: %s", strerror(errno));
}

void bk_block_fill(const bk_block *block, int64_t start, int64_t end) {
    bk_put_pattern(block->base + start, end - start, block->first + start);
}

void bk_block_fence(const bk_block *block, bool closed) {
    bk_poison(block->base - block->lead, (size_t)block->lead, closed);
    bk_poison(block->base + block->size, (size_t)block->tail, closed);
}
