/* An exporter refuses each request that its memory cannot meet, and answers the others with just
 * the fields asked for. */
#include "check/loan.h"
#include "generate/parameters.h"
#include "request.h"
#include "targets/target.h"

#include <string.h>

static void draw(bk_source *source, bk_case *c) {
    bk_view *memory = &c->src;
    c->parameters[BK_FLAGS] = bk_draw_flags(source);
    bk_draw_bases(source, c, BK_DRAW_VAST);
    if (c->op == BK_FILL_INFO)
        *memory = (bk_view){.ndim = 1,
                            .has_shape = true,
                            .readonly = memory->readonly,
                            .itemsize = 1,
                            .len = memory->len,
                            .shape = {memory->len}};
    if (!memory->has_strides)
        bk_make_packed(memory, 'C');
    if (!memory->has_format && memory->itemsize != 1) {
        memory->has_format = true;
        bk_draw_format_of_size(source, memory->format, memory->itemsize);
    }
}

static const char *description_problem(const bk_case *c) {
    const bk_view *memory = &c->src;
    if (memory->ndim > 0 && memory->has_shape && !memory->has_strides)
        return "a request is answered from a description that has strides";
    if ((c->parameters[BK_FLAGS] & BC_FORMAT) && !memory->has_format && memory->itemsize != 1)
        return "FORMAT is asked for, so src needs a format";
    return bk_base_problem(memory);
}

static const char *plain_bytes_problem(const bk_case *c) {
    const bk_view *memory = &c->src;
    if (memory->ndim != 1 || memory->itemsize != 1 || memory->has_suboffsets ||
        (memory->has_strides && memory->strides[0] != 1) ||
        (memory->has_format && strcmp(memory->format, "B") != 0))
        return "fill_info takes one dimension of packed bytes";
    return bk_base_problem(memory);
}

static void expect(const bk_scene *scene, bk_loan *loan) {
    const bk_view *memory = &scene->c->src;
    const oracle_grant grant =
        oracle_request(&scene->src.model, (int)scene->c->parameters[BK_FLAGS]);
    loan->granted = grant.granted;
    loan->reason = grant.reason;
    loan->whereabouts = grant.strides ? BK_IN_PLACE : BK_AT_BUF;
    bk_shape_loan(loan);
    bk_expect_field(loan, BK_FIELD_LEN, memory->len);
    bk_expect_answer(loan, BK_FIELD_READONLY, grant.readonly);
    bk_expect_field(loan, BK_HAS_FORMAT_FIELD, grant.format);
    bk_expect_field(loan, BK_HAS_SHAPE_FIELD, grant.shape);
    bk_expect_field(loan, BK_HAS_STRIDES_FIELD, grant.strides);
    bk_expect_answer(loan, BK_HAS_SUBOFFSETS_FIELD, grant.suboffsets);
    if (!grant.asks_shape)
        return;
    bk_expect_field(loan, BK_FIELD_ITEMSIZE, memory->itemsize);
    bk_expect_field(loan, BK_FIELD_NDIM, memory->ndim);
    bk_expect_extents(loan);
    if (grant.format)
        loan->format = memory->has_format ? memory->format : "B";
}

static int answer_request(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    return adapter->answer_request(view, scene->src.view, (int)scene->c->parameters[BK_FLAGS]);
}

static int fill_info(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    const bc_view *src = scene->src.view;
    return adapter->fill_info(view, src->buf, src->len, src->readonly,
                              (int)scene->c->parameters[BK_FLAGS]);
}

static void emit_answer_request(bk_emitter *e) {
    bk_emit_call(e, "int ", "answer_request", "&view, &src");
    bk_emit_call_end_with_parameters(e);
}

static void emit_fill_info(bk_emitter *e) {
    bk_emit_call(e, "int ", "fill_info", "&view, src.buf, src.len, src.readonly");
    bk_emit_call_end_with_parameters(e);
}

const bk_operation bk_answer_request_operation = {
    .name = "answer_request",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .parameters = BK_TAKES(FLAGS),
    .routines = BK_ROUTINE(answer_request),
    .problem = description_problem,
    BK_LENDS(expect, answer_request, emit_answer_request),
};

const bk_operation bk_fill_info_operation = {
    .name = "fill_info",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES,
    .parameters = BK_TAKES(FLAGS),
    .routines = BK_ROUTINE(fill_info),
    .problem = plain_bytes_problem,
    BK_LENDS(expect, fill_info, emit_fill_info),
};

const bk_target bk_requests_target = {
    .name = "requests",
    .property = "a request is granted or refused, and its fields filled, as the tables say",
    .operations = BK_BIT(BK_ANSWER_REQUEST) | BK_BIT(BK_FILL_INFO),
    .draw = draw,
};
