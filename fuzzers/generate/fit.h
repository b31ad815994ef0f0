/* Brings what was drawn inside an adapter's limits, and often to their edges. For a source whose
 * abilities are bk_is_limited: no other spends a byte here, so stored inputs keep their meaning. */
#ifndef BK_FIT_H
#define BK_FIT_H

#include "case/limits.h"
#include "generate/generate.h"

/* For a view that has a listed itemsize and its extents, and nothing else yet. */
void bk_fit_shape(bk_source *source, bk_view *view, unsigned wishes);

/* Changes as little of a view's layout as it can. The shape is within the limits. */
void bk_fit_layout(const bk_abilities *abilities, const bk_case *c, bk_view *view);

/* Now and then lengthens a stride until the view only just stays within max_offset. */
void bk_stretch_layout(bk_source *source, bk_view *view);

#endif
