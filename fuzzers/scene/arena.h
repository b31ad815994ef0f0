/* Memory for the length of one case. Under AddressSanitizer, malloc and its page faults cost more
 * than a small case does, so a worker that runs many takes its memory from arenas instead. */
#ifndef BK_ARENA_H
#define BK_ARENA_H

#include "support/support.h"

/* Until this is called, and wherever AddressSanitizer is not there, all memory comes from malloc.
 * Reports on that are clearer, and emitted tests use it. */
void bk_use_arenas(void);

/* Exactly `size` bytes on a 64-byte boundary, for the implementation to see. */
void *bk_take_guarded(size_t size);
void bk_return_guarded(void *memory, size_t size);

/* The same, `offset` bytes into a page of 4096. That is a multiple of 64. */
void *bk_take_in_page(size_t size, size_t offset);
void bk_return_in_page(void *memory, size_t size);

/* For the kit alone. bk_return_scratch takes NULL. */
void *bk_take_scratch(size_t count, size_t size);
void bk_return_scratch(void *memory);

/* Tells AddressSanitizer, if it is there, whether these bytes are off limits. */
bool bk_can_poison(void);
void bk_poison(const void *start, size_t size, bool poisoned);

#endif
