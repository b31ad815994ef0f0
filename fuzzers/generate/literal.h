/* A literal is the second form of an input: the case's numbers themselves, where the first form
 * holds choices.
 *
 * Stored corpora hold literals; new inputs are whole cases (whole.h). Numbers have 8 bytes, the
 * lowest first.
 *
 *     order misalign first_byte ndim ITEMSIZE EXTENT... [INDEX...] [OVERLAP]
 *     for each view:  flags misalign [STRIDE...] [SUBOFFSET...]
 *     choices for the formats */
#ifndef BK_LITERAL_H
#define BK_LITERAL_H

#include "generate/draw.h"

enum {
    BK_LONGEST_LITERAL = 4 + 8 * 2 + 2 * BK_MAX_VIEWS + 8 * (1 + 2 * BK_MAX_VIEWS) * ORACLE_MAX_NDIM
};

/* Returns the size. The case has shapes, and at most 64 dimensions. */
size_t bk_write_literal(uint8_t out[static BK_LONGEST_LITERAL], const bk_case *c);

/* Fills in a case that has its operation and `overlaps`. Returns false unless the views are valid
 * and within the limits of a generated case, which are the same on every machine. */
bool bk_read_literal(bk_source *source, bk_case *c);

#endif
