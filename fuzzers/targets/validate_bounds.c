/* validate_bounds accepts a view exactly when each address that buf reaches lies in the block. */
#include "targets/target.h"

static int64_t top_size(const bk_case *c) {
    bk_geometry geometry;
    bk_measure(&geometry, c, &c->src);
    return geometry.levels[0].size;
}

static void draw(bk_source *source, bk_case *c) {
    bk_draw_views(source, c, 0);
    int64_t left = top_size(c);
    for (int end = 0; end < 2; end++) {
        const int64_t trims[] = {0, 0, 0, 1, -1, c->src.itemsize, -9, left};
        c->trim[end] = bk_min(BK_PICK(source, trims), left);
        left -= c->trim[end];
    }
}

static const char *problem(const bk_case *c) {
    if (bk_abs(c->trim[0]) > BK_MAX_SPAN || bk_abs(c->trim[1]) > BK_MAX_SPAN)
        return "trim is over the limit on a view's span";
    return c->trim[0] + c->trim[1] > top_size(c) ? "trim takes more than the block has" : NULL;
}

static int64_t trimmed_size(const bk_scene *scene) {
    return scene->blocks[0].size - scene->c->trim[0] - scene->c->trim[1];
}

static bool fits(const bk_scene *scene) {
    const int64_t start = scene->c->trim[0];
    return oracle_fits(&scene->src.model, start, start + trimmed_size(scene));
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    /* A negative trim leaves the allocation, which pointer arithmetic may not. */
    const uintptr_t block = (uintptr_t)scene->blocks[0].base + (uintptr_t)scene->c->trim[0];
    const int status = adapter->validate_bounds(scene->src.view, (const void *)block,
                                                (ptrdiff_t)trimmed_size(scene));
    if (fits(scene))
        bk_judge_status(verdict, ORACLE_VALID, status);
    else if (status >= 0)
        bk_fail(verdict, BK_ACCEPTED_INVALID,
                "expected  a negative status, because the view leaves the block\nactual    %d\n",
                status);
}

static void explain(FILE *out, bk_scene *scene) {
    fputs(fits(scene) ? "status 0: the view fits the block\n"
                      : "a negative status: the view leaves the block\n",
          out);
}

static void emit(bk_emitter *e) {
    fputs("    uintptr_t start = (uintptr_t)", e->out);
    bk_write_block_name(e->out, e->scene, 0);
    fprintf(e->out, " + (uintptr_t)%" PRId64 ";\n", e->scene->c->trim[0]);
    bk_emit_call(e, "int ", "validate_bounds", "&src, (void *)start, %" PRId64,
                 trimmed_size(e->scene));
    bk_emit_call_end(e);
    bk_emit_expect(e, fits(e->scene) ? "result" : "result < 0", !fits(e->scene));
}

const bk_operation bk_validate_bounds_operation = {
    .name = "validate_bounds",
    .uses = BK_USES_SRC | BK_USES_ITEMS | BK_USES_TRIM,
    .routines = BK_ROUTINE(validate_bounds),
    .problem = problem,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_validate_bounds_target = {
    .name = "validate_bounds",
    .property = "exactly the views that fit their block are accepted",
    .operations = BK_BIT(BK_VALIDATE_BOUNDS),
    .draw = draw,
};
