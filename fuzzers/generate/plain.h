/* The views that tuned code has fast paths for: whole words, and a few dimensions long enough for
 * vectors and tiles, packed in some order and then sliced or padded a little. Among all the ways
 * for a view to be odd, these would seldom come up. */
#ifndef BK_PLAIN_H
#define BK_PLAIN_H

#include "generate/draw.h"

/* Fills in the simplest case of a copying operation. */
void bk_draw_plain_transfer(bk_source *source, bk_case *c);

#endif
