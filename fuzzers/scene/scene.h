/* A case laid out in memory twice: for real, and as the oracle's copy. */
#ifndef BK_SCENE_H
#define BK_SCENE_H

#include "case/operation.h"
#include "scene/block.h"
#include "scene/stage.h"
#include "scene/tour.h"

typedef struct bk_placement {
    oracle_address first_row;
    bool one_block; /* the rows lie end to end in it; otherwise each has the next block */
} bk_placement;

typedef struct bk_side {
    const char *name; /* NULL if the operation has no such side */
    const bk_view *spec;
    bool is_written;
    bk_geometry geometry;
    bk_placement placements[BK_MAX_DIMS + 1];
    oracle_view model;
    bc_view *view;
} bk_side;

/* An argument that the call must leave as it is. */
typedef struct bk_pin {
    const char *owner, *name;
    void *memory;
    const unsigned char *original; /* NULL if the call may write it */
    size_t size;
    bool is_staged;
} bk_pin;

enum { BK_MAX_PINS = 24 };

typedef struct bk_scene {
    const bk_case *c;
    oracle_flaw flaw;
    bk_stage *stage;      /* or NULL */
    unsigned taken_rooms; /* a bit for each */
    union {               /* as in the case */
        struct {
            bk_side src, dst;
        };
        bk_side sides[BK_MAX_VIEWS];
    };
    bk_side bytes;
    bk_view bytes_spec;
    bk_block *blocks;
    int64_t block_count;
    oracle_memory actual, expected; /* span for span the same places */
    bk_pin pins[BK_MAX_PINS];
    int pin_count;
} bk_scene;

/* The case has no problem, and outlives the scene. */
bk_scene *bk_scene_open(const bk_case *c);
bk_scene *bk_scene_open_on(const bk_case *c, bk_stage *stage);
void bk_scene_close(bk_scene *scene);

/* Closes the margins for the length of a call. */
void bk_scene_fence(const bk_scene *scene, bool closed);

void *bk_real_address(const bk_scene *scene, oracle_address at);
oracle_address bk_row_address(const bk_side *side, int level, int64_t row);
int bk_room_of(const bk_stage *stage, const bk_block *block);

/* Rows with a block each start this much further into a page than the row before, while they are
 * few enough for a page each. */
enum { BK_ROW_SHIFT = 21 * BK_ALIGNMENT, BK_MAX_PLACED_ROWS = 256 };

/* The side that a role's contents go to, and the view that numbers its items. */
const bk_side *bk_side_in_role(const bk_scene *scene, bk_role role);
const oracle_view *bk_items_in_role(const bk_scene *scene, bk_role role);

/* Arguments at their exact size (arguments.c) */

const void *bk_pin_bytes(bk_scene *scene, const char *owner, const char *name, const void *bytes,
                         size_t size);
ptrdiff_t *bk_pin_numbers(bk_scene *scene, const char *owner, const char *name,
                          const int64_t *values, int count);
const char *bk_pin_format(bk_scene *scene, const char *owner, const bk_view *view);
void bk_pin_view(bk_scene *scene, bk_side *side);

/* Room for a result, filled with BK_UNSET_BYTE. */
enum { BK_UNSET_BYTE = 0x5a };
void *bk_output(bk_scene *scene, size_t size);

void bk_release_pins(bk_scene *scene);

#endif
