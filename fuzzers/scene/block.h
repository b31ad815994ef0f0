/* One allocation of exactly the size a case needs, filled with a counting pattern. */
#ifndef BK_BLOCK_H
#define BK_BLOCK_H

#include "case/geometry.h"

enum { BK_ANYWHERE = -1 };

typedef struct bk_block {
    unsigned char *base;
    int64_t size;
    int64_t lead, tail;      /* watched bytes before and after, which are out of bounds */
    int64_t first;           /* the pattern's counter at offset 0 */
    int64_t page_offset;     /* of its first line, or BK_ANYWHERE */
    unsigned char *room;     /* on a stage, or NULL */
    const bk_contents *gaps; /* whose byte fills it in place of the pattern, or NULL */
    bool sparse;
    bool is_placed; /* its memory is a placer's */
    const struct bk_side *owner;
    int level;
    int64_t row;
} bk_block;

/* Sets whether all blocks get margins, for code whose stray writes no sanitizer would see. */
void bk_watch_margins(bool watch);

/* Gives a dense block memory of its own choosing, by setting base, lead and tail, or declines. */
typedef bool bk_block_placer(void *context, bk_block *block, int64_t misalign);

/* Sets who is asked first for the blocks that this thread opens. NULL is nobody. */
void bk_place_blocks_with(bk_block_placer *placer, void *context);

/* Allocates a block whose fields from size to sparse are set, but for lead and tail. */
void bk_block_open(bk_block *block, int64_t misalign);
void bk_block_close(bk_block *block);

/* For a sparse block: widens two offsets to whole pages, and makes such pages writable. */
void bk_block_page_bounds(const bk_block *block, int64_t *start, int64_t *end);
void bk_block_back(const bk_block *block, int64_t start, int64_t end);

void bk_block_fill(const bk_block *block, int64_t start, int64_t end);

/* Tells AddressSanitizer, if it is there, whether the margins are off limits. */
void bk_block_fence(const bk_block *block, bool closed);

#endif
