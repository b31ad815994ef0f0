/* When the implementation compares `seen` with `wanted`, and some quantity of the case equals
 * `seen`, or leaves it as a remainder, that quantity is probably what it looked at. */
#include "mutate/moves.h"

#include "case/geometry.h"

typedef enum kind {
    NDIM,
    ITEMSIZE,
    LEN,
    ITEMS,
    EXTENT,
    ROW, /* the bytes of an extent */
    INDEX,
    STRIDE,
    DISTANCE, /* a negative stride without its sign */
    STEP,     /* a stride in items */
    SUBOFFSET,
    START,
    START_OF_BYTES,
    ORDER
} kind;

typedef struct quantity {
    kind kind;
    bk_view *view;
    int dim;
    int64_t value;
} quantity;

typedef struct search {
    int64_t seen, modulus; /* 0 for an exact match */
    quantity found[32];
    int count;
} search;

/* Every site gets its turn, and one that has yet to go every way gets more. */
static const bk_comparison *draw_comparison(bk_source *source, const bk_clues *clues) {
    enum { RIVALS = 3, HANDICAP = 8 };
    const bk_comparison *best = NULL;
    uint64_t least = UINT64_MAX;
    /* The rarest come first. */
    const int64_t count = bk_min(clues->count, 1 << bk_below(source, 6));
    for (int i = 0; i < RIVALS && count > 0; i++) {
        const bk_comparison *one = &clues->at[bk_below(source, count)];
        const uint64_t attention = ((uint64_t)one->site->attempts + 1) *
                                   (one->site->outcomes == BK_EVERY_OUTCOME ? HANDICAP : 1);
        if (attention < least) {
            best = one;
            least = attention;
        }
    }
    return best;
}

int64_t bk_draw_compared_constant(bk_source *source, const bk_clues *clues, int64_t fallback) {
    const bk_comparison *comparison = draw_comparison(source, clues);
    return comparison && comparison->is_constant ? comparison->wanted : fallback;
}

static void consider(search *s, quantity q) {
    const int64_t value = s->modulus ? q.value & (s->modulus - 1) : q.value;
    if (value == s->seen && s->count < (int)BK_COUNT(s->found))
        s->found[s->count++] = q;
}

static void search_layout(search *s, bk_view *view) {
    consider(s, (quantity){START, view, 0, view->misalign});
    for (int dim = view->ndim - 1; view->has_strides && dim >= 0; dim--) {
        const int64_t stride = view->strides[dim];
        if (bk_abs(stride) > BK_MAX_SPAN)
            continue;
        consider(s, (quantity){STRIDE, view, dim, stride});
        if (stride < 0)
            consider(s, (quantity){DISTANCE, view, dim, -stride});
        if (view->itemsize > 1 && !s->modulus)
            consider(s, (quantity){STEP, view, dim, stride / view->itemsize});
        if (view->has_suboffsets && !s->modulus)
            consider(s, (quantity){SUBOFFSET, view, dim, view->suboffsets[dim]});
    }
}

static void search_case(search *s, bk_source *source, bk_case *c) {
    bk_view *views[BK_MAX_VIEWS];
    const int count = bk_list_views(c, views);
    bk_view *view = views[0];
    const int any = (int)bk_below(source, view->ndim);
    consider(s, (quantity){NDIM, view, 0, view->ndim});
    consider(s, (quantity){ITEMSIZE, view, 0, view->itemsize});
    if (view->ndim > 0) {
        consider(s, (quantity){LEN, view, any, view->len});
        consider(s, (quantity){ITEMS, view, any, bk_step_count(view)});
    }
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        consider(s, (quantity){EXTENT, view, dim, view->shape[dim]});
        if (view->itemsize > 1)
            consider(s, (quantity){ROW, view, dim, view->shape[dim] * view->itemsize});
        if (bk_uses(c, BK_USES_INDICES))
            consider(s, (quantity){INDEX, view, dim, c->indices[dim]});
    }
    if (bk_uses(c, BK_USES_ORDER) && !s->modulus)
        consider(s, (quantity){ORDER, view, 0, c->order});
    if (bk_uses(c, BK_USES_BYTES))
        consider(s, (quantity){START_OF_BYTES, view, 0, c->misalign});
    for (int i = 0; i < count; i++)
        search_layout(s, views[i]);
}

static void set_quantity(bk_source *source, bk_case *c, quantity q, int64_t value) {
    const int64_t itemsize = bk_max(q.view->itemsize, 1);
    const bool carry = !bk_one_in(source, 4);
    switch (q.kind) {
    case NDIM:
        bk_set_ndim(source, c, value);
        break;
    case ITEMSIZE:
        bk_set_itemsize(c, value);
        break;
    case LEN:
        /* Only a row of bytes can have every len. */
        if (value % bk_max(q.view->len / bk_max(q.view->shape[q.dim], 1), 1) &&
            bk_one_in(source, 3)) {
            bk_set_ndim(source, c, 1);
            bk_set_itemsize(c, 1);
            bk_set_extent(c, 0, value);
        } else {
            bk_set_len(source, c, q.dim, value);
        }
        break;
    case ITEMS:
        bk_set_item_count(c, q.dim, value);
        break;
    case EXTENT:
        bk_set_extent(c, q.dim, value);
        break;
    case ROW:
        bk_set_extent(c, q.dim, bk_round_up(bk_max(value, 0), itemsize) / itemsize);
        break;
    case INDEX:
        bk_set_extent(c, q.dim, bk_max(q.view->shape[q.dim], value + 1));
        c->indices[q.dim] = bk_abs(value);
        break;
    case STRIDE:
    case DISTANCE:
        bk_set_stride(q.view, q.dim, q.kind == STRIDE ? value : -value, carry);
        break;
    case STEP:
        bk_set_stride(q.view, q.dim, bk_product(value, itemsize), carry);
        break;
    case SUBOFFSET:
        bk_set_suboffset(q.view, q.dim, value);
        break;
    case START:
    case START_OF_BYTES:
        *(q.kind == START ? &q.view->misalign : &c->misalign) = value & (BK_ALIGNMENT - 1);
        break;
    case ORDER:
        c->order = (char)value;
        break;
    }
}

/* The number itself meets an equality, and the next one crosses a threshold. */
static int64_t draw_goal(bk_source *source, int64_t seen, int64_t wanted) {
    const int64_t onwards = wanted > seen ? 1 : -1;
    const int64_t beyond[] = {0, 0, 0, 1, 1, bk_below(source, bk_abs(wanted) / 2 + 4)};
    return wanted + onwards * BK_PICK(source, beyond);
}

/* The least power of two that could leave both as remainders, or 0. */
static int64_t modulus_of(int64_t a, int64_t b) {
    enum { LARGEST = 4096 };
    if (bk_min(a, b) < 0 || bk_max(a, b) >= LARGEST)
        return 0;
    int64_t modulus = 2;
    while (modulus <= bk_max(a, b))
        modulus *= 2;
    return modulus;
}

const bk_comparison *bk_follow_comparison(bk_source *source, const bk_clues *clues, bk_case *c) {
    enum { MOST_TRIES = 4, COST_OF_NO_MATCH = 3, MOST_ALIKE = 8 };
    for (int tries = 0; tries < MOST_TRIES && clues->count > 0; tries++) {
        const bk_comparison *comparison = draw_comparison(source, clues);
        comparison->site->attempts++;
        const bool swapped = !comparison->is_constant && bk_one_in(source, 2);
        const int64_t wanted = swapped ? comparison->seen : comparison->wanted;
        search s;
        s.seen = swapped ? comparison->wanted : comparison->seen;
        s.count = 0;
        s.modulus = 0;
        search_case(&s, source, c);
        if (comparison->is_constant && (s.count == 0 || bk_one_in(source, 6))) {
            s.modulus = modulus_of(s.seen, wanted);
            search_case(&s, source, c);
        }
        if (s.count == 0) {
            comparison->site->attempts += COST_OF_NO_MATCH;
            continue;
        }
        const quantity q = s.found[bk_below(source, s.count)];
        const int64_t goal = s.modulus ? wanted : draw_goal(source, s.seen, wanted);
        set_quantity(source, c, q, q.value - s.seen + goal);
        /* Extents or strides that are equal may have to stay so. */
        const bool moves_alike = (q.kind == EXTENT || q.kind == STRIDE) && bk_one_in(source, 4);
        for (const quantity *other = s.found; moves_alike && other < s.found + s.count; other++) {
            if (other->kind == q.kind && other->value == q.value && s.count <= MOST_ALIKE)
                set_quantity(source, c, *other, q.value - s.seen + goal);
        }
        return comparison;
    }
    return NULL;
}
