/* A plan cache takes one call for another that differs in a single respect, and a scratch buffer is
 * left as a larger, a smaller or a refused call had it. So earlier calls are near relatives. */
#include "case/history.h"
#include "generate/setting.h"
#include "mutate/moves.h"

#include <string.h>

typedef struct spot {
    bk_source *source;
    bk_case *c;
    bk_view *views[BK_MAX_VIEWS], *view;
    int count, dim;
} spot;

static int64_t draw_other_size(bk_source *source, int64_t old) {
    const int64_t sizes[] = {old + 1, old - 1, old - 1, old * 2, old / 2, old / 2, old * 5, 1};
    return bk_max(BK_PICK(source, sizes), 1);
}

/* These three leave the strides as they are. */

static void change_extent_alone(const spot *s) {
    const int64_t extent = draw_other_size(s->source, s->view->shape[s->dim]);
    for (int i = 0; i < s->count; i++)
        s->views[i]->shape[s->dim] = extent;
}

static void change_itemsize_alone(const spot *s) {
    const int64_t itemsize = draw_other_size(s->source, s->view->itemsize);
    for (int i = 0; i < s->count; i++)
        s->views[i]->itemsize = itemsize;
}

static void swap_extents_alone(const spot *s) {
    const int other = (s->dim + 1) % s->view->ndim;
    for (int i = 0; i < s->count; i++) {
        const int64_t extent = s->views[i]->shape[s->dim];
        s->views[i]->shape[s->dim] = s->views[i]->shape[other];
        s->views[i]->shape[other] = extent;
    }
}

static void resize(const spot *s) {
    bk_set_extent(s->c, s->dim, draw_other_size(s->source, s->view->shape[s->dim]));
}

/* The same len, from other numbers. */
static void trade_sizes(const spot *s) {
    const int other = (s->dim + 1) % s->view->ndim;
    if (s->view->shape[s->dim] % 2 != 0)
        return;
    bk_set_extent(s->c, s->dim, s->view->shape[s->dim] / 2);
    if (other == s->dim || bk_one_in(s->source, 2))
        bk_set_itemsize(s->c, s->view->itemsize * 2);
    else
        bk_set_extent(s->c, other, s->view->shape[other] * 2);
}

static void change_one_stride(const spot *s) {
    bk_give_strides(s->view);
    const int64_t old = s->view->strides[s->dim];
    const int64_t element = bk_element_size(s->view, bk_level_end(s->view, s->dim));
    const int64_t strides[] = {-old,    -old, 2 * old,        old + element,
                               element, 0,    old + (1 << 8), old + ((int64_t)1 << 16)};
    bk_set_stride(s->view, s->dim, BK_PICK(s->source, strides), false);
}

static void repack(const spot *s) {
    s->view->has_strides = true;
    bk_pack_strides(s->view, BK_PICK_CHAR(s->source, "CF"));
}

static void change_indirection(const spot *s) {
    if (!s->view->has_suboffsets)
        bk_set_suboffset(s->view, 0, 0);
    else if (bk_one_in(s->source, 3))
        s->view->has_suboffsets = false;
    else if (!bk_one_in(s->source, 2) || !bk_draw_row_order(s->source, s->c))
        s->view->suboffsets[bk_level_end(s->view, 0) - 1] += s->view->itemsize;
}

static void change_start(const spot *s) {
    int64_t *misalign = bk_uses(s->c, BK_USES_BYTES) && bk_one_in(s->source, 2)
                            ? &s->c->misalign
                            : &s->view->misalign;
    *misalign = *misalign ? 0 : bk_item_alignment(s->view) % BK_ALIGNMENT;
}

/* Most of all the order, or whether and which way the sides overlap. */
static void change_arguments(const spot *s) {
    bk_case *c = s->c;
    if (bk_uses(c, BK_USES_ORDER)) {
        c->order = c->order == 'C' ? 'F' : 'C';
    } else if (bk_uses(c, BK_USES_OVERLAP) && bk_one_in(s->source, 4)) {
        const bk_view src = c->src;
        c->src = c->dst;
        c->dst = src;
    } else if (bk_uses(c, BK_USES_OVERLAP)) {
        const bool may_overlap = s->source->abilities.promises & BC_PROMISES_OVERLAP;
        c->overlap = c->overlaps ? -c->overlap : c->src.itemsize;
        c->overlaps = c->overlaps ? bk_one_in(s->source, 2) : may_overlap;
    }
}

/* Another of the three copies, on the same view. */
static void change_routine(const spot *s) {
    static const bk_op copies[] = {BK_TO_CONTIGUOUS, BK_FROM_CONTIGUOUS, BK_COPY};
    const bk_op op = BK_PICK(s->source, copies);
    if (!bk_uses(s->c, BK_USES_VALUES) ||
        (bk_operations[op]->routines & ~s->source->abilities.routines))
        return;
    const bk_view view = *s->view;
    const bk_case old = *s->c;
    bk_case_init(s->c, op);
    s->c->variant = old.variant;
    if (bk_uses(s->c, BK_USES_ORDER))
        s->c->order = old.order;
    for (int side = 0; side < 2; side++) {
        if (bk_has_side(s->c, side))
            s->c->views[side] = view;
    }
    if (op == BK_COPY)
        bk_pack_strides(&s->c->views[bk_below(s->source, 2)], 'C');
}

static void make_any_move(const spot *s) {
    static const bk_clues none;
    bk_move(s->source, &none, s->c);
}

static void keep_as_it_is(const spot *s) {
    (void)s;
}

static void change_one_thing(bk_source *source, bk_case *c) {
    static void (*const changes[])(const spot *) = {keep_as_it_is,
                                                    keep_as_it_is,
                                                    change_extent_alone,
                                                    change_itemsize_alone,
                                                    swap_extents_alone,
                                                    resize,
                                                    resize,
                                                    trade_sizes,
                                                    change_one_stride,
                                                    change_one_stride,
                                                    change_one_stride,
                                                    repack,
                                                    change_indirection,
                                                    change_start,
                                                    change_arguments,
                                                    change_arguments,
                                                    change_routine,
                                                    make_any_move,
                                                    make_any_move,
                                                    make_any_move};
    spot s = {.source = source, .c = c};
    s.count = bk_list_views(c, s.views);
    s.view = s.views[bk_below(source, s.count)];
    s.dim = (int)bk_below(source, s.view->ndim);
    (s.view->ndim > 0 ? BK_PICK(source, changes) : make_any_move)(&s);
}

static void spoil_arguments(bk_source *source, bk_case *c) {
    memset(c->contents, 0, sizeof c->contents);
    if (bk_uses(c, BK_USES_DST) && (!bk_uses(c, BK_USES_BYTES) || bk_one_in(source, 2)))
        c->dst.readonly = true;
    else if (bk_uses(c, BK_USES_BYTES))
        c->len_error = 1;
}

static void make_relative(bk_source *source, bk_case *c) {
    change_one_thing(source, c);
    bk_tidy_case(source, c, false);
    /* What an earlier call leaves behind shows only if its items are others. */
    if (bk_uses(c, BK_USES_CONTENTS) && !bk_one_in(source, 8))
        c->first_byte = (c->first_byte + 0x55) % 256;
    if (bk_uses(c, BK_USES_VALUES) && bk_one_in(source, c->contents[BK_SOURCE].is_set ? 1 : 8))
        bk_vary_contents(source, c);
    if (bk_uses(c, BK_USES_VALUES) && (source->abilities.promises & BC_PROMISES_VALIDATION) &&
        bk_one_in(source, 24))
        spoil_arguments(source, c);
}

void bk_draw_earlier_calls(bk_source *source, bk_case *c) {
    static const int counts[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 5};
    bk_forget_history(c);
    const int count = BK_PICK(source, counts);
    const bool same_memory = bk_one_in(source, 2);
    bk_earlier earlier;
    for (int i = 0; i < count; i++) {
        /* Of several, the first is often the call itself, which the others then push aside. */
        earlier.call = *c;
        earlier.call.bearing = BK_EITHER_SIDE;
        bk_forget_history(&earlier.call);
        if (i > 0 || count == 1 || bk_one_in(source, 2))
            make_relative(source, &earlier.call);
        earlier.same_memory = same_memory != bk_one_in(source, 8);
        earlier.times = bk_one_in(source, 24) ? bk_between(source, 2, 5) : 1;
        if (bk_is_usable(&earlier.call, &source->abilities))
            bk_add_earlier(c, &earlier);
    }
}
