#ifndef BK_DRAW_PARAMETERS_H
#define BK_DRAW_PARAMETERS_H

#include "generate/generate.h"

int64_t bk_draw_flags(bk_source *source);

/* Sets start, stop and a step that is not 0. */
void bk_draw_slice(bk_source *source, int64_t extent, int64_t *parameters);

/* Now and then true, if the implementation promises to refuse invalid arguments. */
bool bk_may_spoil(bk_source *source);
int64_t bk_draw_bad_dim(bk_source *source, const bk_view *view);

/* As bk_draw_views, but only such views as an exporter gives when it is asked for all. */
void bk_draw_bases(bk_source *source, bk_case *c, unsigned wishes);
void bk_make_packed(bk_view *view, char order);

#endif
