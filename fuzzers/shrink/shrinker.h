/* What the shrinker's moves share. A move proposes candidates; bk_attempt alone decides. */
#ifndef BK_SHRINKER_H
#define BK_SHRINKER_H

#include "case/limits.h"
#include "shrink/shrink.h"

typedef struct bk_shrinker bk_shrinker;

const bk_case *bk_best(const bk_shrinker *s);
const bk_limits *bk_best_limits(const bk_shrinker *s);
const bk_abilities *bk_shrinker_abilities(const bk_shrinker *s);
bool bk_has_stopped(const bk_shrinker *s);

/* Runs a case, and keeps nothing of it. */
bool bk_fails_alike(bk_shrinker *s, const bk_case *c);

/* True if the candidate is simpler, allowed, and fails alike; it is then the best. */
bool bk_attempt(bk_shrinker *s, bk_case *candidate);

/* Offers `propose` smaller and smaller values than `value`, which is not negative: the smallest
 * first, because few failures are monotonic. It returns true if it kept one. */
typedef bool bk_proposal(bk_shrinker *s, const void *context, int64_t value);
void bk_lower(bk_shrinker *s, int64_t value, bk_proposal *propose, const void *context);

/* Lowers the magnitude of the int64_t at `field`, a place inside bk_best(s), in steps of `unit`. */
void bk_lower_field(bk_shrinker *s, const int64_t *field, int64_t unit);

static inline const bk_view *bk_best_view(const bk_shrinker *s, int side) {
    return &bk_best(s)->views[side];
}

void bk_shrink_call(bk_shrinker *s);
void bk_shrink_parameters(bk_shrinker *s);
void bk_shrink_shape(bk_shrinker *s);
void bk_shrink_features(bk_shrinker *s, int side);
void bk_shrink_strides(bk_shrinker *s, int side);
void bk_shrink_format(bk_shrinker *s, int side);
void bk_shrink_setting(bk_shrinker *s);
void bk_drop_earlier_calls(bk_shrinker *s);
void bk_shrink_earlier_calls(bk_shrinker *s);

/* These two return whether they changed the earlier calls. */
bool bk_edit_earlier_calls(bk_case *c, void (*edit)(bk_case *call, const void *context),
                           const void *context);

/* Whatever an earlier call had in common with `old`, it then has in common with the case. */
bool bk_follow_with_history(bk_case *c, const bk_case *old);

/* Renumbers dim and axes after `count` dimensions from `first` on are gone. */
void bk_forget_dimensions(bk_case *c, int old_ndim, int first, int count);

/* Makes the parts of an edited call that depend on each other agree again, if they did in `old`. */
void bk_refit(bk_case *c, const bk_case *old);

/* Gives a view whose extents or itemsize were edited strides that relate to each other as those of
 * `old`, with the same dimensions, did. With `tight`, gaps become as small as they can be. */
void bk_restride(bk_view *view, const bk_view *old, bool tight);

#endif
