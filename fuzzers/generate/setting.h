/* What surrounds a valid call that reads or writes items: their values, and where they lie. */
#ifndef BK_SETTING_H
#define BK_SETTING_H

#include "generate/generate.h"

/* For an operation with BK_USES_VALUES (contents.c). */

void bk_draw_contents(bk_source *source, bk_case *c);

/* Changes one thing about the contents, or draws some if there are none. */
void bk_vary_contents(bk_source *source, bk_case *c);

/* Places (places.c) */

/* Puts the sides at a telling distance, or a page boundary at a telling byte. */
void bk_draw_page_offsets(bk_source *source, bk_case *c);

/* Takes the rows of one indirect view out of order. False if there is none. */
bool bk_draw_row_order(bk_source *source, bk_case *c);

#endif
