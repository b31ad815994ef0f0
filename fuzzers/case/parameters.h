/* The plain numbers of a call, and the steps of a sequence of calls. Both are read, written and
 * shrunk by table. */
#ifndef BK_PARAMETERS_H
#define BK_PARAMETERS_H

#include "support/support.h"

typedef enum bk_parameter {
    BK_OBJECT,
    BK_VIEW,
    BK_INTO,
    BK_SIZE,
    BK_FLAGS,
    BK_DIM,
    BK_INDEX,
    BK_START,
    BK_STOP,
    BK_STEP,
    BK_PARAMETER_COUNT
} bk_parameter;

extern const char *const bk_parameter_names[BK_PARAMETER_COUNT];

/* Sets of parameters */
#define BK_TAKES(name) (1U << BK_##name)
#define BK_TAKES_SLICE (BK_TAKES(START) | BK_TAKES(STOP) | BK_TAKES(STEP))

typedef enum bk_action {
    BK_GET,
    BK_RELEASE,
    BK_SLICE_INTO,
    BK_FREE,
    BK_RESIZE,
    BK_ACTION_COUNT
} bk_action;

extern const char *const bk_action_names[BK_ACTION_COUNT];
extern const unsigned bk_action_parameters[BK_ACTION_COUNT];

enum { BK_MAX_STEPS = 16 };

typedef struct bk_step {
    bk_action action;
    int64_t parameters[BK_PARAMETER_COUNT];
} bk_step;

/* "STRIDES|FORMAT", with `prefix` before each name and `separator` between them. */
void bk_write_flags(FILE *out, int64_t flags, const char *prefix, const char *separator);

/* A slice takes any number, as Python's does: one beyond ptrdiff_t acts as its nearest. */
static inline ptrdiff_t bk_slice_argument(int64_t value) {
    return (ptrdiff_t)bk_max(bk_min(value, PTRDIFF_MAX), -PTRDIFF_MAX);
}

/* Why the parameters in the set `taken` cannot be passed, or NULL. */
const char *bk_parameters_problem(unsigned taken, const int64_t *parameters);

#endif
