/* A cast shows the same bytes as other items. The case keeps the new shape and format in dst. */
#include "case/limits.h"
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

/* A cast takes the struct module's syntax only. */
static void draw_listed_format(bk_source *source, bk_view *to) {
    const bk_limits *limits = source->abilities.limits;
    const int64_t start = bk_below(source, limits->format_count);
    to->has_format = true;
    snprintf(to->format, sizeof to->format, "%" PRId64 "s", to->itemsize);
    for (int i = 0; i < limits->format_count; i++) {
        const bk_listed_format *listed = &limits->formats[(start + i) % limits->format_count];
        if (listed->size == to->itemsize &&
            oracle_read_format(listed->text).standing == ORACLE_STRUCT_RULES)
            snprintf(to->format, sizeof to->format, "%s", listed->text);
    }
}

static void draw_listed_items(bk_source *source, bk_view *to, int64_t len) {
    const bk_limits *limits = source->abilities.limits;
    const int64_t start = bk_below(source, limits->itemsize_count);
    for (int i = 0; i < limits->itemsize_count && (i == 0 || len % to->itemsize != 0); i++)
        to->itemsize = limits->itemsizes[(start + i) % limits->itemsize_count];
    draw_listed_format(source, to);
}

/* What fits any limits that the base does. */
static void reverse_shape(bk_source *source, bk_view *to, const bk_view *base) {
    to->itemsize = base->itemsize;
    to->ndim = base->ndim;
    to->has_shape = base->has_shape;
    for (int dim = 0; dim < base->ndim; dim++)
        to->shape[dim] = base->shape[base->ndim - 1 - dim];
    draw_listed_format(source, to);
}

static void draw_items(bk_source *source, bk_view *to, int64_t len) {
    /* Sizes that are the same on every machine. */
    static const struct {
        char code;
        int size;
    } codes[] = {{'B', 1}, {'h', 2}, {'i', 4}, {'d', 8}, {'c', 1}, {'f', 4}, {'Q', 8}, {'b', 1}};
    const int64_t choice = bk_below(source, BK_COUNT(codes));
    const int64_t fitting = len % codes[choice].size == 0 ? choice : 0;
    to->has_format = true;
    to->itemsize = codes[fitting].size;
    snprintf(to->format, sizeof to->format, "%c", codes[fitting].code);
    const int64_t size = bk_one_in(source, 4) ? bk_between(source, 1, 24) : 0;
    if (size && len % size == 0) {
        to->itemsize = size;
        snprintf(to->format, sizeof to->format, "%" PRId64 "s", size);
    }
}

static void draw_extents(bk_source *source, bk_view *to, int64_t count) {
    static const int ndims[] = {1, 2, 1, 3, 0, 2, 4, ORACLE_MAX_NDIM};
    const bk_limits *limits = bk_limits_of(&source->abilities);
    const int ndim =
        (int)bk_max(bk_min(BK_PICK(source, ndims), limits->max_ndim), limits->min_ndim);
    to->ndim = ndim == 0 && count != 1 ? 1 : ndim;
    to->has_shape = to->ndim > 0;
    const int64_t rest = bk_below(source, to->ndim);
    for (int dim = 0; dim < to->ndim; dim++) {
        int64_t extent = dim == rest || dim > 4 ? 1 : bk_between(source, 1, 6);
        while (count % extent != 0)
            extent--;
        to->shape[dim] = extent;
        count /= extent;
    }
    to->shape[rest] = count;
}

static void draw(bk_source *source, bk_case *c) {
    bk_draw_bases(source, c, BK_DRAW_VAST);
    const bool spoilt = bk_may_spoil(source);
    const oracle_view base = bk_model(&c->src);
    if (oracle_is_contiguous(&base, 'C') == ORACLE_NO && !(spoilt && bk_one_in(source, 2)))
        bk_make_packed(&c->src, 'C');
    if (bk_lacks(source, BC_LACKS_UNALIGNED))
        c->src.misalign = 0;
    const int64_t len = spoilt ? bk_max(c->src.len + bk_between(source, -2, 2), 0) : c->src.len;
    (bk_limits_of(&source->abilities)->itemsize_count ? draw_listed_items
                                                      : draw_items)(source, &c->dst, len);
    draw_extents(source, &c->dst, len / c->dst.itemsize);
    c->dst.len = bk_shape_len(&c->dst);
    if (!spoilt && c->src.has_shape && c->src.itemsize > 0 &&
        bk_longest_extent(&c->dst) > bk_limits_of(&source->abilities)->max_extent)
        reverse_shape(source, &c->dst, &c->src);
}

static oracle_flaw flaw(const bk_case *c) {
    const oracle_view base = bk_model(&c->src), to = bk_model(&c->dst);
    return bk_src_flaw(c) ? bk_src_flaw(c) : oracle_cast_flaw(&base, &to);
}

static const char *problem(const bk_case *c) {
    const oracle_format format = oracle_read_format(c->dst.format);
    if (!c->dst.has_format || !format.is_valid || format.standing != ORACLE_STRUCT_RULES ||
        format.size != c->dst.itemsize)
        return "\"to\" needs a format in the struct module's syntax, of the size of its items";
    const char *new_problem = bk_base_problem(&c->dst);
    return new_problem ? new_problem : bk_base_problem(&c->src);
}

static void expect(const bk_scene *scene, bk_loan *loan) {
    oracle_view recast = bk_model(&scene->c->dst);
    recast.buf = scene->src.model.buf;
    oracle_select_all(&loan->items, &recast);
    bk_expect_full_view(loan, &scene->c->dst, scene->c->src.readonly ? ORACLE_YES : ORACLE_NO);
}

static int call(bk_scene *scene, const bc_adapter *adapter, bc_view *view) {
    const bk_view *to = &scene->c->dst;
    const char *format = bk_pin_format(scene, "to", to);
    return adapter->cast(view, scene->src.view, format, to->ndim,
                         bk_pin_numbers(scene, "to", "shape", to->shape, to->ndim));
}

static void emit_call(bk_emitter *e) {
    const bk_view *to = &e->scene->c->dst;
    bk_emit_format(e, "to_format", to);
    bk_emit_numbers(e, "to_shape", to->shape, to->ndim);
    bk_emit_call(e, "int ", "cast", "&view, &src, to_format, %d, to_shape", to->ndim);
    bk_emit_call_end(e);
}

const bk_operation bk_cast_operation = {
    .name = "cast",
    .uses = BK_USES_SRC | BK_USES_ADDRESSES | BK_USES_NEW_SHAPE,
    .routines = BK_ROUTINE(cast),
    .flaw = flaw,
    .problem = problem,
    BK_LENDS(expect, call, emit_call),
};

const bk_target bk_cast_target = {
    .name = "cast",
    .property = "the new items cover the same bytes in order",
    .operations = BK_BIT(BK_CAST),
    .draw = draw,
};
