/* How far the numbers of an engine's input may go. They are the same on every machine, and keep
 * correct code from a false alarm and an engine from running out of memory. */
#ifndef BK_BOUNDS_H
#define BK_BOUNDS_H

#include "case/geometry.h"

#define BK_LARGEST_NUMBER ((int64_t)1 << 36)
enum { BK_MOST_INPUT_BYTES = 36 << 20, BK_MOST_BACKED_BYTES = 80 << 20 };

bool bk_shape_is_in_bounds(const bk_case *c, const bk_view *view);

/* All but the memory that it takes, which is left in `geometry`. */
bool bk_layout_is_in_bounds(const bk_case *c, const bk_view *view, bk_geometry *geometry);

/* For any case that can be unpacked, and its earlier calls. Their views are then valid. */
bool bk_case_is_in_bounds(const bk_case *c);

#endif
