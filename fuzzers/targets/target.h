/* A fuzz target: one property, and the way from bytes to the cases that test it. */
#ifndef BK_TARGET_H
#define BK_TARGET_H

#include "check/transfer.h"
#include "emit/emit.h"
#include "generate/generate.h"

typedef struct bk_target {
    const char *name;
    const char *property;
    uint64_t operations; /* BK_BIT(op) for each that it may draw */
    unsigned promises;   /* that an implementation must make to be given it */
    bool reads_formats;  /* which dictionary suits it */
    bool takes_literals; /* it has one operation, on any valid views: see generate/literal.h */
    bool is_swept;       /* and is given every small layout */
    bool is_undeclared;  /* no adapter has a kernel of this name */
    int weight;          /* its share of a run's time; 0 counts as 1 */

    /* The case starts as the simplest one of an operation that the implementation offers. */
    void (*draw)(bk_source *source, bk_case *c);
} bk_target;

enum { BK_MAX_INPUT = 4096, BK_RANDOM_INPUT = 512, BK_MAX_TARGETS = 64 };

/* What the library can do, which is everything. */
#define BK_ALL_ABILITIES                                                                           \
    ((bk_abilities){.promises =                                                                    \
                        BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP | BC_PROMISES_FORMAT_RULES,   \
                    .routines = UINT64_MAX,                                                        \
                    .takes_settings = true})

/* bufcheck's own, and then each kernel that this process has heard of (registry.c). */
extern const bk_target *bk_targets[BK_MAX_TARGETS];
extern int bk_target_count;

/* Makes a target of a kernel's name, unless there is one. Returns its index, or -1 if there is no
 * room. A name may be listed before an adapter declares it, and then never be. */
int bk_list_kernel(const char *name, bool is_declared);
bool bk_is_reserved_name(const char *name);

static inline bool bk_is_kernel_target(const bk_target *target) {
    return target->operations == BK_BIT(BK_KERNEL);
}

static inline bool bk_is_overlap_target(const bk_target *target) {
    return target->takes_literals && (target->promises & BC_PROMISES_OVERLAP);
}

static inline bk_op bk_only_operation(const bk_target *target) {
    return (bk_op)__builtin_ctzll(target->operations);
}

static inline bool bk_makes_cases_like(const bk_target *target, const bk_case *c) {
    return (target->operations & BK_BIT(c->op)) &&
           (!bk_is_kernel(c) || strcmp(target->name, c->kernel.name) == 0);
}

/* Whether the mutator's moves suit the case. */
static inline bool bk_has_numbers(const bk_target *target, const bk_case *c) {
    return target->takes_literals && !bk_is_flat(&c->src) && !bk_is_flat(&c->dst);
}

/* Whether one of the targets, each a BK_BIT of its index, makes cases of this routine. */
bool bk_is_routine_of(uint64_t targets, const bk_case *c);

/* Its index, or -1. */
int bk_find_target(const char *name);

static inline int bk_weight(const bk_target *target) {
    return target->weight ? target->weight : 1;
}

/* Inputs (input.c) */

/* Why the implementation is not given this target, or NULL. */
const char *bk_target_excuse(const bk_target *target, const bk_abilities *abilities);

/* Any bytes give a case. The target has no excuse. Returns how many of them it read. */
size_t bk_decode(bk_case *c, const bk_target *target, const bk_abilities *abilities,
                 const uint8_t *data, size_t size);

/* Writes a case of a target that takes literals as one, but for its formats. Returns the size. */
size_t bk_encode(uint8_t out[static BK_MAX_INPUT], const bk_case *c);
bool bk_holds_choices(const bk_target *target, const uint8_t *data, size_t size);

/* Makes the simplest case, and narrows the source's abilities to those for it. */
void bk_start_case(bk_source *source, bk_case *c, const bk_target *target, bk_op op,
                   unsigned variant);

/* New inputs (fresh.c) */

/* For an engine. Returns the size. */
size_t bk_fresh_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                      const bk_abilities *abilities, uint64_t *state);

/* The input that a seeded run gives its `number`th case: the sweep takes turns with random ones
 * for as long as it lasts. Returns the size. */
size_t bk_numbered_input(uint8_t input[static BK_MAX_INPUT], const bk_target *target,
                         const bk_abilities *abilities, uint64_t seed, uint64_t number);
void bk_random_input(uint8_t input[static BK_RANDOM_INPUT], const bk_target *target, uint64_t seed,
                     uint64_t number);

#endif
