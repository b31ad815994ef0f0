#include "scene/stage.h"

#include "case/geometry.h"
#include "case/history.h"
#include "case/one_table.h"
#include "case/operation.h"
#include "scene/arena.h"

enum { ARGUMENT_SIZE = BK_MAX_FORMAT + 1 };

/* No dense block of the call is larger. */
static int64_t largest_block(const bk_case *c) {
    bk_one_table table;
    if (c->shares_table && !bk_measure_one_table(&table, c))
        return table.slots * bk_max(table.row_size, BK_SLOT);
    int64_t largest = bk_uses(c, BK_USES_BYTES) ? bk_largest_list(c) : 0;
    for (int side = 0; side < BK_MAX_VIEWS && bk_uses(c, BK_USES_MEMORY); side++) {
        bk_geometry geometry;
        if (!bk_has_side(c, side) || bk_measure(&geometry, c, &c->views[side]))
            continue;
        for (const bk_level *level = geometry.levels; level <= bk_data_level(&geometry); level++)
            largest = bk_max(largest, level->sparse ? 0 : level->size * level->rows);
    }
    return c->overlaps && !bk_shares_sparse_block(c) ? largest + bk_abs(c->overlap) : largest;
}

void bk_stage_open(bk_stage *stage, const bk_case *c) {
    int64_t largest = largest_block(c);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        largest = bk_max(largest, earlier.same_memory ? largest_block(&earlier.call) : 0);
    /* While the anchor is out, an arena gives each call other memory. */
    *stage = (bk_stage){.room_size = (size_t)(bk_round_up(largest, BK_PAGE) + 3L * BK_PAGE),
                        .is_upside_down = c->bearing == BK_BELOW,
                        .anchor = bk_take_guarded(1)};
}

void bk_stage_close(bk_stage *stage) {
    if (stage->rooms)
        bk_return_in_page(stage->rooms, BK_ROOM_COUNT * stage->room_size);
    for (int i = 0; i < stage->argument_count; i++)
        bk_return_guarded(stage->arguments[i].memory, ARGUMENT_SIZE);
    bk_return_guarded(stage->anchor, 1);
}

unsigned char *bk_stage_room(bk_stage *stage, int room) {
    if (!stage->rooms) {
        stage->rooms = bk_take_in_page(BK_ROOM_COUNT * stage->room_size, 0);
        bk_poison(stage->rooms, BK_ROOM_COUNT * stage->room_size, true);
    }
    return stage->rooms + (size_t)room * stage->room_size;
}

static bool is_same_word(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

void *bk_stage_argument(bk_stage *stage, const char *owner, const char *name, size_t size) {
    int i = 0;
    while (i < stage->argument_count && !(is_same_word(stage->arguments[i].owner, owner) &&
                                          is_same_word(stage->arguments[i].name, name)))
        i++;
    if (i == BK_MAX_STAGED_ARGUMENTS || size == 0 || size > ARGUMENT_SIZE)
        return NULL;
    if (i == stage->argument_count) {
        stage->arguments[i].owner = owner;
        stage->arguments[i].name = name;
        stage->arguments[stage->argument_count++].memory = bk_take_guarded(ARGUMENT_SIZE);
    }
    bk_poison(stage->arguments[i].memory, ARGUMENT_SIZE, true);
    bk_poison(stage->arguments[i].memory, size, false);
    return stage->arguments[i].memory;
}
