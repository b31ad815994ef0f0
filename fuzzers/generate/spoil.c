/* Invalid calls, for implementations that promise to refuse them. Each has one flaw, with the other
 * fields adjusted so that a check for some other flaw does not catch it by luck. */
#include "generate/generate.h"

static void append_unit_dimension(bk_view *view) {
    view->shape[view->ndim] = 1;
    view->strides[view->ndim] = view->itemsize;
    view->suboffsets[view->ndim++] = -1;
}

static void ensure_strides(bk_view *view) {
    if (!view->has_strides)
        bk_pack_strides(view, 'C');
    view->has_strides = true;
}

static void spoil_ndim(bk_source *source, bk_view *view) {
    if (bk_one_in(source, 2)) {
        static const int negative[] = {-1, -2, -64, INT32_MIN};
        view->ndim = BK_PICK(source, negative);
        view->len = view->itemsize;
        return;
    }
    const int64_t ndim = bk_one_in(source, 2) ? bk_between(source, 65, BK_MAX_DIMS) : 65;
    while (view->ndim < ndim)
        append_unit_dimension(view);
}

static void spoil_extents(bk_source *source, bk_view *view) {
    const int64_t dim = bk_below(source, view->ndim);
    view->shape[dim] = -view->shape[dim];
    /* Two negative extents give a len that looks right. */
    if (view->ndim > 1 && bk_one_in(source, 2))
        view->shape[(dim + 1) % view->ndim] *= -1;
    if (!bk_one_in(source, 4))
        view->len = bk_shape_len(view);
}

static void overflow_size(bk_source *source, bk_view *view) {
    if (view->ndim == 1)
        append_unit_dimension(view);
    const int64_t bits = bk_between(source, 2, 62);
    view->shape[0] = ((int64_t)1 << bits) + bk_below(source, 2);
    view->shape[1] = (int64_t)1 << (64 - bits - bk_below(source, 2));
    view->len = bk_shape_len(view);
    if (view->has_strides && bk_one_in(source, 2))
        view->strides[0] = view->strides[1] = 0;
}

static void overflow_offsets(bk_source *source, bk_view *view) {
    ensure_strides(view);
    const int64_t dim = bk_below(source, view->ndim);
    const bool negative = bk_one_in(source, 2) && !bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES);
    int64_t stride = bk_round_up((int64_t)1 << 62, view->itemsize * BK_SLOT);
    stride = negative ? -stride : stride;
    view->shape[dim] = bk_between(source, 4, 6);
    view->strides[dim] = stride;
    /* Neither of two dimensions overflows alone. */
    if (!negative && view->ndim > 1 && !view->has_suboffsets && bk_one_in(source, 2)) {
        view->shape[dim] = view->shape[(dim + 1) % view->ndim] = 2;
        view->strides[(dim + 1) % view->ndim] = stride;
    }
    view->len = bk_shape_len(view);
}

static int64_t draw_len_error(bk_source *source, const bk_view *view) {
    const int64_t errors[] = {1, -1, view->itemsize, -view->itemsize, -view->len, -2 * view->len};
    return BK_PICK(source, errors);
}

void bk_spoil_view(bk_source *source, bk_view *view) {
    const bool takes_null = !bk_lacks(source, BC_LACKS_NULL_STRIDES);
    const int64_t kind = bk_below(source, 9);
    if (kind == 1 || kind == 2) {
        spoil_ndim(source, view);
    } else if (kind == 3) {
        spoil_extents(source, view);
    } else if (kind == 4) {
        overflow_size(source, view);
    } else if (kind == 5) {
        overflow_offsets(source, view);
    } else if (kind == 6) {
        view->itemsize = -view->itemsize;
    } else if (kind == 7 && takes_null) {
        ensure_strides(view);
        view->has_shape = false;
    } else if (kind == 8 && takes_null && !bk_lacks(source, BC_LACKS_SUBOFFSETS)) {
        for (int dim = 0; !view->has_suboffsets && dim < view->ndim; dim++)
            view->suboffsets[dim] = dim == 0 ? 0 : -1;
        view->has_suboffsets = true;
        view->has_strides = false;
    } else {
        view->len += draw_len_error(source, view);
    }
}

static void mismatch(bk_source *source, bk_view *view) {
    const int last = view->ndim - 1;
    const int64_t kind = bk_below(source, 5);
    if (kind == 1) {
        view->itemsize *= 2;
    } else if (kind == 2 && view->ndim < ORACLE_MAX_NDIM) {
        append_unit_dimension(view);
    } else if (kind == 3 && view->shape[0] != view->shape[last]) {
        const int64_t first = view->shape[0];
        view->shape[0] = view->shape[last];
        view->shape[last] = first;
    } else if (kind == 4 && view->shape[last] > 1) {
        view->itemsize *= view->shape[last];
        view->shape[last] = 1;
    } else {
        view->shape[bk_below(source, view->ndim)]++;
    }
    view->has_format = false;
    view->misalign = 0;
    view->has_suboffsets = false;
    view->rows = BK_ROWS_APART;
    view->len = bk_shape_len(view);
    bk_pack_strides(view, 'C');
}

void bk_spoil_transfer(bk_source *source, bk_case *c) {
    const bool has_src = bk_uses(c, BK_USES_SRC), has_dst = bk_uses(c, BK_USES_DST);
    bk_view *view = !has_src || (has_dst && bk_one_in(source, 2)) ? &c->dst : &c->src;
    const int64_t kind = bk_below(source, 8);
    if (kind == 7 && has_dst) {
        c->dst.readonly = true;
    } else if (kind >= 5 && has_src && has_dst) {
        mismatch(source, view);
    } else if (kind == 5) {
        c->len_error = draw_len_error(source, view);
    } else if (kind == 6) {
        c->order = bk_draw_unknown_order(source);
    } else {
        bk_spoil_view(source, view);
        /* Otherwise the two shapes differ, and comparing them is enough. */
        if (has_src && has_dst && bk_one_in(source, 2)) {
            *(view == &c->src ? &c->dst : &c->src) = *view;
            c->dst.readonly = false;
        }
    }
}
