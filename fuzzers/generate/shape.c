#include "generate/fit.h"

static int64_t near_power_of_two(bk_source *source, int lowest_bit, int highest_bit) {
    static const int offsets[] = {0, 1, -1, 0, 1, -1, 2, 3};
    const int64_t power = (int64_t)1 << bk_between(source, lowest_bit, highest_bit);
    return power + BK_PICK(source, offsets);
}

int64_t bk_draw_magnitude(bk_source *source, int bits) {
    const int64_t power = (int64_t)1 << bits;
    const int64_t kind = bk_below(source, 8);
    if (kind < 3)
        return bk_max(power + (kind == 2 ? -1 : kind), 1);
    if (kind == 3)
        return power + bk_below(source, bk_min(power, 8));
    const int64_t value = power + bk_below(source, power);
    return kind == 4 ? value - value % bk_min(power, 16) : value;
}

static int64_t draw_itemsize(bk_source *source, unsigned wishes) {
    static const int words[] = {1, 2, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 1, 4, 8, 16};
    static const int records[] = {3, 3, 12, 6, 24, 5, 16, 32};
    const bk_limits *limits = bk_limits_of(&source->abilities);
    if (limits->format_count > 0)
        return limits->formats[bk_below(source, limits->format_count)].size;
    if (limits->itemsize_count > 0)
        return limits->itemsizes[bk_below(source, limits->itemsize_count)];
    if (!bk_wants(source, wishes, BK_FEATURE_ODD_ITEMSIZES, 4))
        return BK_PICK(source, words);
    const unsigned kind = bk_byte(source);
    if (kind < 112)
        return records[kind % BK_COUNT(records)];
    if (kind < 200)
        return bk_between(source, 1, 40);
    if (kind < 232)
        return bk_draw_magnitude(source, (int)bk_between(source, 5, 8));
    if (kind < 236)
        return bk_draw_magnitude(source,
                                 (int)bk_between(source, 9, wishes & BK_DRAW_SMALL ? 9 : 16));
    /* Packed items of no size have strides of 0. */
    return (wishes & BK_DRAW_NON_EMPTY) || bk_lacks(source, BC_LACKS_ZERO_STRIDES) ? 1 : 0;
}

static int64_t draw_short_extent(bk_source *source, unsigned wishes) {
    static const int extents[] = {2, 3, 2, 4, 3, 2, 5, 2, 3, 4, 2, 3, 6, 7, 8, 9};
    /* Zero bytes give an extent of 1, as the simplest. */
    const unsigned ones = bk_favours(wishes, BK_FEATURE_UNIT_EXTENTS) ? 128 : 40;
    const unsigned kind = bk_byte(source);
    if (kind < ones && !bk_shuns(wishes, BK_FEATURE_UNIT_EXTENTS))
        return 1;
    return extents[kind % BK_COUNT(extents)];
}

static int floor_log2(int64_t value) {
    return 63 - __builtin_clzll((unsigned long long)value);
}

/* Takes `extent` out of the items that are left, or a smaller one if it does not fit. */
static int64_t spend(int64_t *left, int64_t extent) {
    if (extent > *left)
        extent = 1 + extent % *left;
    *left /= extent;
    return extent;
}

/* An item of many bytes costs as much as several small ones. */
static int64_t items_within(int bits, const bk_view *view) {
    return bk_max(((int64_t)1 << bits) / (1 + view->itemsize / 64), 4);
}

static void draw_small(bk_source *source, bk_view *view, unsigned wishes) {
    static const int ndims[] = {0, 1, 2, 3, 1, 2, 3, 4, 1, 2, 3, 2, 2, 3, 4, 5};
    const int ndim = BK_PICK(source, ndims);
    view->ndim = ndim == 0 && (wishes & BK_DRAW_SHAPED) ? 1 : ndim;
    int64_t left = items_within(8, view);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = spend(&left, draw_short_extent(source, wishes));
}

/* Past the sizes that cost little, each doubling is about half as likely, so that each takes about
 * the same part of a run's time. */
static int draw_size_bits(bk_source *source) {
    enum { LEAST = 3, CHEAP = 10, MOST = 21 };
    int bits = (int)bk_between(source, LEAST, CHEAP);
    while (bits >= CHEAP && bits < MOST && bk_byte(source) >= 130)
        bits++;
    return bits;
}

/* Some dimensions are short, and the others share the bits of the size, evenly or not. */
static void draw_long(bk_source *source, bk_view *view, unsigned wishes) {
    static const int ndims[] = {1, 2, 2, 3, 2, 3, 1, 4};
    int bits = draw_size_bits(source) - floor_log2(1 + view->itemsize / 16);
    view->ndim = BK_PICK(source, ndims);
    const int64_t all = (1 << view->ndim) - 1;
    const int64_t long_dims = bk_one_in(source, 4) ? all : bk_between(source, 1, all);
    int long_count = 0;
    for (int dim = 0; dim < view->ndim; dim++) {
        if (long_dims >> dim & 1) {
            long_count++;
            continue;
        }
        view->shape[dim] = 1 + (draw_short_extent(source, wishes) - 1) % 4;
        bits -= floor_log2(view->shape[dim]);
    }
    bits = (int)bk_max(bits, long_count);
    const bool uneven = bk_one_in(source, 2);
    const int start = (int)bk_below(source, view->ndim);
    for (int k = 0; k < view->ndim; k++) {
        const int dim = (start + k) % view->ndim;
        if (!(long_dims >> dim & 1))
            continue;
        const int own = uneven && long_count > 1 ? (int)bk_between(source, 1, bits - long_count + 1)
                                                 : bits / long_count;
        view->shape[dim] = bk_draw_magnitude(source, own);
        bits -= own;
        long_count--;
    }
}

static void draw_deep(bk_source *source, bk_view *view) {
    static const int edges[] = {5, 6, 7, 8, 9, 10, 6, 9, 12, 16, 17, 31, 32, 33, 63, 64};
    view->ndim =
        bk_one_in(source, 3) ? (int)bk_between(source, 5, ORACLE_MAX_NDIM) : BK_PICK(source, edges);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = 1;
    const bool crowded = bk_one_in(source, 3);
    int64_t left =
        items_within(crowded && bk_one_in(source, 32) ? 13 : 9 + bk_one_in(source, 4), view);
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
    wishes |= bk_lacks(source, BC_LACKS_EMPTY) ? BK_DRAW_NON_EMPTY : 0;
    view->itemsize = draw_itemsize(source, wishes);
    view->has_shape = true;
    if (kind < 152 || (kind < 240 && (wishes & BK_DRAW_SMALL)))
        draw_small(source, view, wishes);
    else if (kind < 192 && (wishes & BK_DRAW_VAST))
        draw_vast(source, view);
    else if (kind < 240)
        draw_long(source, view, wishes);
    else
        draw_deep(source, view);
    if (source->abilities.limits)
        bk_fit_shape(source, view, wishes);

    while (view->ndim > 0 && !(wishes & BK_DRAW_NON_EMPTY) && bk_one_in(source, 20))
        view->shape[bk_below(source, view->ndim)] = 0;
    view->has_shape = view->ndim > 0;
    view->len = bk_shape_len(view);
}
