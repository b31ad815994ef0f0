/* Each item of a slice, or of a view with one index fixed, is the item of the base that Python's
 * rules pick. */
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    int64_t *p = c->parameters;
    bk_draw_bases(source, c, BK_DRAW_SHAPED | BK_DRAW_VAST);
    p[BK_DIM] = bk_below(source, c->src.ndim);
    int64_t *extent = &c->src.shape[p[BK_DIM]];
    if (c->op == BK_SLICE) {
        bk_draw_slice(source, *extent, p);
    } else if (*extent > 0) {
        p[BK_INDEX] = bk_below(source, *extent);
        p[BK_INDEX] -= bk_one_in(source, 4) ? *extent : 0;
    } else if (!(source->abilities.promises & BC_PROMISES_VALIDATION)) {
        /* No index is valid here, and any stride suits an extent of 1. */
        *extent = 1;
        c->src.len = bk_shape_len(&c->src);
        bk_make_packed(&c->src, 'C');
    }
    if (!bk_may_spoil(source))
        return;
    const int64_t outside[] = {*extent, -*extent - 1, INT32_MAX + *extent, INT32_MIN - *extent};
    if (bk_one_in(source, 3))
        p[BK_DIM] = bk_draw_bad_dim(source, &c->src);
    else if (c->op == BK_SLICE)
        p[BK_STEP] = 0;
    else
        p[BK_INDEX] = BK_PICK(source, outside);
}

static oracle_flaw narrow(const bk_case *c, oracle_selection *items) {
    const int64_t *p = c->parameters;
    return c->op == BK_SLICE ? oracle_slice(items, p[BK_DIM], p[BK_START], p[BK_STOP], p[BK_STEP])
                             : oracle_index(items, p[BK_DIM], p[BK_INDEX]);
}

static oracle_flaw flaw(const bk_case *c) {
    if (bk_src_flaw(c))
        return bk_src_flaw(c);
    const oracle_view base = bk_model(&c->src);
    oracle_selection items;
    oracle_select_all(&items, &base);
    return narrow(c, &items);
}

static void expect(const bk_scene *scene, bk_loan *loan) {
    narrow(scene->c, &loan->items);
    bk_expect_derived_view(scene, loan);
}

static int call(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    const int64_t *p = scene->c->parameters;
    if (scene->c->op == BK_FIX_INDEX)
        return adapter->index(view, scene->src.view, (int)p[BK_DIM], (ptrdiff_t)p[BK_INDEX]);
    return adapter->slice(view, scene->src.view, (int)p[BK_DIM], bk_slice_argument(p[BK_START]),
                          bk_slice_argument(p[BK_STOP]), bk_slice_argument(p[BK_STEP]));
}

static void emit_call(bk_emitter *e) {
    bk_emit_call(e, "int ", bk_operations[e->scene->c->op]->name, "&view, &src");
    bk_emit_call_end_with_parameters(e);
}

const bk_operation bk_slice_operation = {
    .name = "slice",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .parameters = BK_TAKES(DIM) | BK_TAKES_SLICE,
    .routines = BK_ROUTINE(slice),
    .flaw = flaw,
    .problem = bk_src_base_problem,
    BK_LENDS(expect, call, emit_call),
};

const bk_operation bk_index_operation = {
    .name = "index",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .parameters = BK_TAKES(DIM) | BK_TAKES(INDEX),
    .routines = BK_ROUTINE(index),
    .flaw = flaw,
    .problem = bk_src_base_problem,
    BK_LENDS(expect, call, emit_call),
};

const bk_target bk_slicing_target = {
    .name = "slicing",
    .property = "a slice or an index picks the items that Python's rules do",
    .operations = BK_BIT(BK_SLICE) | BK_BIT(BK_FIX_INDEX),
    .draw = draw,
};
