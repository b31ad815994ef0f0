/* Assigning to a slice changes the slice's items and no others, and copy_to_object fills an
 * exporter's memory as from_contiguous would. */
#include "case/formats.h"
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

#include <stdlib.h>
#include <string.h>

static oracle_flaw slice_of(const bk_case *c, const oracle_view *dst, oracle_selection *slice) {
    const int64_t *p = c->parameters;
    oracle_select_all(slice, dst);
    return oracle_slice(slice, p[BK_DIM], p[BK_START], p[BK_STOP], p[BK_STEP]);
}

static void spoil(bk_source *source, bk_case *c) {
    const int64_t kind = bk_below(source, 5);
    if (kind == 0) {
        c->parameters[BK_DIM] = bk_draw_bad_dim(source, &c->dst);
    } else if (kind == 1) {
        c->parameters[BK_STEP] = 0;
    } else if (kind == 2) {
        c->dst.readonly = true;
    } else if (kind == 3) {
        bk_draw_slice(source, c->dst.shape[c->parameters[BK_DIM]], c->parameters);
    } else if (c->src.itemsize > 0) {
        c->src.has_format = c->dst.has_format = true;
        snprintf(c->src.format, sizeof c->src.format, "%" PRId64 "b", c->src.itemsize);
        snprintf(c->dst.format, sizeof c->dst.format, "%" PRId64 "B", c->dst.itemsize);
    }
}

static void draw_assignment(bk_source *source, bk_case *c) {
    int64_t *p = c->parameters;
    c->overlaps = bk_one_in(source, 3) && (source->abilities.promises & BC_PROMISES_OVERLAP);
    bk_draw_bases(source, c, BK_DRAW_SHAPED | (c->overlaps ? BK_DRAW_NON_EMPTY : 0));
    c->dst.has_format = c->src.has_format;
    memcpy(c->dst.format, c->src.format, sizeof c->dst.format);

    p[BK_DIM] = bk_below(source, c->dst.ndim);
    int64_t *extent = &c->src.shape[p[BK_DIM]];
    bk_draw_slice(source, *extent, p);
    if (bk_lacks(source, BC_LACKS_EMPTY) &&
        oracle_slice_range(*extent, p[BK_START], p[BK_STOP], p[BK_STEP]).count == 0) {
        p[BK_START] = p[BK_STEP] > 0 ? 0 : -1;
        p[BK_STOP] = p[BK_STEP] > 0 ? *extent : -*extent - 1;
    }
    *extent = oracle_slice_range(*extent, p[BK_START], p[BK_STOP], p[BK_STEP]).count;
    c->src.len = bk_shape_len(&c->src);
    if (bk_one_in(source, 3))
        bk_make_packed(&c->src, 'C');
    if (c->overlaps) {
        c->dst.misalign = 0;
        c->overlap = c->src.itemsize * bk_between(source, -4, 4);
    }
    if (bk_may_spoil(source))
        spoil(source, c);
}

static void draw(bk_source *source, bk_case *c) {
    if (c->op == BK_ASSIGN_SLICE) {
        draw_assignment(source, c);
        return;
    }
    bk_draw_bases(source, c, 0);
    c->order = BK_PICK_CHAR(source, "CFA");
    if (!bk_may_spoil(source))
        return;
    if (bk_one_in(source, 2))
        c->dst.readonly = true;
    else
        c->len_error = bk_between(source, -2, 2);
}

static bool has_settled_format(const bk_view *view) {
    const oracle_format format = oracle_read_format(view->format);
    return view->has_format && format.is_valid && format.standing != ORACLE_OPEN_RULES &&
           format.values <= BK_MAX_VALUES;
}

/* Whether the formats agree. Implementations differ on formats that are only spelt differently. */
static oracle_answer compare_formats(const bk_view *a, const bk_view *b) {
    if (a->has_format == b->has_format && strcmp(a->format, b->format) == 0)
        return ORACLE_YES;
    const bool comparable = has_settled_format(a) && has_settled_format(b);
    return comparable && !bk_formats_same(a->format, b->format) ? ORACLE_NO : ORACLE_EITHER;
}

static oracle_flaw flaw(const bk_case *c) {
    const oracle_view dst = bk_model(&c->dst), src = bk_model(&c->src);
    oracle_selection slice;
    oracle_flaw found = oracle_view_flaw(&dst);
    if (!found)
        found = slice_of(c, &dst, &slice);
    if (found)
        return found;
    int64_t shape[ORACLE_MAX_NDIM];
    const oracle_view shaped = oracle_selected_shape(&slice, shape);
    found = oracle_copy_flaw(&shaped, &src);
    return found || compare_formats(&c->dst, &c->src) != ORACLE_NO ? found : ORACLE_FORMATS_DIFFER;
}

static const char *dst_problem(const bk_case *c) {
    return bk_base_problem(&c->dst);
}

static const char *problem(const bk_case *c) {
    if (compare_formats(&c->dst, &c->src) == ORACLE_EITHER)
        return "the two formats must be written alike, or plainly differ";
    return dst_problem(c) ? dst_problem(c) : bk_base_problem(&c->src);
}

/* The destination's own items, with the source's in the places that the slice picks. */
static void gather(const bk_scene *scene, unsigned char *items) {
    const oracle_view *dst = &scene->dst.model, *src = &scene->src.model;
    oracle_selection slice;
    slice_of(scene->c, dst, &slice);
    bk_gather(&scene->expected, dst, 'C', items);
    for (int64_t rank = 0; rank < oracle_item_count(src); rank++) {
        int64_t index[ORACLE_MAX_NDIM], dst_index[ORACLE_MAX_NDIM], place = 0;
        oracle_index_at(src, 'C', rank, index);
        oracle_base_index(&slice, index, dst_index);
        for (int dim = 0; dim < dst->ndim; dim++)
            place = place * dst->shape[dim] + dst_index[dim];
        const oracle_address at = oracle_item(&scene->expected, src, index);
        memcpy(items + place * src->itemsize, oracle_bytes(&scene->expected, at, src->itemsize),
               (size_t)src->itemsize);
    }
}

static const char *obstacle(const bk_scene *scene) {
    oracle_selection slice;
    return scene->flaw || slice_of(scene->c, &scene->dst.model, &slice) ? NULL : slice.obstacle;
}

static void check_assignment(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const int64_t *p = scene->c->parameters;
    const int status = adapter->assign_slice(
        scene->dst.view, (int)p[BK_DIM], bk_slice_argument(p[BK_START]),
        bk_slice_argument(p[BK_STOP]), bk_slice_argument(p[BK_STEP]), scene->src.view);
    if (!bk_declines(verdict, status) && !(status < 0 && obstacle(scene)))
        bk_judge_transfer(scene, status, verdict);
}

static void explain_assignment(FILE *out, bk_scene *scene) {
    if (obstacle(scene))
        fprintf(out, "a negative status, because %s\nor ", obstacle(scene));
    bk_explain_transfer(out, scene);
}

static void emit_assignment(bk_emitter *e) {
    bk_emit_call(e, "int ", "assign_slice", "&dst");
    bk_emit_parameters(e->out, bk_operations[BK_ASSIGN_SLICE]->parameters, e->scene->c->parameters);
    fputs(", &src", e->out);
    bk_emit_call_end(e);
    bk_emit_pass_if_refused(e, obstacle(e->scene));
    bk_emit_expect_transfer(e);
}

static void check_copy(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const int status =
        adapter->copy_to_object(scene->dst.view, bk_real_address(scene, scene->bytes.model.buf),
                                (ptrdiff_t)bk_len_argument(scene->c), scene->c->order);
    bk_judge_transfer(scene, status, verdict);
}

static void emit_copy(bk_emitter *e) {
    char len[32];
    bk_emit_call(e, "int ", "copy_to_object", "&dst, in, %s",
                 bk_number_literal(len, bk_len_argument(e->scene->c)));
    bk_emit_call_end_with_order(e);
    bk_emit_expect_transfer(e);
}

const bk_operation bk_assign_slice_operation = {
    .name = "assign_slice",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_OVERLAP,
    .parameters = BK_TAKES(DIM) | BK_TAKES_SLICE,
    .routines = BK_ROUTINE(assign_slice),
    .flaw = flaw,
    .problem = problem,
    .gather = gather,
    .check = check_assignment,
    .explain = explain_assignment,
    .emit = emit_assignment,
};

const bk_operation bk_copy_to_object_operation = {
    .name = "copy_to_object",
    .uses = BK_USES_DST | BK_USES_ITEMS | BK_USES_VALUES | BK_USES_BYTES | BK_USES_ORDER,
    .routines = BK_ROUTINE(copy_to_object),
    .flaw = bk_contiguous_copy_flaw,
    .problem = dst_problem,
    .check = check_copy,
    .explain = bk_explain_transfer,
    .emit = emit_copy,
};

const bk_target bk_assignment_target = {
    .name = "assignment",
    .property = "an assignment changes the items that it names, and no others",
    .operations = BK_BIT(BK_ASSIGN_SLICE) | BK_BIT(BK_COPY_TO_OBJECT),
    .draw = draw,
};
