/* Memory that stays in place through the calls of one case, for those that are to use the same. It
 * is one allocation, so it also settles which side lies above the other. */
#ifndef BK_STAGE_H
#define BK_STAGE_H

#include "case/case.h"

/* The source and the destination each have a room for their items and one for their first table. */
enum { BK_ROOM_COUNT = 2 * BK_ROLE_COUNT, BK_MAX_STAGED_ARGUMENTS = 32 };

typedef struct bk_stage {
    size_t room_size;     /* a page, and then the largest block at any place in the next */
    unsigned char *rooms; /* end to end, or NULL until one is needed */
    bool is_upside_down;  /* the destination has the lower rooms */
    int argument_count;
    struct {
        const char *owner, *name;
        void *memory;
    } arguments[BK_MAX_STAGED_ARGUMENTS];
    void *anchor;
} bk_stage;

static inline bool bk_is_staged(const bk_case *c) {
    return c->history.shares_memory || c->bearing != BK_EITHER_SIDE;
}

void bk_stage_open(bk_stage *stage, const bk_case *c);
void bk_stage_close(bk_stage *stage);

/* It starts on a page boundary, and is off limits until a block opens in it. */
unsigned char *bk_stage_room(bk_stage *stage, int room);

/* The one place of a view, an array or a format of this name, with just `size` bytes open. */
void *bk_stage_argument(bk_stage *stage, const char *owner, const char *name, size_t size);

#endif
