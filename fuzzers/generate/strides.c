/* Starts each level from a packed layout in some order, and bends none, one or many dimensions. */
#include "generate/generate.h"

typedef struct level {
    int64_t element; /* the size of an item or a pointer */
    int64_t grain;   /* every stride is a multiple of this */
    int64_t whole;   /* the same, for strides that are meant to be aligned */
    int64_t roomy;   /* past this many bytes, strides grow no further */
} level;

static void draw_nesting(bk_source *source, int *inner_to_outer, int first, int count) {
    const int64_t style = bk_below(source, 8);
    const bool fortran = style == 3 || style == 4;
    for (int k = 0; k < count; k++)
        inner_to_outer[k] = fortran ? first + k : first + count - 1 - k;
    const int swaps = style == 5 ? 1 : style > 5 ? count : 0;
    for (int k = 0; k < swaps && k < count - 1; k++) {
        const int64_t other = bk_between(source, k, count - 1);
        const int dim = inner_to_outer[other];
        inner_to_outer[other] = inner_to_outer[k];
        inner_to_outer[k] = dim;
    }
}

/* Truncated to 8, 16 or 32 bits, these look like 0, like the packed stride, or negative. */
static int64_t draw_far_stride(bk_source *source, const level *l, int64_t packed) {
    static const int bits[] = {32, 31, 16, 15, 32, 30, 33, 8};
    const int64_t power = (int64_t)1 << BK_PICK(source, bits);
    const int64_t extras[] = {0, packed, packed, l->element};
    return bk_round_up(power + BK_PICK(source, extras), l->grain);
}

static int64_t draw_wider_stride(bk_source *source, const level *l, int64_t packed) {
    switch (bk_below(source, 8)) {
    case 0:
    case 1:
        return packed * bk_between(source, 2, 4);
    case 2:
    case 3:
        return packed + l->whole * bk_between(source, 1, 4);
    case 4:
    case 5:
        return packed + l->grain * bk_between(source, 1, 8);
    case 6:
        return bk_round_up(bk_round_up(packed + 1, 16 << bk_below(source, 5)), l->grain);
    default:
        return packed + l->grain * bk_between(source, 1, 72);
    }
}

static int64_t draw_narrower_stride(bk_source *source, const level *l, int64_t packed) {
    const int64_t choices[] = {l->element, packed - l->whole, packed - l->grain, packed / 2};
    return bk_max(BK_PICK(source, choices), 0) / l->grain * l->grain;
}

static int64_t draw_bent_stride(bk_source *source, const level *l, int64_t packed, int64_t extent) {
    const unsigned kind = bk_byte(source);
    const bool may_grow = bk_product(packed, extent) <= l->roomy;
    int64_t stride = packed;
    if (kind < 120 && may_grow)
        stride = draw_wider_stride(source, l, packed);
    else if (kind >= 184 && kind < 212)
        stride = 0;
    else if (kind >= 212 && kind < 246)
        stride = draw_narrower_stride(source, l, packed);
    else if (kind >= 246 && extent <= 9)
        stride = draw_far_stride(source, l, packed);
    const bool negative = (kind >= 120 && kind < 184) || bk_one_in(source, 5);
    return negative && !bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES) ? -stride : stride;
}

/* No index is ever multiplied by the stride of an extent of 0 or 1, so any will do. */
static int64_t draw_idle_stride(bk_source *source, const level *l, int64_t packed) {
    /* Adding one of these to a pointer wraps around. A loop that steps once too often does that
     * and harms nothing, so only code that promises to stand hostile views is given them. */
    const bool hardened = source->abilities.promises & BC_PROMISES_VALIDATION;
    if (!bk_one_in(source, 16) || !hardened)
        return draw_bent_stride(source, l, packed, 1);
    if (!bk_one_in(source, 2) || bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES))
        return INT64_MAX / l->grain * l->grain;
    return INT64_MIN / l->grain * l->grain;
}

static void draw_level(bk_source *source, bk_view *view, int first, int end, unsigned wishes) {
    const bool of_pointers = bk_holds_pointers(view, end - 1);
    level l = {.element = bk_element_size(view, end)};
    l.whole = bk_max(l.element, 1);
    l.grain = of_pointers || bk_lacks(source, BC_LACKS_UNALIGNED) ? l.whole : 1;
    l.roomy = 4 * bk_max(view->len, 4096);

    const int count = end - first;
    int inner_to_outer[BK_MAX_DIMS];
    draw_nesting(source, inner_to_outer, first, count);
    static const unsigned bend_odds[] = {0, 0, 0, 0, 0, 3, 2, 1};
    const int64_t style = bk_below(source, BK_COUNT(bend_odds));
    const int64_t chosen = style >= 2 ? bk_below(source, count) : -1;
    const bool idle_strides_vary = bk_one_in(source, 3);
    /* Otherwise a bent dimension moves the ones outside it along, as slicing does. */
    const bool outer_stay_packed = bk_one_in(source, 5);
    const int64_t gapped = (wishes & BK_DRAW_GAPS) && !of_pointers ? bk_below(source, count) : -1;

    int64_t packed = l.element;
    for (int k = 0; k < count; k++) {
        const int dim = inner_to_outer[k];
        const int64_t extent = view->shape[dim];
        int64_t stride = packed;
        if (k == gapped)
            stride = draw_wider_stride(source, &l, packed);
        else if (extent <= 1 && (idle_strides_vary || k == chosen))
            stride = draw_idle_stride(source, &l, packed);
        else if (k == chosen || (bend_odds[style] && bk_one_in(source, bend_odds[style])))
            stride = draw_bent_stride(source, &l, packed, extent);
        view->strides[dim] = stride;

        const int64_t reach = bk_product(bk_abs(stride), extent);
        if (extent == 0 && bk_one_in(source, 2))
            packed = 0;
        else if (outer_stay_packed || reach > 4 * l.roomy || (extent <= 1 && k != gapped))
            packed = bk_min(bk_product(packed, bk_max(extent, 1)), (int64_t)1 << 48);
        else
            packed = bk_max(reach, packed);
    }
}

void bk_draw_strides(bk_source *source, bk_view *view, unsigned wishes) {
    view->has_strides = view->ndim > 0;
    for (int first = 0, end; first < view->ndim; first = end) {
        end = bk_level_end(view, first);
        draw_level(source, view, first, end, wishes);
    }
}
