#include "mutate/moves.h"

#include "generate/bounds.h"
#include "generate/setting.h"

/* What a move works on: the case, one of its views, and one dimension of that. */
typedef struct spot {
    bk_source *source;
    const bk_clues *clues;
    bk_case *c;
    bk_view *view;
    int dim;
} spot;

static int64_t draw_step(bk_source *source) {
    static const int steps[] = {1, -1, 1, -1, 2, -2, 3, 4, -4, 7, 8, -8, 15, 16, 32, 64};
    return BK_PICK(source, steps);
}

/* Near the old number, or any of up to `most_bits` bits, the smaller the likelier. */
static int64_t draw_size(const spot *s, int64_t old, int most_bits) {
    bk_source *source = s->source;
    switch (bk_below(source, 8)) {
    case 0:
    case 1:
        return bk_sum(old, draw_step(source));
    case 2:
        return bk_one_in(source, 2) ? bk_product(old, bk_between(source, 2, 4)) : old / 2;
    case 3:
        return bk_between(source, 0, 9);
    case 4:
        return bk_abs(bk_draw_compared_constant(source, s->clues, 16)) + bk_between(source, 0, 2);
    case 5:
        return bk_draw_magnitude(source, (int)bk_between(source, 1, most_bits));
    default:
        return bk_draw_magnitude(source, (int)bk_between(source, 1, 7));
    }
}

static int extent_bits(const bk_case *c) {
    return bk_uses(c, BK_USES_CONTENTS) ? 17 : 33;
}

static void change_extent(const spot *s) {
    bk_set_extent(s->c, s->dim, draw_size(s, s->view->shape[s->dim], extent_bits(s->c)));
}

static void match_extents(const spot *s) {
    bk_set_extent(s->c, s->dim, s->view->shape[bk_below(s->source, s->view->ndim)]);
}

static void change_every_extent(const spot *s) {
    const int bits = (int)bk_min(bk_between(s->source, 1, 8), 16 / s->view->ndim);
    for (int dim = 0; bits > 0 && dim < s->view->ndim; dim++)
        bk_set_extent(s->c, dim, bk_draw_magnitude(s->source, bits));
}

static void change_size(const spot *s) {
    const int64_t bytes = bk_draw_magnitude(s->source, (int)bk_between(s->source, 6, 24));
    bk_set_len(s->source, s->c, s->dim, bytes);
}

static void change_itemsize(const spot *s) {
    static const int usual[] = {1, 2, 4, 8, 16, 3, 1, 2, 4, 8, 12, 6};
    const int64_t old = s->view->itemsize;
    bk_set_itemsize(s->c,
                    bk_one_in(s->source, 3) ? draw_size(s, old, 17) : BK_PICK(s->source, usual));
}

static void add_dimension(const spot *s) {
    const int dim = (int)bk_below(s->source, s->view->ndim + 1);
    bk_insert_dimension(s->c, dim);
    bk_set_extent(s->c, dim, bk_between(s->source, 1, 3));
}

static void remove_dimension(const spot *s) {
    bk_remove_dimension(s->c, s->dim);
}

static void change_ndim(const spot *s) {
    bk_set_ndim(s->source, s->c, bk_below(s->source, bk_one_in(s->source, 4) ? 65 : 10));
}

static void swap_dimensions(const spot *s) {
    bk_swap_dimensions(s->c, s->dim, (int)bk_below(s->source, s->view->ndim));
}

static int64_t draw_stride(const spot *s, int64_t old, int64_t element) {
    bk_source *source = s->source;
    switch (bk_below(source, 10)) {
    case 0:
        return bk_product(old, bk_between(source, 2, 4));
    case 1:
        return bk_product(element, bk_between(source, 0, 4));
    case 2:
    case 3:
        return bk_sum(old, bk_product(element, draw_step(source)));
    case 4:
        return bk_sum(old, draw_step(source));
    case 5:
        return bk_product(element, draw_size(s, 1, 12));
    case 6:
        return bk_round_up(bk_sum(old, 1), (int64_t)8 << bk_below(source, 10));
    case 7:
        return bk_sum(old, (int64_t)1 << bk_between(source, 7, 33));
    case 8:
        return bk_abs(s->view->strides[bk_below(source, s->view->ndim)]);
    default:
        return draw_size(s, old, 33);
    }
}

static void change_stride(const spot *s) {
    bk_give_strides(s->view);
    const int64_t old = s->view->strides[s->dim];
    const int64_t element = bk_element_size(s->view, bk_level_end(s->view, s->dim));
    const int64_t size = bk_abs(draw_stride(s, bk_abs(old), element));
    bk_set_stride(s->view, s->dim, old < 0 ? -size : size, !bk_one_in(s->source, 3));
}

static void reverse(const spot *s) {
    bk_give_strides(s->view);
    const int64_t old = s->view->strides[s->dim];
    bk_set_stride(s->view, s->dim, old < 0 ? bk_abs(old) : -old, false);
}

static void pack(const spot *s) {
    s->view->has_suboffsets &= bk_one_in(s->source, 2);
    s->view->has_strides = !bk_one_in(s->source, 8);
    bk_pack_strides(s->view, BK_PICK_CHAR(s->source, "CF"));
}

static void redraw_layout(const spot *s) {
    /* An earlier move may have left a size that the generator never has to lay out. */
    if (bk_product(bk_step_count(s->view), bk_max(s->view->itemsize, 1)) > (int64_t)1 << 36)
        return;
    s->view->len = bk_shape_len(s->view);
    bk_draw_layout(s->source, s->c, s->view, 0);
}

/* Undoes what earlier moves have piled up. */
static void make_plain(const spot *s) {
    for (int dim = s->view->ndim - 1; dim >= 0 && s->view->ndim > 1; dim--) {
        if (s->view->shape[dim] <= 1)
            bk_remove_dimension(s->c, dim);
    }
    if (s->view->itemsize == 0 || s->view->itemsize > 16)
        bk_set_itemsize(s->c, 1 << bk_below(s->source, 4));
    s->view->misalign = 0;
    if (bk_one_in(s->source, 2))
        s->c->contents[BK_SOURCE] = s->c->contents[BK_DESTINATION] = (bk_contents){0};
    if (s->view->has_suboffsets) {
        s->view->has_suboffsets = false;
        bk_pack_strides(s->view, 'C');
    }
}

static void match_layouts(const spot *s) {
    bk_view *views[BK_MAX_VIEWS];
    const int count = bk_list_views(s->c, views);
    if (count > 1)
        *views[(s->view - views[0] + 1) % count] = *s->view;
}

static void change_suboffset(const spot *s) {
    const int64_t choices[] = {-1, 0, s->view->itemsize, draw_size(s, 0, 33)};
    bk_set_suboffset(s->view, s->dim, BK_PICK(s->source, choices));
    if (bk_one_in(s->source, 4))
        s->view->rows = (bk_rows)bk_below(s->source, BK_ROWS_COUNT);
}

static void change_alignment(const spot *s) {
    const bool of_bytes = bk_uses(s->c, BK_USES_BYTES) && bk_one_in(s->source, 2);
    const int64_t any = bk_below(s->source, BK_ALIGNMENT);
    const int64_t choices[] = {0, any, any - any % bk_item_alignment(s->view), 1 << any % 6};
    *(of_bytes ? &s->c->misalign : &s->view->misalign) = BK_PICK(s->source, choices);
}

static void change_flag(const spot *s) {
    bool *const flags[] = {&s->view->has_format, &s->view->readonly};
    *BK_PICK(s->source, flags) ^= true;
    if (bk_one_in(s->source, 4))
        s->c->first_byte = bk_byte(s->source);
}

/* By bytes, by items or by steps along a dimension. */
static void change_overlap(const spot *s) {
    if (s->c->shares_table) {
        s->c->table_shift = draw_step(s->source);
        return;
    }
    const int64_t stride = s->view->has_strides ? bk_abs(s->view->strides[s->dim]) : 1;
    const int64_t units[] = {1, s->view->itemsize, stride, stride};
    const int64_t unit = BK_PICK(s->source, units), step = bk_product(unit, draw_step(s->source));
    const int64_t old = s->c->overlap;
    const int64_t choices[] = {bk_wrapping_difference(0, old), step, bk_sum(old, step),
                               bk_sum(old, step)};
    s->c->overlap = BK_PICK(s->source, choices);
}

static void change_argument(const spot *s) {
    bk_case *c = s->c;
    if ((s->source->abilities.routines & BK_ROUTINE(select_variant)) && bk_one_in(s->source, 2))
        c->variant = bk_byte(s->source);
    else if (bk_is_kernel(c))
        c->first_byte = bk_byte(s->source);
    else if (bk_uses(c, BK_USES_ORDER))
        c->order = bk_draw_any_order(s->source);
    else if (c->overlaps)
        change_overlap(s);
    else if (bk_uses(c, BK_USES_INDICES))
        c->indices[s->dim] = bk_abs(draw_size(s, c->indices[s->dim], 33));
    else
        change_alignment(s);
}

/* An earlier move may have left numbers that the setting cannot be drawn for. */
static bool takes_setting(const spot *s) {
    if (!s->source->abilities.takes_settings || !bk_uses(s->c, BK_USES_CONTENTS))
        return false;
    bk_tidy_case(s->source, s->c, false);
    return bk_case_is_in_bounds(s->c);
}

static void change_contents(const spot *s) {
    if (bk_uses(s->c, BK_USES_VALUES) && takes_setting(s))
        bk_vary_contents(s->source, s->c);
    else
        change_argument(s);
}

static void change_places(const spot *s) {
    if (!takes_setting(s))
        change_alignment(s);
    else if (!bk_one_in(s->source, 2) || !bk_draw_row_order(s->source, s->c))
        bk_draw_page_offsets(s->source, s->c);
}

typedef struct move {
    void (*make)(const spot *s);
    unsigned weight;
    bool is_of_layout;
} move;

static const move moves[] = {
    {change_extent, 14, false},
    {match_extents, 1, false},
    {change_every_extent, 2, false},
    {change_size, 2, false},
    {change_itemsize, 7, false},
    {add_dimension, 2, false},
    {remove_dimension, 3, false},
    {change_ndim, 1, false},
    {swap_dimensions, 2, false},
    {change_argument, 4, false},
    {change_stride, 9, true},
    {reverse, 3, true},
    {pack, 2, true},
    {redraw_layout, 4, true},
    {match_layouts, 1, true},
    {change_suboffset, 2, true},
    {change_alignment, 4, true},
    {change_flag, 1, true},
    {make_plain, 3, true},
    {change_contents, 9, true},
    {change_places, 5, true},
};

static const move *draw_move(bk_source *source, const bk_case *c) {
    int64_t total = 0;
    const move *m = moves;
    for (; m < moves + BK_COUNT(moves) && (bk_uses(c, BK_USES_MEMORY) || !m->is_of_layout); m++)
        total += m->weight;
    int64_t left = bk_below(source, total);
    for (m = moves; left >= m->weight; m++)
        left -= m->weight;
    return m;
}

void bk_move(bk_source *source, const bk_clues *clues, bk_case *c) {
    bk_view *views[BK_MAX_VIEWS];
    const int count = bk_list_views(c, views);
    spot s = {.source = source, .clues = clues, .c = c, .view = views[bk_below(source, count)]};
    if (s.view->ndim == 0) {
        (bk_one_in(source, 2) ? add_dimension : change_itemsize)(&s);
        return;
    }
    /* Kernels are chosen by the innermost dimension, which is at one end or the other. */
    const int dims[] = {s.view->ndim - 1, 0, (int)bk_below(source, s.view->ndim)};
    s.dim = dims[bk_min(bk_below(source, 5), 2)];
    draw_move(source, c)->make(&s);
}
