/* The mutator that both engines use. It changes a case, not its bytes, where it can. */
#ifndef BK_MUTATE_H
#define BK_MUTATE_H

#include "mutate/budget.h"
#include "mutate/leads.h"

/* Starts as zeros, but for the first three fields. It is too large for a stack. */
typedef struct bk_mutator {
    const bk_target *target;
    bk_abilities abilities;

    /* The engine's own mutations of bytes, which use its dictionary. Optional. */
    size_t (*mutate_bytes)(uint8_t *data, size_t size, size_t max_size);

    bk_budget budget;
    bk_leads leads;
} bk_mutator;

/* Replaces an input with a relative of it, and returns that one's size. */
size_t bk_mutate(bk_mutator *mutator, uint8_t *data, size_t size, size_t max_size, uint64_t seed);

#endif
