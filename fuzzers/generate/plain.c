#include "generate/plain.h"

#include "generate/generate.h"

void bk_draw_plain_shape(bk_source *source, bk_view *view) {
    static const int itemsizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 4, 16, 3, 12};
    static const int ndims[] = {1, 1, 2, 2, 2, 2, 2, 3};
    static const int row_bits[] = {3, 4, 4, 5, 5, 6, 7, 8}, side_bits[] = {2, 3, 3, 3, 4, 4, 5, 6};
    view->itemsize = BK_PICK(source, itemsizes);
    view->ndim = BK_PICK(source, ndims);
    view->has_shape = view->has_strides = true;
    const int bits = view->ndim == 1 ? BK_PICK(source, row_bits) : BK_PICK(source, side_bits);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = bk_draw_magnitude(source, bits);
    /* A few channels, planes or batches. */
    if (view->ndim == 3 || (view->ndim == 2 && bk_one_in(source, 6))) {
        const int64_t dim = bk_below(source, view->ndim);
        view->shape[dim] = bk_between(source, 2, 5);
    }
    view->len = bk_shape_len(view);
}

static int64_t draw_large_itemsize(bk_source *source) {
    static const int usual[] = {1, 2, 4, 8, 1, 4, 16, 3, 3, 5, 6, 7, 12, 12, 24, 20};
    if (!bk_one_in(source, 4))
        return BK_PICK(source, usual);
    return bk_draw_magnitude(source, (int)bk_between(source, 2, 10));
}

/* Each doubling is half as likely. */
void bk_draw_large_shape(bk_source *source, bk_view *view) {
    enum { LEAST_BITS = 16, MOST_BITS = 22 };
    int bits = LEAST_BITS;
    while (bits < MOST_BITS && bk_one_in(source, 2))
        bits++;
    const int64_t style = bk_below(source, 8);
    view->itemsize = draw_large_itemsize(source);
    view->ndim = style == 0 ? 1 : style == 3 || style == 7 ? 3 : 2;
    view->has_shape = view->has_strides = true;
    const int64_t bytes = bk_draw_magnitude(source, bits);
    const int64_t items = bk_round_up(bytes, view->itemsize) / view->itemsize;
    const int half = (63 - __builtin_clzll((uint64_t)items)) / 2;
    /* Very many short rows, a few very long ones, or a plane. */
    const int longest = style == 4 ? 1 : 0;
    int64_t others = 1;
    for (int dim = 0; dim < view->ndim; dim++) {
        const bool is_side = style > 4 && dim == 1;
        view->shape[dim] = dim == longest ? 1
                           : is_side      ? bk_draw_magnitude(source, half)
                                          : bk_between(source, 2, bk_one_in(source, 4) ? 9 : 4);
        others *= view->shape[dim];
    }
    view->shape[longest] = bk_round_up(items, others) / others;
    if (style <= 2 && others * view->itemsize <= 16 && bk_one_in(source, 2))
        view->shape[0] =
            bk_draw_magnitude(source, bits - 1 - (others * view->itemsize > 4) * (bits > 17));
    view->len = bk_shape_len(view);
}

static int64_t draw_stride(bk_source *source, int64_t packed, int64_t itemsize, bool is_inner) {
    const int64_t kind = bk_below(source, 16), amount = bk_byte(source);
    if (kind < 11)
        return packed;
    if (kind == 15 && amount < 96)
        return 0;
    if (is_inner || kind == 11)
        return packed * (2 + amount % 3);
    if (kind < 14)
        return packed + itemsize * (1 + amount % 4);
    return bk_round_up(bk_round_up(packed + 1, 16 << amount % 9), itemsize);
}

int64_t bk_draw_start(bk_source *source, const bk_view *view) {
    const int64_t bytes = bk_one_in(source, 4) ? bk_below(source, BK_ALIGNMENT) : 0;
    const bool is_aligned = bk_one_in(source, 2) || bk_lacks(source, BC_LACKS_UNALIGNED);
    return is_aligned ? bytes - bytes % bk_item_alignment(view) : bytes;
}

static void draw_layout(bk_source *source, bk_view *view) {
    const bool fortran = bk_one_in(source, 2);
    const int turn = view->ndim == 3 ? (int)bk_below(source, 3) : 0;
    int64_t packed = view->itemsize;
    for (int k = 0; k < view->ndim; k++) {
        const int dim = ((fortran ? k : view->ndim - 1 - k) + turn) % view->ndim;
        int64_t stride = draw_stride(source, packed, view->itemsize, k == 0);
        /* A large view has no room for a page between short rows. */
        if (view->len >= 1 << 16 && stride > 4 * packed)
            stride = packed + view->itemsize;
        const bool reversed = bk_one_in(source, 6) && !bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES);
        view->strides[dim] = reversed ? -stride : stride;
        packed = stride ? stride * view->shape[dim] : packed;
    }
    view->misalign = bk_draw_start(source, view);
}

void bk_draw_plain_transfer(bk_source *source, bk_case *c, bool is_large) {
    bk_view *first = bk_uses(c, BK_USES_SRC) ? &c->src : &c->dst;
    (is_large ? bk_draw_large_shape : bk_draw_plain_shape)(source, first);
    draw_layout(source, first);
    if (bk_uses(c, BK_USES_BYTES)) {
        c->order = BK_PICK_CHAR(source, "CF");
        c->misalign = bk_draw_start(source, first);
    } else {
        for (int side = 1; side < bk_view_count(c); side++) {
            c->views[side] = *first;
            draw_layout(source, &c->views[side]);
        }
    }
    if (bk_is_kernel(c))
        c->first_byte = bk_byte(source);
}
