#include "generate/sweep.h"

#include "case/operation.h"

typedef struct range {
    int least, most;
} range;

/* Strides count items, or pointers up to an indirect dimension. */
typedef struct family {
    int ndim;
    range itemsizes, extents, strides, suboffsets;
} family;

static const family families[] = {
    {0, {0, 9}, {0, 0}, {0, 0}, {-1, -1}},  {1, {1, 2}, {0, 4}, {-3, 3}, {-1, 1}},
    {2, {2, 2}, {0, 3}, {-3, 3}, {-1, -1}}, {2, {2, 2}, {1, 2}, {-1, 2}, {-1, 1}},
    {3, {2, 2}, {2, 2}, {-2, 4}, {-1, -1}},
};

static uint64_t width(range r) {
    return (uint64_t)r.most - (uint64_t)r.least + 1;
}

/* Takes the lowest digit off a number whose bases are the ranges' widths. */
static int64_t take_digit(uint64_t *number, range r) {
    const int64_t digit = r.least + (int64_t)(*number % width(r));
    *number /= width(r);
    return digit;
}

static uint64_t count_layouts(const family *f) {
    uint64_t count = width(f->itemsizes);
    for (int dim = 0; dim < f->ndim; dim++)
        count *= width(f->extents) * width(f->strides) * width(f->suboffsets);
    return count;
}

static void make_layout(bk_view *view, const family *f, uint64_t number) {
    view->ndim = f->ndim;
    view->has_shape = view->has_strides = f->ndim > 0;
    view->itemsize = take_digit(&number, f->itemsizes);
    for (int dim = f->ndim - 1; dim >= 0; dim--) {
        view->shape[dim] = take_digit(&number, f->extents);
        view->suboffsets[dim] = take_digit(&number, f->suboffsets);
        view->has_suboffsets |= view->suboffsets[dim] >= 0;
        view->strides[dim] =
            take_digit(&number, f->strides) * (view->has_suboffsets ? BK_SLOT : view->itemsize);
    }
    view->len = bk_shape_len(view);
}

/* Each layout comes in every order. With several views, it comes on each side of packed ones. */
bool bk_sweep(bk_case *c, uint64_t number) {
    const int count = bk_view_count(c);
    const int64_t way =
        take_digit(&number, (range){0, count > 1 ? 2 * count - 1 : 2 * bk_uses(c, BK_USES_ORDER)});
    const family *f = families;
    for (; number >= count_layouts(f); f++) {
        number -= count_layouts(f);
        if (f + 1 == families + BK_COUNT(families))
            return false;
    }
    bk_view *view = &c->views[count > 1 ? way / 2 : !bk_has_side(c, 0)];
    make_layout(view, f, number);
    for (bk_view *other = c->views; count > 1 && other < c->views + count; other++) {
        if (other == view)
            continue;
        *other = *view;
        other->has_suboffsets = false;
        bk_pack_strides(other, way % 2 ? 'F' : 'C');
    }
    if (count == 1)
        c->order = "CFA"[way];
    for (int dim = 0; bk_uses(c, BK_USES_INDICES) && dim < view->ndim; dim++)
        c->indices[dim] = bk_max(view->shape[dim] - 1, 0);
    return true;
}
