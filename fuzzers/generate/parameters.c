/* The arguments of requests and slices, and the views that they are made of. */
#include "generate/parameters.h"

int64_t bk_draw_flags(bk_source *source) {
    static const int layouts[] = {BC_SIMPLE,   BC_ND,           BC_STRIDES,      BC_INDIRECT,
                                  BC_INDIRECT, BC_C_CONTIGUOUS, BC_F_CONTIGUOUS, BC_ANY_CONTIGUOUS};
    static const int extras[] = {0, BC_FORMAT, BC_WRITABLE, BC_WRITABLE | BC_FORMAT};
    int flags = BK_PICK(source, layouts);
    flags |= BK_PICK(source, extras);
    if (bk_one_in(source, 8))
        flags |= BK_PICK(source, layouts);
    return flags;
}

static int64_t draw_bound(bk_source *source, int64_t extent, int64_t omitted) {
    static const int64_t far[] = {INT64_MAX, INT64_MIN, (int64_t)1 << 32, -((int64_t)1 << 32)};
    const unsigned kind = bk_byte(source);
    if (kind < 80)
        return omitted;
    if (kind < 170)
        return bk_below(source, extent + 1);
    if (kind < 210)
        return -1 - bk_below(source, extent + 1);
    if (kind < 248)
        return (kind & 1 ? extent : -extent) + bk_between(source, -2, 2);
    return BK_PICK(source, far);
}

void bk_draw_slice(bk_source *source, int64_t extent, int64_t *parameters) {
    static const int usual[] = {1, -1, 2, 1, -2, 3, -1, -3};
    static const int64_t far[] = {INT64_MAX, -INT64_MAX, (int64_t)1 << 32, -((int64_t)1 << 31)};
    const unsigned kind = bk_byte(source);
    int64_t step = usual[kind % BK_COUNT(usual)];
    if (kind >= 252)
        step = BK_PICK(source, far);
    else if (kind >= 224)
        step = (step < 0 ? -1 : 1) * bk_between(source, 1, extent + 1);
    parameters[BK_STEP] = step;
    parameters[BK_START] = draw_bound(source, extent, step > 0 ? 0 : -1);
    parameters[BK_STOP] = draw_bound(source, extent, step > 0 ? extent : -extent - 1);
}

bool bk_may_spoil(bk_source *source) {
    return bk_one_in(source, 12) && (source->abilities.promises & BC_PROMISES_VALIDATION);
}

int64_t bk_draw_bad_dim(bk_source *source, const bk_view *view) {
    const int64_t dims[] = {view->ndim, -1, ORACLE_MAX_NDIM, INT32_MAX, INT32_MIN};
    return BK_PICK(source, dims);
}

void bk_make_packed(bk_view *view, char order) {
    view->has_suboffsets = false;
    view->rows = BK_ROWS_APART;
    view->has_strides = view->has_shape;
    bk_pack_strides(view, order);
}

static void make_exportable(bk_view *view) {
    if (bk_is_flat(view)) {
        view->has_shape = true;
        view->has_format = false;
        view->format[0] = '\0';
        view->itemsize = view->ndim = 1;
        view->shape[0] = view->len;
    }
    const oracle_view model = bk_model(view);
    view->has_suboffsets = oracle_is_indirect(&model);
}

void bk_draw_bases(bk_source *source, bk_case *c, unsigned wishes) {
    bk_draw_views(source, c, wishes);
    make_exportable(&c->src);
    make_exportable(&c->dst);
}
