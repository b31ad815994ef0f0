/* fill_contiguous_strides gives each dimension the bytes that come before its first step. Strides
 * that no index is ever multiplied by are free. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    c->order = bk_draw_any_order(source);
    bk_draw_shape(source, &c->src, BK_DRAW_VAST);
}

static const char *problem(const bk_case *c) {
    if (bk_is_flat(&c->src))
        return "fill_contiguous_strides needs a shape";
    const int64_t bytes = bk_product(bk_step_count(&c->src), bk_max(c->src.itemsize, 1));
    return bytes >= PTRDIFF_MAX ? "the extents other than 0 overflow" : NULL;
}

static bool right_stride(const bk_case *c, int dim, int64_t *stride) {
    const oracle_view view = bk_model(&c->src);
    return oracle_packed_stride(&view, c->order, dim, stride);
}

static void explain(FILE *out, bk_scene *scene) {
    fputs("strides (", out);
    for (int dim = 0; dim < scene->c->src.ndim; dim++) {
        int64_t stride;
        fputs(dim ? ", " : "", out);
        if (right_stride(scene->c, dim, &stride))
            fprintf(out, "%" PRId64, stride);
        else
            fputs("any", out);
    }
    fputs(")\n", out);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bk_view *view = &scene->c->src;
    const ptrdiff_t *shape = bk_pin_numbers(scene, NULL, "shape", view->shape, view->ndim);
    ptrdiff_t *strides = bk_output(scene, (size_t)view->ndim * sizeof *strides);
    const int status = adapter->fill_contiguous_strides(view->ndim, shape, strides,
                                                        (ptrdiff_t)view->itemsize, scene->c->order);
    bk_judge_status(verdict, ORACLE_VALID, status);
    for (int dim = 0; dim < view->ndim && !verdict->outcome; dim++) {
        int64_t expected;
        if (right_stride(scene->c, dim, &expected) && strides[dim] != expected)
            bk_fail(verdict, BK_WRONG_ANSWER,
                    "first differing index: strides[%d]\nexpected  %" PRId64 "\nactual    %td\n",
                    dim, expected, strides[dim]);
    }
}

static void emit(bk_emitter *e) {
    const bk_view *view = &e->scene->c->src;
    const int64_t unset[BK_MAX_DIMS] = {0};
    bk_emit_numbers(e, "shape", view->shape, view->ndim);
    bk_emit_numbers(e, "strides", unset, view->ndim);
    bk_emit_call(e, "int ", "fill_contiguous_strides", "%d, shape, strides, %" PRId64, view->ndim,
                 view->itemsize);
    bk_emit_call_end_with_order(e);
    bk_emit_expect_status(e);
    for (int dim = 0; dim < view->ndim; dim++) {
        char element[32];
        int64_t expected;
        snprintf(element, sizeof element, "strides[%d]", dim);
        if (right_stride(e->scene->c, dim, &expected))
            bk_emit_expect(e, element, expected);
    }
}

const bk_operation bk_fill_contiguous_strides_operation = {
    .name = "fill_contiguous_strides",
    .uses = BK_USES_SRC | BK_USES_SHAPE | BK_USES_ORDER,
    .routines = BK_ROUTINE(fill_contiguous_strides),
    .problem = problem,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_fill_contiguous_strides_target = {
    .name = "fill_contiguous_strides",
    .property = "the strides pack the shape",
    .operations = BK_BIT(BK_FILL_CONTIGUOUS_STRIDES),
    .takes_literals = true,
    .draw = draw,
};
