/* Plays a case's steps on the oracle's model of a lent byte array. */
#ifndef BK_STEPS_H
#define BK_STEPS_H

#include "case/case.h"
#include "lending.h"

#include <bufcheck/buffer.h>

/* Why the step cannot be taken in this state, or NULL. */
const char *bk_step_problem(const oracle_lending *model, const bk_step *step);

/* What the implementation must answer. A step that may be refused or granted has a problem. */
typedef struct bk_reply {
    bool granted;
    const char *reason; /* for a refusal */
} bk_reply;

bk_reply bk_take_step(oracle_lending *model, const bk_step *step);

/* A view that is asked for as writable is then filled, so that sharing shows. This is its `i`th
 * byte. */
static inline int bk_written_byte(const bk_step *step, int64_t i) {
    return (int)(0x40 * step->parameters[BK_VIEW] + 0x41 + i) & 0xff;
}

static inline bool bk_step_writes(const bk_step *step) {
    return step->action == BK_GET && (step->parameters[BK_FLAGS] & BC_WRITABLE);
}

/* Leaves out each step that has a problem when its turn comes. */
void bk_drop_impossible_steps(bk_case *c);

#endif
