#include "generate/generate.h"

typedef struct budget {
    int64_t items, bytes;
} budget;

static const budget small = {256, 1 << 14}, medium = {9000, 1 << 17}, deep = {4096, 1 << 16},
                    large = {140000, 1 << 20}, huge = {1200000, 1 << 23};

static int64_t near_power_of_two(bk_source *source, int lowest_bit, int highest_bit) {
    static const int offsets[] = {0, 1, -1, 0, 1, -1, 2, 3};
    const int64_t power = (int64_t)1 << bk_between(source, lowest_bit, highest_bit);
    return power + BK_PICK(source, offsets);
}

static int64_t draw_itemsize(bk_source *source, unsigned wishes) {
    static const int usual[] = {1, 2, 4, 8, 1, 2, 4, 8, 1, 4, 8, 16, 3, 3, 12, 6};
    const unsigned kind = bk_byte(source);
    if (kind < 200)
        return usual[kind % BK_COUNT(usual)];
    if (kind < 234)
        return bk_between(source, 1, 40);
    if (kind < 246)
        return near_power_of_two(source, 4, 8);
    if (kind < 248)
        return bk_between(source, 41, 1100);
    if (kind < 250)
        return near_power_of_two(source, 9, wishes & BK_DRAW_SMALL ? 10 : 16);
    return wishes & BK_DRAW_NON_EMPTY ? 1 : 0;
}

static int64_t draw_short_extent(bk_source *source) {
    static const int extents[] = {1, 2, 3, 2, 4, 3, 2, 5, 1, 2, 3, 4, 6, 7, 8, 9};
    return BK_PICK(source, extents);
}

static int floor_log2(int64_t value) {
    return 63 - __builtin_clzll((unsigned long long)value);
}

/* Favours the edges of vectors, tiles and narrow integers. */
static int64_t draw_long_extent(bk_source *source, int64_t limit) {
    const int top_bit = (int)bk_max(floor_log2(limit), 3);
    switch (bk_below(source, 8)) {
    case 0:
    case 1:
        return near_power_of_two(source, 3, (int)bk_min(top_bit, 7));
    case 2:
        return near_power_of_two(source, 3, top_bit);
    case 3:
        return near_power_of_two(source, (int)bk_max(top_bit - 2, 3), top_bit);
    case 4:
    case 5:
        return bk_between(source, 5, 80);
    case 6:
        return 8 * bk_between(source, 1, 32);
    default:
        return bk_between(source, 1, limit);
    }
}

/* Takes `extent` out of the items that are left, or a smaller one if it does not fit. */
static int64_t spend(int64_t *left, int64_t extent) {
    if (extent > *left)
        extent = 1 + extent % *left;
    *left /= extent;
    return extent;
}

static int64_t items_within(budget limit, const bk_view *view) {
    return bk_min(limit.items, bk_max(limit.bytes / bk_max(view->itemsize, 1), 4));
}

static void draw_small(bk_source *source, bk_view *view, unsigned wishes) {
    static const int ndims[] = {0, 1, 2, 3, 1, 2, 3, 4, 1, 2, 3, 2, 2, 3, 4, 5};
    const int ndim = BK_PICK(source, ndims);
    view->ndim = ndim == 0 && (wishes & BK_DRAW_SHAPED) ? 1 : ndim;
    int64_t left = items_within(small, view);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = spend(&left, draw_short_extent(source));
}

/* The short extents are paid for first, so that the long ones cannot squeeze them to 1. */
static void draw_long(bk_source *source, bk_view *view, budget limit, bool use_it_all) {
    static const int ndims[] = {1, 2, 2, 3, 2, 3, 1, 4};
    view->ndim = BK_PICK(source, ndims);
    const int64_t long_dims = bk_between(source, 1, (1 << view->ndim) - 1);
    int64_t left = items_within(limit, view);
    int long_count = 0;
    for (int dim = 0; dim < view->ndim; dim++) {
        if (long_dims >> dim & 1)
            long_count++;
        else
            view->shape[dim] = spend(&left, bk_between(source, 1, 4));
    }
    const int start = (int)bk_below(source, view->ndim);
    for (int k = 0; k < view->ndim; k++) {
        const int dim = (start + k) % view->ndim;
        if (!(long_dims >> dim & 1))
            continue;
        int64_t extent = draw_long_extent(source, left);
        if (--long_count == 0 && use_it_all && extent < left / 8)
            extent = left / 2 + extent;
        view->shape[dim] = spend(&left, extent);
    }
}

static void draw_deep(bk_source *source, bk_view *view) {
    static const int edges[] = {6, 7, 8, 9, 10, 12, 16, 17, 31, 32, 33, 63, 64, 64};
    view->ndim =
        bk_one_in(source, 4) ? (int)bk_between(source, 5, ORACLE_MAX_NDIM) : BK_PICK(source, edges);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = 1;
    int64_t left = items_within(deep, view);
    const bool crowded = bk_one_in(source, 4);
    const int64_t count = crowded ? view->ndim : bk_between(source, 1, 6);
    const int start = (int)bk_below(source, view->ndim);
    for (int k = 0; k < count && left > 1; k++) {
        int dim = (start + k) % view->ndim;
        if (!crowded) {
            const int places[] = {view->ndim - 1, 0, dim, (int)bk_below(source, view->ndim)};
            dim = BK_PICK(source, places);
        }
        if (view->shape[dim] == 1)
            view->shape[dim] = spend(&left, bk_one_in(source, 8) ? 3 : 2);
    }
}

static void draw_vast(bk_source *source, bk_view *view) {
    draw_small(source, view, BK_DRAW_SHAPED);
    const int64_t others = bk_step_count(view) * bk_max(view->itemsize, 1);
    int64_t left = bk_max(((int64_t)1 << 36) / others, 2);
    for (int64_t count = bk_between(source, 1, 2); count > 0; count--) {
        const int64_t dim = bk_below(source, view->ndim);
        view->shape[dim] = spend(&left, near_power_of_two(source, 15, 33));
    }
}

void bk_draw_shape(bk_source *source, bk_view *view, unsigned wishes) {
    const unsigned kind = bk_byte(source);
    view->itemsize = draw_itemsize(source, wishes);
    view->has_shape = true;
    if (kind < 196 || (kind < 240 && (wishes & BK_DRAW_SMALL)))
        draw_small(source, view, wishes);
    else if (kind < 216 && (wishes & BK_DRAW_VAST))
        draw_vast(source, view);
    else if (kind < 240)
        draw_long(source, view, medium, false);
    else if (kind < 255 || (wishes & BK_DRAW_SMALL))
        draw_deep(source, view);
    else if (bk_one_in(source, 32))
        draw_long(source, view, huge, true);
    else
        draw_long(source, view, large, bk_one_in(source, 4));

    while (view->ndim > 0 && !(wishes & BK_DRAW_NON_EMPTY) && bk_one_in(source, 20))
        view->shape[bk_below(source, view->ndim)] = 0;
    view->has_shape = view->ndim > 0;
    view->len = bk_shape_len(view);
}
