/* The views that tuned code has fast paths for: whole words, and a few dimensions long enough for
 * vectors and tiles, packed in some order and then sliced or padded a little. Among all the ways
 * for a view to be odd, these would seldom come up. */
#ifndef BK_PLAIN_H
#define BK_PLAIN_H

#include "generate/draw.h"

/* Fills in the simplest case of a copying operation. */
void bk_draw_plain_transfer(bk_source *source, bk_case *c, bool is_large);

/* These give up to three dimensions. A large shape has from 64 KiB to a few MiB, where code turns
 * to blocks, streams and threads; its itemsize is often odd, and one dimension often very long. */
void bk_draw_plain_shape(bk_source *source, bk_view *view);
void bk_draw_large_shape(bk_source *source, bk_view *view);

/* A misalignment. */
int64_t bk_draw_start(bk_source *source, const bk_view *view);

#endif
