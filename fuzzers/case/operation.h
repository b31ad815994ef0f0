/* What the kit knows about each `op`. An operation is defined in its target's file. */
#ifndef BK_OPERATION_H
#define BK_OPERATION_H

#include "case/case.h"

#include <bufcheck/adapter.h>

#include <string.h>

#define BK_ROUTINE(field)                                                                          \
    BK_BIT((offsetof(bc_adapter, field) - offsetof(bc_adapter, get_pointer)) / sizeof(void *))

/* The parts of a case that an operation reads. */
enum {
    BK_USES_SRC = 1 << 0,
    BK_USES_DST = 1 << 1,
    BK_USES_ORDER = 1 << 2,
    BK_USES_INDICES = 1 << 3,
    BK_USES_BYTES = 1 << 4, /* a contiguous side, with len and misalign */
    BK_USES_OVERLAP = 1 << 5,
    BK_USES_TRIM = 1 << 6,
    BK_USES_SHAPE = 1 << 7,     /* of each view, with itemsize */
    BK_USES_FORMAT = 1 << 8,    /* of each view */
    BK_USES_MEMORY = 1 << 9,    /* the views' other fields, and addresses for them */
    BK_USES_CONTENTS = 1 << 10, /* the items' bytes; without them a view may be vast */
    BK_USES_AXES = 1 << 20,
    BK_USES_NEW_SHAPE = 1 << 21, /* dst's shape, itemsize and format, with no memory */
    BK_USES_STEPS = 1 << 22,
    BK_USES_DATA = 1 << 23, /* items with given bytes */
    BK_USES_NUMBER = 1 << 24,
    BK_USES_KERNEL = 1 << 25, /* and the views that its signature gives; the first counts as src */
    BK_USES_VALUES = 1 << 26, /* it moves items whose values the case may describe */
    BK_USES_ADDRESSES = BK_USES_SHAPE | BK_USES_FORMAT | BK_USES_MEMORY,
    BK_USES_ITEMS = BK_USES_ADDRESSES | BK_USES_CONTENTS
};

struct bk_scene;
struct bk_verdict;
struct bk_emitter;

typedef struct bk_operation {
    const char *name;
    unsigned uses;
    unsigned parameters; /* BK_TAKES bits */
    uint64_t routines;

    /* Why the call must be refused. NULL for an operation that is given valid views only. */
    oracle_flaw (*flaw)(const bk_case *c);

    /* Why the call has no right answer, or NULL. Optional. */
    const char *(*problem)(const bk_case *c);

    /* For one that lends a view (check/loan.h). */
    const struct bk_lender *lender;

    /* For a copy that is not item for item: all that dst is to hold, in C order. */
    void (*gather)(const struct bk_scene *scene, unsigned char *items);
    /* Why this implementation is not given the call, beyond the common reasons. Optional. */
    const char *(*excuse)(const bk_case *c, const bk_abilities *abilities);

    /* Makes the call and judges its result. The caller then compares all memory. */
    void (*check)(struct bk_scene *scene, const bc_adapter *adapter, struct bk_verdict *verdict);

    /* Writes the right answer to a valid call, in words. */
    void (*explain)(FILE *out, struct bk_scene *scene);

    /* Writes the call and its checks, as C. */
    void (*emit)(struct bk_emitter *emitter);
} bk_operation;

extern const bk_operation *const bk_operations[BK_OP_COUNT];

static inline bool bk_uses(const bk_case *c, unsigned part) {
    return (bk_operations[c->op]->uses & part) != 0;
}

static inline bool bk_is_kernel(const bk_case *c) {
    return c->op == BK_KERNEL;
}

/* As findings, rules and reports call it. */
static inline const char *bk_routine_name(const bk_case *c) {
    return bk_is_kernel(c) ? c->kernel.name : bk_operations[c->op]->name;
}

static inline bool bk_same_routine(const bk_case *a, const bk_case *b) {
    return a->op == b->op && strcmp(a->kernel.name, b->kernel.name) == 0;
}

static inline bool bk_has_side(const bk_case *c, int side) {
    if (bk_is_kernel(c))
        return side < c->kernel.writes + c->kernel.reads;
    return side < 2 && bk_uses(c, side ? BK_USES_DST : BK_USES_SRC);
}

static inline int bk_view_count(const bk_case *c) {
    return bk_is_kernel(c) ? c->kernel.writes + c->kernel.reads
                           : bk_has_side(c, 0) + bk_has_side(c, 1);
}

static inline bool bk_is_written(const bk_case *c, int side) {
    return bk_is_kernel(c) ? side < c->kernel.writes : side == 1;
}

/* "src" or "dst", and for a kernel's further views "src2" and so on. */
const char *bk_side_name(const bk_case *c, int side);

#endif
