/* to_readonly and get_contiguous give all the items: where they lie if that will do, and otherwise
 * in a packed copy. */
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

static void draw(bk_source *source, bk_case *c) {
    bk_draw_bases(source, c, 0);
    if (c->op == BK_TO_READONLY)
        return;
    c->order = BK_PICK_CHAR(source, "CFA");
    if (bk_may_spoil(source))
        c->order = bk_draw_unknown_order(source);
}

static void expect_readonly(const bk_scene *scene, bk_loan *loan) {
    bk_expect_full_view(loan, &scene->c->src, ORACLE_YES);
}

static int to_readonly(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    return adapter->to_readonly(view, scene->src.view);
}

static void emit_to_readonly(bk_emitter *e) {
    bk_emit_call(e, "int ", "to_readonly", "&view, &src");
    bk_emit_call_end(e);
}

static void expect_contiguous(const bk_scene *scene, bk_loan *loan) {
    const bk_case *c = scene->c;
    const bool in_place = oracle_is_contiguous(&scene->src.model, c->order) == ORACLE_YES;
    bk_expect_full_view(loan, &c->src, in_place && c->src.readonly ? ORACLE_YES : ORACLE_EITHER);
    bk_expect_field(loan, BK_HAS_SUBOFFSETS_FIELD, 0);
    if (in_place)
        return;
    loan->whereabouts = BK_IN_A_COPY;
    loan->order = *oracle_copy_orders(&scene->src.model, c->order);
    for (int dim = 0; dim < c->src.ndim; dim++) {
        bk_fact fact = {BK_FIELD_STRIDE, dim, 0};
        if (oracle_packed_stride(&loan->shaped, loan->order, dim, &fact.value))
            loan->facts[loan->fact_count++] = fact;
    }
}

static int get_contiguous(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    return adapter->get_contiguous(view, scene->src.view, scene->c->order);
}

static void emit_get_contiguous(bk_emitter *e) {
    bk_emit_call(e, "int ", "get_contiguous", "&view, &src");
    bk_emit_call_end_with_order(e);
}

const bk_operation bk_to_readonly_operation = {
    .name = "to_readonly",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .routines = BK_ROUTINE(to_readonly),
    .problem = bk_src_base_problem,
    BK_LENDS(expect_readonly, to_readonly, emit_to_readonly),
};

const bk_operation bk_get_contiguous_operation = {
    .name = "get_contiguous",
    .uses = BK_USES_SRC | BK_USES_ITEMS | BK_USES_ORDER,
    .routines = BK_ROUTINE(get_contiguous),
    .flaw = bk_contiguous_copy_flaw,
    .problem = bk_src_base_problem,
    BK_LENDS(expect_contiguous, get_contiguous, emit_get_contiguous),
};

const bk_target bk_whole_views_target = {
    .name = "whole_views",
    .property = "a read-only or contiguous view has every item, and is a copy only if it must be",
    .operations = BK_BIT(BK_TO_READONLY) | BK_BIT(BK_GET_CONTIGUOUS),
    .draw = draw,
};
