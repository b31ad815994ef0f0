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

/* Features crowd each other out, so each case shuns some of these and favours others (swarm
 * testing). Its choice travels in the upper bits of `wishes`. */
typedef enum bk_feature {
    BK_FEATURE_INDIRECTION,
    BK_FEATURE_REVERSAL,
    BK_FEATURE_REORDERING,
    BK_FEATURE_MISALIGNMENT,
    BK_FEATURE_RAGGED_STRIDES,
    BK_FEATURE_SHARED_BYTES,
    BK_FEATURE_UNIT_EXTENTS,
    BK_FEATURE_ODD_ITEMSIZES
} bk_feature;

enum { BK_SHUNNED_SHIFT = 16, BK_FAVOURED_SHIFT = 24 };

static inline bool bk_shuns(unsigned wishes, bk_feature feature) {
    return wishes >> (BK_SHUNNED_SHIFT + feature) & 1;
}

static inline bool bk_favours(unsigned wishes, bk_feature feature) {
    return wishes >> (BK_FAVOURED_SHIFT + feature) & 1;
}

/* True one time in `odds`, never if the feature is shunned, and mostly if it is favoured. */
static inline bool bk_wants(bk_source *source, unsigned wishes, bk_feature feature, unsigned odds) {
    const bool drawn =
        bk_favours(wishes, feature) ? bk_byte(source) >= 64 : bk_one_in(source, odds);
    return drawn && !bk_shuns(wishes, feature);
}

/* A number of `bits` bits or just below, often at the edge of a vector, a tile or an integer. */
int64_t bk_draw_magnitude(bk_source *source, int bits);

/* Sets itemsize, ndim, shape and len. */
void bk_draw_shape(bk_source *source, bk_view *view, unsigned wishes);

/* Sets the strides of a view that has its shape and suboffsets. */
void bk_draw_strides(bk_source *source, bk_view *view, unsigned wishes);

/* Sets the strides, suboffsets and misalignment of a view that has its shape. */
void bk_draw_layout(bk_source *source, const bk_case *c, bk_view *view, unsigned wishes);

/* Gives the view a format of its itemsize, which is a listed one if the limits list any. */
void bk_draw_item_format(bk_source *source, bk_view *view);

/* Does so for half of all views, and for all if the limits list formats. */
void bk_draw_view_format(bk_source *source, bk_view *view);

/* Gives one format to those of the case's views that have any. A kernel's go by its first. */
void bk_draw_shared_format(bk_source *source, bk_case *c);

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

#define BK_UNKNOWN_ORDERS "XKcfaBDEG"

/* Any of C, F and A, and now and then a letter that means nothing. */
char bk_draw_any_order(bk_source *source);
char bk_draw_unknown_order(bk_source *source);

/* Makes a small, shaped, non-empty view or call invalid in one way. */
void bk_spoil_view(bk_source *source, bk_view *view);
void bk_spoil_transfer(bk_source *source, bk_case *c);

#endif
