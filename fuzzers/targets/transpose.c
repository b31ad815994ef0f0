/* A transposed view has the base's items under permuted indices. */
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_bases(source, c, BK_DRAW_VAST);
    const int ndim = c->src.ndim;
    for (int dim = 0; dim < ndim; dim++) {
        const int64_t other = bk_below(source, dim + 1);
        c->axes[dim] = c->axes[other];
        c->axes[other] = dim;
    }
    if (ndim > 0 && bk_may_spoil(source)) {
        const int64_t axis = bk_one_in(source, 2) ? c->axes[0] : bk_draw_bad_dim(source, &c->src);
        c->axes[bk_below(source, ndim)] = axis;
    }
}

static oracle_flaw flaw(const bk_case *c) {
    if (bk_src_flaw(c))
        return bk_src_flaw(c);
    const oracle_view base = bk_model(&c->src);
    oracle_selection items;
    oracle_select_all(&items, &base);
    return oracle_transpose(&items, c->axes);
}

static const char *problem(const bk_case *c) {
    for (int dim = 0; dim < c->src.ndim; dim++) {
        if (c->axes[dim] != (int)c->axes[dim])
            return "one of the axes does not fit an int";
    }
    return bk_base_problem(&c->src);
}

static void expect(const bk_scene *scene, bk_loan *loan) {
    oracle_transpose(&loan->items, scene->c->axes);
    bk_expect_derived_view(scene, loan);
}

static int call(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    int axes[ORACLE_MAX_NDIM] = {0};
    const int ndim = scene->c->src.ndim;
    for (int dim = 0; dim < ndim; dim++)
        axes[dim] = (int)scene->c->axes[dim];
    return adapter->transpose(view, scene->src.view,
                              bk_pin_bytes(scene, NULL, "axes", axes, (size_t)ndim * sizeof *axes));
}

static void emit_call(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    fputs("    int axes[] = {", e->out);
    bk_write_numbers(e->out, c->axes, (int)bk_max(c->src.ndim, 1));
    fputs("};\n", e->out);
    bk_emit_call(e, "int ", "transpose", "&view, &src, axes%s", c->src.ndim ? "" : " + 1");
    bk_emit_call_end(e);
}

const bk_operation bk_transpose_operation = {
    .name = "transpose",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES | BK_USES_AXES,
    .routines = BK_ROUTINE(transpose),
    .flaw = flaw,
    .problem = problem,
    BK_LENDS(expect, call, emit_call),
};

const bk_target bk_transpose_target = {
    .name = "transpose",
    .property = "the items keep their places under permuted indices",
    .operations = BK_BIT(BK_TRANSPOSE),
    .draw = draw,
};
