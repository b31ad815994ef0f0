/* One piece of lent memory, such as a block of items or a shape. A guarded one lies against pages
 * that allow no access, and has pages of its own that can be closed when the loan ends.
 *
 *     GUARD_BEFORE    ########[part.......]########
 *     GUARD_AFTER     ########[.......part]######## */
#ifndef BUFCHECK_PARTS_H
#define BUFCHECK_PARTS_H

#include "scene/scene.h"

typedef enum guarding { UNGUARDED, GUARD_BEFORE, GUARD_AFTER } guarding;

typedef struct part {
    const char *name; /* NULL until the part is made */
    unsigned char *start;
    size_t size;
    unsigned char *pages; /* NULL if it is unguarded */
    size_t pages_size;
    bool is_closed, is_poisoned;
    bool is_spoilt; /* a trap has opened some of the guard */
} part;

/* Whether parts are closed by ASan's poison, and not by the system. */
extern bool prefers_poison;

size_t page_size(void);

/* With `misalign` above 0, the part starts that far after a 64-byte boundary, and so may not be
 * flush with its guard. */
void make_part(part *p, const char *name, size_t size, size_t misalign, guarding guard);
void free_part(part *p);

void close_part(part *p, bool closed);

/* Tells AddressSanitizer, if it is there, whether the rest of the part's pages is off limits. */
void fence_part(const part *p, bool fenced);

/* Whether the address is in the part's pages or in their guards. */
bool is_near_part(const part *p, const void *address);

#endif
