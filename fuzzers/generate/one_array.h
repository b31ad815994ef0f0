/* Real overlaps are two views of one array: shifted, reversed, transposed, interleaved, compacted,
 * or reaching its rows through tables of pointers. */
#ifndef BK_ONE_ARRAY_H
#define BK_ONE_ARRAY_H

#include "generate/draw.h"

/* Fills in the simplest copy. */
void bk_draw_views_of_one_array(bk_source *source, bk_case *c, bool is_large);

#endif
