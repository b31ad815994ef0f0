/* Moves on the arguments that are no part of a view. */
#include "shrink/shrinker.h"

static void try_order(bk_shrinker *s, char order) {
    bk_case candidate = *bk_best(s);
    candidate.order = order;
    bk_attempt(s, &candidate);
}

/* Fortran order on a view is C order on its transpose. */
static void try_transposing(bk_shrinker *s) {
    bk_case candidate = *bk_best(s);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        bk_view *view = &candidate.views[side];
        const bk_view *old = bk_best_view(s, side);
        for (int dim = 0; !old->has_suboffsets && dim < old->ndim; dim++) {
            view->shape[dim] = old->shape[old->ndim - 1 - dim];
            view->strides[dim] = old->strides[old->ndim - 1 - dim];
        }
    }
    for (int dim = 0; dim < candidate.src.ndim; dim++)
        candidate.indices[dim] = bk_best(s)->indices[candidate.src.ndim - 1 - dim];
    if (bk_uses(&candidate, BK_USES_ORDER) && (candidate.order == 'C' || candidate.order == 'F'))
        candidate.order = candidate.order == 'C' ? 'F' : 'C';
    bk_attempt(s, &candidate);
}

void bk_shrink_call(bk_shrinker *s) {
    const bk_case *best = bk_best(s);
    if (bk_uses(best, BK_USES_ORDER)) {
        try_order(s, 'C');
        try_order(s, 'F');
    }
    try_transposing(s);

    bk_case candidate = *best;
    candidate.overlaps = candidate.shares_table = false;
    candidate.overlap = candidate.table_shift = 0;
    bk_attempt(s, &candidate);
    candidate = *best;
    candidate.first_byte = 1;
    bk_attempt(s, &candidate);
    candidate = *best;
    candidate.overlap = bk_abs(best->overlap);
    bk_attempt(s, &candidate);

    const int64_t *const numbers[] = {&best->misalign,   &best->overlap,    &best->len_error,
                                      &best->first_byte, &best->trim[0],    &best->trim[1],
                                      &best->variant,    &best->table_shift};
    for (size_t i = 0; i < BK_COUNT(numbers); i++)
        bk_lower_field(s, numbers[i], 1);
    for (int dim = 0; bk_uses(best, BK_USES_INDICES) && dim < bk_dims(&best->src); dim++)
        bk_lower_field(s, &best->indices[dim], 1);
}
