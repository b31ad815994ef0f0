/* get_pointer returns the address that the oracle reaches by the same indices. */
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_views(source, c, BK_DRAW_NON_EMPTY | BK_DRAW_VAST);
    for (int dim = 0; dim < bk_dims(&c->src); dim++) {
        const int64_t extent = bk_extent(&c->src, dim);
        if (extent > 1)
            c->indices[dim] = bk_one_in(source, 2) ? extent - 1 : bk_below(source, extent);
    }
}

static const char *problem(const bk_case *c) {
    if (c->src.len == 0)
        return "the view is empty, so it has no item to point to";
    if (bk_is_flat(&c->src) && c->src.ndim != 1)
        return "a view with a NULL shape takes one index, so its ndim must be 1";
    for (int dim = 0; dim < bk_dims(&c->src); dim++) {
        if (c->indices[dim] < 0 || c->indices[dim] >= bk_extent(&c->src, dim))
            return "one of the indices is outside the shape";
    }
    return NULL;
}

static oracle_address right_answer(const bk_scene *scene) {
    return oracle_item(&scene->expected, &scene->src.model, scene->c->indices);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bk_case *c = scene->c;
    const ptrdiff_t *indices = bk_pin_numbers(scene, NULL, "indices", c->indices, bk_dims(&c->src));
    const void *actual = adapter->get_pointer(scene->src.view, indices);
    if (actual == bk_real_address(scene, right_answer(scene)))
        return;
    verdict->declined = actual == BC_UNSUPPORTED_POINTER || (!actual && bk_reason_to_refuse(c));
    if (verdict->declined)
        return;
    FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
    fputs("expected  ", out);
    bk_write_address(out, scene, right_answer(scene));
    fputs("\nactual    ", out);
    bk_write_pointer(out, scene, (uintptr_t)actual, right_answer(scene));
    fclose(out);
}

static void explain(FILE *out, bk_scene *scene) {
    bk_write_address(out, scene, right_answer(scene));
    fputc('\n', out);
}

static void emit(bk_emitter *e) {
    const oracle_address expected = right_answer(e->scene);
    bk_emit_numbers(e, "indices", e->scene->c->indices, bk_dims(&e->scene->c->src));
    bk_emit_call(e, "void *", "get_pointer", "&src, indices");
    bk_emit_call_end(e);
    fputs("    ptrdiff_t offset = (ptrdiff_t)((uintptr_t)result - (uintptr_t)", e->out);
    bk_write_block_name(e->out, e->scene, expected.block);
    fputs(");\n", e->out);
    bk_emit_expect(e, "offset", expected.offset);
}

const bk_operation bk_get_pointer_operation = {
    .name = "get_pointer",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES | BK_USES_INDICES,
    .routines = BK_ROUTINE(get_pointer),
    .problem = problem,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_get_pointer_target = {
    .name = "get_pointer",
    .property = "an item's address is the oracle's",
    .operations = BK_BIT(BK_GET_POINTER),
    .takes_literals = true,
    .is_swept = true,
    .weight = 2,
    .draw = draw,
};
