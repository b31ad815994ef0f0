/* Starts each level from a packed layout in some order, and bends none, one or many dimensions. */
#include "generate/generate.h"

typedef struct level {
    int64_t element; /* the size of an item or a pointer */
    int64_t grain;   /* every stride is a multiple of this */
    int64_t whole;   /* the same, for strides that are meant to be aligned */
    int64_t roomy;   /* past this many bytes, strides grow no further */
    unsigned wishes;
} level;

static void draw_nesting(bk_source *source, int *inner_to_outer, int first, int count,
                         unsigned wishes) {
    const int64_t style =
        bk_wants(source, wishes, BK_FEATURE_REORDERING, 2) ? bk_between(source, 1, 4) : 0;
    const bool fortran = style == 1 || style == 2;
    for (int k = 0; k < count; k++)
        inner_to_outer[k] = fortran ? first + k : first + count - 1 - k;
    const int swaps = style == 3 ? 1 : style == 4 ? count : 0;
    for (int k = 0; k < swaps && k < count - 1; k++) {
        const int64_t other = bk_between(source, k, count - 1);
        const int dim = inner_to_outer[other];
        inner_to_outer[other] = inner_to_outer[k];
        inner_to_outer[k] = dim;
    }
}

/* Truncated to 8, 16 or 32 bits, these look like 0, like the packed stride, or negative. */
static int64_t draw_far_stride(bk_source *source, const level *l, int64_t packed) {
    static const int bits[] = {32, 31, 16, 15, 32, 30, 33, 8, 7, 16, 31, 29, 28, 24, 12, 8};
    const int64_t power = (int64_t)1 << BK_PICK(source, bits);
    const int64_t extras[] = {0, 0, packed, packed, packed, l->element, -l->whole, 2 * l->whole};
    return bk_round_up(bk_abs(power + BK_PICK(source, extras)), l->grain);
}

/* Rows padded to a vector, a cache line or now and then a page. */
static int64_t draw_pitch(bk_source *source, const level *l, int64_t packed) {
    static const int boundaries[] = {16, 16, 32, 32, 64, 64, 64, 128, 256, 512, 1024, 4096};
    return bk_round_up(bk_round_up(packed + 1, BK_PICK(source, boundaries)), l->grain);
}

static int64_t draw_wider_stride(bk_source *source, const level *l, int64_t packed) {
    const bool ragged = bk_favours(l->wishes, BK_FEATURE_RAGGED_STRIDES) && bk_one_in(source, 2);
    switch (ragged ? 5 : bk_below(source, 8)) {
    case 0:
    case 1:
        return packed * bk_between(source, 2, 4);
    case 2:
        return packed * (bk_one_in(source, 3) ? bk_between(source, 3, 17) : 2);
    case 3:
        return packed + l->whole * bk_between(source, 1, 4);
    case 4:
        return packed + l->whole;
    case 5:
        return packed + l->grain * bk_between(source, 1, 8);
    case 6:
        return draw_pitch(source, l, packed);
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
    const bool negative = bk_wants(source, l->wishes, BK_FEATURE_REVERSAL, 3) &&
                          !bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES);
    const bool only_reversed = negative && kind < 144;
    int64_t stride = packed;
    /* Each step of a far stride costs a page fault. */
    if (kind >= 246 && extent <= (kind == 255 ? 40 : 9))
        stride = draw_far_stride(source, l, packed);
    else if (!only_reversed && bk_wants(source, l->wishes, BK_FEATURE_SHARED_BYTES, 4))
        stride = bk_one_in(source, 2) ? draw_narrower_stride(source, l, packed) : 0;
    else if (!only_reversed && may_grow)
        stride = draw_wider_stride(source, l, packed);
    return negative ? -stride : stride;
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
    level l = {.element = bk_element_size(view, end), .wishes = wishes};
    l.whole = bk_max(l.element, 1);
    const bool may_be_ragged = !of_pointers && !bk_lacks(source, BC_LACKS_UNALIGNED) &&
                               !bk_shuns(wishes, BK_FEATURE_RAGGED_STRIDES);
    l.grain = may_be_ragged ? 1 : l.whole;
    l.roomy = 4 * bk_max(view->len, 4096);

    const int count = end - first;
    int inner_to_outer[BK_MAX_DIMS] = {0};
    draw_nesting(source, inner_to_outer, first, count, wishes);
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
