/* When the implementation compares `seen` with `wanted`, and some quantity of the case equals
 * `seen`, that quantity is probably what it looked at. */
#include "mutate/comparisons.h"
#include "mutate/moves.h"

typedef enum kind { NDIM, ITEMSIZE, LEN, ITEMS, EXTENT, ROW, INDEX, STRIDE, STEP, SUBOFFSET } kind;

typedef struct quantity {
    kind kind;
    bk_view *view;
    int dim;
} quantity;

typedef struct search {
    int64_t seen;
    quantity found[32];
    int count;
} search;

/* The fewer cases reach a comparison, the more conditions lie behind it. */
static const bk_comparison *draw_comparison(bk_source *source) {
    enum { RIVALS = 4, VARIABLES_HANDICAP = 4 };
    const bk_comparison *best = NULL;
    uint64_t best_visits = UINT64_MAX;
    for (int i = 0; i < RIVALS && bk_last_comparisons.count > 0; i++) {
        const bk_comparison *one = &bk_last_comparisons.at[bk_below(source, bk_last_comparisons.count)];
        const uint64_t visits = (uint64_t)one->visits * (one->is_constant ? 1 : VARIABLES_HANDICAP);
        if (visits < best_visits) {
            best = one;
            best_visits = visits;
        }
    }
    return best;
}

int64_t bk_draw_compared_constant(bk_source *source, int64_t fallback) {
    const bk_comparison *comparison = draw_comparison(source);
    return comparison && comparison->is_constant ? comparison->wanted : fallback;
}

static void consider(search *s, int64_t value, quantity q) {
    if (value == s->seen && s->count < (int)BK_COUNT(s->found))
        s->found[s->count++] = q;
}

static void search_layout(search *s, bk_view *view) {
    for (int dim = view->ndim - 1; view->has_strides && dim >= 0; dim--) {
        const int64_t stride = view->strides[dim];
        consider(s, s->seen < 0 ? stride : bk_abs(stride), (quantity){STRIDE, view, dim});
        if (view->itemsize > 1)
            consider(s, stride / view->itemsize, (quantity){STEP, view, dim});
        if (view->has_suboffsets)
            consider(s, view->suboffsets[dim], (quantity){SUBOFFSET, view, dim});
    }
}

static void search_case(search *s, bk_source *source, bk_case *c) {
    bk_view *views[2];
    const int count = bk_list_views(c, views);
    bk_view *view = views[0];
    consider(s, view->ndim, (quantity){NDIM, view, 0});
    consider(s, view->itemsize, (quantity){ITEMSIZE, view, 0});
    if (view->ndim > 0) {
        const int any = (int)bk_below(source, view->ndim);
        consider(s, view->len, (quantity){LEN, view, any});
        consider(s, bk_step_count(view), (quantity){ITEMS, view, any});
    }
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        consider(s, view->shape[dim], (quantity){EXTENT, view, dim});
        if (view->itemsize > 1)
            consider(s, bk_product(view->shape[dim], view->itemsize), (quantity){ROW, view, dim});
        if (bk_uses(c, BK_USES_INDICES))
            consider(s, c->indices[dim], (quantity){INDEX, view, dim});
    }
    for (int i = 0; i < count; i++)
        search_layout(s, views[i]);
}

static void set_quantity(bk_source *source, bk_case *c, quantity q, int64_t value, int64_t seen) {
    const int64_t itemsize = bk_max(q.view->itemsize, 1);
    const int64_t items = bk_round_up(bk_max(value, 0), itemsize) / itemsize;
    switch (q.kind) {
    case NDIM:
        bk_set_ndim(source, c, value);
        break;
    case ITEMSIZE:
        bk_set_itemsize(c, value);
        break;
    case LEN:
    case ITEMS:
        bk_set_item_count(c, q.dim, q.kind == LEN ? items : value);
        break;
    case EXTENT:
    case ROW:
        bk_set_extent(c, q.dim, q.kind == ROW ? items : value);
        break;
    case INDEX:
        bk_set_extent(c, q.dim, bk_max(q.view->shape[q.dim], value + 1));
        c->indices[q.dim] = bk_abs(value);
        break;
    case STRIDE:
        value = q.view->strides[q.dim] == seen ? value : -value;
        bk_set_stride(q.view, q.dim, value, !bk_one_in(source, 4));
        break;
    case STEP:
        bk_set_stride(q.view, q.dim, bk_product(value, itemsize), !bk_one_in(source, 4));
        break;
    case SUBOFFSET:
        bk_set_suboffset(q.view, q.dim, value);
        break;
    }
}

/* The number itself meets an equality, and the next one crosses a threshold. */
static int64_t draw_goal(bk_source *source, int64_t seen, int64_t wanted) {
    const int64_t onwards = wanted > seen ? 1 : -1;
    const int64_t beyond[] = {0, 0, 0, 1, 1, bk_below(source, bk_abs(wanted) / 2 + 4)};
    return wanted + onwards * BK_PICK(source, beyond);
}

bool bk_follow_comparison(bk_source *source, bk_case *c) {
    enum { MOST_TRIES = 4 };
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        const bk_comparison *comparison = draw_comparison(source);
        if (!comparison)
            return false;
        const bool swapped = !comparison->is_constant && bk_one_in(source, 2);
        search s;
        s.seen = swapped ? comparison->wanted : comparison->seen;
        s.count = 0;
        search_case(&s, source, c);
        if (s.count == 0)
            continue;
        const quantity q = s.found[bk_below(source, s.count)];
        const int64_t wanted = swapped ? comparison->seen : comparison->wanted;
        set_quantity(source, c, q, draw_goal(source, s.seen, wanted), s.seen);
        return true;
    }
    return false;
}
