/* The pieces that targets draw their cases from. */
#ifndef BK_GENERATE_H
#define BK_GENERATE_H

#include "case/operation.h"
#include "generate/draw.h"

/* What a target asks of a view. */
enum {
    BK_DRAW_NON_EMPTY = 1 << 0,
    BK_DRAW_SMALL = 1 << 1,
    BK_DRAW_VAST = 1 << 2, /* extents may pass 2^32 */
    BK_DRAW_GAPS = 1 << 3,
    BK_DRAW_SHAPED = 1 << 4 /* at least one dimension, and a shape */
};

/* Sets itemsize, ndim, shape and len. */
void bk_draw_shape(bk_source *source, bk_view *view, unsigned wishes);

/* Sets the strides of a view that has its shape and suboffsets. */
void bk_draw_strides(bk_source *source, bk_view *view, unsigned wishes);

/* Sets the strides, suboffsets and misalignment of a view that has its shape. */
void bk_draw_layout(bk_source *source, const bk_case *c, bk_view *view, unsigned wishes);

/* A format of the given size on every machine. generate/format.h has the others. */
void bk_draw_format_of_size(bk_source *source, char *format, int64_t size);

/* After this first byte a target takes its input up to a NUL as the text of a format, cut back to
 * what the implementation may be given. */
enum { BK_RAW_FORMAT = 255 };

/* Draws every view that the case's operation uses, all valid and of one shape. */
void bk_draw_views(bk_source *source, bk_case *c, unsigned wishes);

/* Draws a whole valid call to one of the copying operations. */
void bk_draw_transfer(bk_source *source, bk_case *c, unsigned wishes);
void bk_draw_any_transfer(bk_source *source, bk_case *c);

/* Any of C, F and A, and now and then a letter that means nothing. */
char bk_draw_any_order(bk_source *source);
char bk_draw_unknown_order(bk_source *source);

/* Makes a small, shaped, non-empty view or call invalid in one way. */
void bk_spoil_view(bk_source *source, bk_view *view);
void bk_spoil_transfer(bk_source *source, bk_case *c);

#endif
