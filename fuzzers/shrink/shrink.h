/* Makes a failing case small while it keeps failing in the same way. */
#ifndef BK_SHRINK_H
#define BK_SHRINK_H

#include "case/traits.h"
#include "check/verdict.h"

typedef struct bk_shrink_options {
    bk_abilities abilities;

    /* Runs a case, wherever a crash can do no harm. Returning false ends the shrinking. */
    bool (*run)(void *context, const bk_case *c, bk_verdict *verdict);
    void *context;

    /* Lets plain gaps stand in for any irregular strides, and order F for a Fortran layout. One
     * fault that many layouts expose then shrinks to one case; of two faults that fail alike, the
     * commoner may win. */
    bool generalize;
} bk_shrink_options;

typedef struct bk_shrunk {
    bk_case c;
    bk_verdict verdict;
    bk_traits cause;    /* the unusual traits that the failure could not do without */
    bk_traits trigger;  /* what the original shares with the failure's plainest form */
    bool is_unfinished; /* `run` ended the shrinking */
} bk_shrunk;

/* On entry `result` holds the failing case and its verdict. */
void bk_shrink(bk_shrunk *result, const bk_shrink_options *options);

/* Fewer dimensions, then fewer bytes, then smaller numbers. */
bool bk_is_smaller(const bk_case *a, const bk_case *b);

#endif
