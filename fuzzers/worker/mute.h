/* A mute lets a campaign go on past a failure that it has already reported. */
#ifndef BK_MUTE_H
#define BK_MUTE_H

#include "shrink/shrink.h"

enum { BK_MAX_MUTES = 512 };

typedef struct bk_mute {
    bk_op op;
    bk_signature kernel;
    bk_outcome outcome;
    bk_traits trigger;

    /* Traits are coarse, so a case must also be as like the shrunk one, in its numbers and its
     * format, as the case was that shrank to it. */
    int64_t ndim, itemsize, extent;
    char code;
    unsigned likeness;
} bk_mute;

typedef struct bk_mutes {
    int count;
    bk_mute at[BK_MAX_MUTES];
} bk_mutes;

/* For cases like `original`, which ended in `outcome`. False if that mutes nothing more. */
bool bk_add_mute(bk_mutes *mutes, const bk_case *original, bk_outcome outcome,
                 const bk_shrunk *shrunk);

/* With BK_PASSED, asks of a case that has not run. Only a failure that would end the process mutes
 * that. */
bool bk_is_muted(const bk_mutes *mutes, const bk_case *c, bk_outcome outcome);

#endif
