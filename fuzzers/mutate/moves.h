/* Changes to a valid case whose views have shapes. The result need not be valid or affordable. */
#ifndef BK_MOVES_H
#define BK_MOVES_H

#include "generate/generate.h"
#include "mutate/comparisons.h"

/* Edits (edits.c). Those of the shape apply to all views, and keep how their strides relate. */

/* The views that a case uses; the first is its main one. Returns how many. */
int bk_list_views(bk_case *c, bk_view *views[static BK_MAX_VIEWS]);

void bk_set_extent(bk_case *c, int dim, int64_t extent);
void bk_set_itemsize(bk_case *c, int64_t itemsize);
void bk_insert_dimension(bk_case *c, int dim);
void bk_remove_dimension(bk_case *c, int dim);
void bk_swap_dimensions(bk_case *c, int a, int b);

/* Inserts extents of 1, or removes dimensions, at places that the source chooses. */
void bk_set_ndim(bk_source *source, bk_case *c, int64_t ndim);

/* Changes one extent so that the views have `items` items, or the least number above. */
void bk_set_item_count(bk_case *c, int dim, int64_t items);

/* The same for bytes, by that extent or by itemsize. */
void bk_set_len(bk_source *source, bk_case *c, int dim, int64_t len);

/* With `carry`, the dimensions outside this one make room for it, as slicing would have them. */
void bk_set_stride(bk_view *view, int dim, int64_t stride, bool carry);
void bk_set_suboffset(bk_view *view, int dim, int64_t suboffset);
void bk_give_strides(bk_view *view);

/* Does nothing unless the source's abilities are bk_is_limited (fit.c). */
void bk_fit_case(bk_source *source, bk_case *c);

/* Does that, and makes the parts of an edited case agree again. A format that no longer suits its
 * items is drawn anew, and so is any with `redraws_format`. */
void bk_tidy_case(bk_source *source, bk_case *c, bool redraws_format);

/* Whether an engine may give the implementation this case. */
bool bk_is_usable(const bk_case *c, const bk_abilities *abilities);

/* Replaces the earlier calls with near relatives of the case's own (relatives.c). */
void bk_draw_earlier_calls(bk_source *source, bk_case *c);

/* One random change (moves.c). */
void bk_move(bk_source *source, const bk_clues *clues, bk_case *c);

/* One random change to the text of a format (text.c). */
void bk_edit_format(bk_source *source, const bk_clues *clues,
                    char format[static BK_MAX_FORMAT + 1]);

/* Learning from comparisons (solve.c) */

/* Gives a number of the case the value that it was compared with. Returns the comparison, or NULL.
 */
const bk_comparison *bk_follow_comparison(bk_source *source, const bk_clues *clues, bk_case *c);

/* A constant among the clues, or `fallback`. */
int64_t bk_draw_compared_constant(bk_source *source, const bk_clues *clues, int64_t fallback);

#endif
