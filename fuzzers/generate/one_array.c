#include "generate/one_array.h"

#include "case/limits.h"
#include "generate/generate.h"
#include "generate/plain.h"

enum { MOST_DIMS = 3, FEW_ROWS = 9 };

/* array[start::step, ...] with its axes in some order. A start is the lowest index, whatever the
 * sign of the step. */
typedef struct window {
    int axes[MOST_DIMS];
    int64_t starts[MOST_DIMS], steps[MOST_DIMS];
    int64_t field; /* of the array's records */
} window;

typedef struct pair {
    bk_source *source;
    bk_view *shaped;
    window windows[2];
    int64_t fields;
    bool is_large;
} pair;

static void draw_small_shape(bk_source *source, bk_view *view) {
    static const int itemsizes[] = {1, 1, 2, 4, 4, 8, 3, 12}, ndims[] = {1, 1, 2, 2, 2, 3};
    view->itemsize = BK_PICK(source, itemsizes);
    view->ndim = BK_PICK(source, ndims);
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = bk_one_in(source, 12) ? 1 : bk_between(source, 2, 6);
}

static void shift(pair *p, window *w, int dim) {
    const int64_t extent = p->shaped->shape[dim], any = bk_between(p->source, 1, extent);
    const int64_t distances[] = {1, 1, 1, 2, 3, any, any, extent / 2, extent - 1, extent};
    const int64_t distance = BK_PICK(p->source, distances);
    w->starts[dim] += distance * bk_max(bk_abs(w->steps[dim]), 1);
}

/* An oblong view would take an array of its longer side squared. */
static void transpose(pair *p, window *w, int dim) {
    int64_t *shape = p->shaped->shape;
    const int other = (dim + 1) % p->shaped->ndim, axis = w->axes[dim];
    if (p->is_large && bk_max(shape[dim], shape[other]) > 4 * bk_min(shape[dim], shape[other]))
        return;
    if (!bk_one_in(p->source, 3))
        shape[other] = shape[dim];
    w->axes[dim] = w->axes[other];
    w->axes[other] = axis;
}

static void interleave(pair *p, window *w, int dim) {
    const int64_t ways = bk_between(p->source, 2, 3);
    if (bk_one_in(p->source, 3)) {
        p->fields = ways;
        w->field = bk_below(p->source, ways);
        return;
    }
    for (int side = 0; side < 2; side++)
        p->windows[side].steps[dim] *= ways;
    w->starts[dim] += bk_between(p->source, 1, ways + 1);
}

static void relate(pair *p) {
    const int dim = (int)bk_below(p->source, p->shaped->ndim);
    window *w = &p->windows[bk_below(p->source, 2)];
    const int64_t kind = bk_below(p->source, 16);
    if (kind < 6)
        shift(p, w, dim);
    else if (kind < 9 && !bk_lacks(p->source, BC_LACKS_NEGATIVE_STRIDES))
        w->steps[dim] *= -1;
    else if (kind < 11)
        transpose(p, w, dim);
    else if (kind < 13)
        interleave(p, w, dim);
    else if (kind < 15)
        w->steps[dim] *= bk_between(p->source, 2, 3);
    else
        p->windows[0].steps[dim] = 0;
}

static void draw_windows(pair *p) {
    const bool is_fortran = bk_one_in(p->source, 5);
    for (int dim = 0; dim < p->shaped->ndim; dim++) {
        const bool is_reversed =
            bk_one_in(p->source, 8) && !bk_lacks(p->source, BC_LACKS_NEGATIVE_STRIDES);
        p->windows[0].axes[dim] = is_fortran ? p->shaped->ndim - 1 - dim : dim;
        p->windows[0].steps[dim] = (bk_one_in(p->source, 8) ? 2L : 1L) * (is_reversed ? -1 : 1);
    }
    p->windows[1] = p->windows[0];
    int relations = 0;
    do
        relate(p);
    while (++relations < 3 && bk_one_in(p->source, 2));
}

static int64_t draw_far_distance(bk_source *source, int64_t grain) {
    static const int bits[] = {32, 32, 31, 31, 33, 30, 16, 24};
    return bk_round_up((int64_t)1 << BK_PICK(source, bits), grain);
}

/* The strides of an array that just holds both windows, or has a little padding. */
static void draw_pitches(const pair *p, int64_t *pitches) {
    int64_t pitch = p->shaped->itemsize * p->fields;
    for (int axis = p->shaped->ndim - 1; axis >= 0; axis--) {
        int64_t extent = 1;
        for (const window *w = p->windows; w < p->windows + 2; w++) {
            for (int dim = 0; dim < p->shaped->ndim; dim++) {
                const int64_t end =
                    w->starts[dim] + bk_abs(w->steps[dim]) * (p->shaped->shape[dim] - 1) + 1;
                extent = w->axes[dim] == axis ? bk_max(extent, end) : extent;
            }
        }
        if (axis == 0 && extent <= FEW_ROWS && bk_one_in(p->source, 16))
            pitch =
                draw_far_distance(p->source, p->shaped->itemsize) + pitch * bk_below(p->source, 2);
        pitches[axis] = pitch;
        pitch *= extent + (bk_one_in(p->source, 4) ? bk_between(p->source, 1, 3) : 0);
    }
}

/* Each pointer leads to a whole row of the array, as one block holds them. Returns how far the
 * first of those starts before the view's lowest item. */
static int64_t reach_through_table(bk_source *source, bk_view *view) {
    const int64_t pitch = bk_abs(view->strides[0]), span = bk_level_span(view, 1, view->ndim);
    if (pitch < span || pitch > 1 << 20)
        return 0;
    int64_t above = view->itemsize;
    for (int dim = 1; dim < view->ndim; dim++) {
        above += bk_max(view->strides[dim], 0) * (view->shape[dim] - 1);
        view->suboffsets[dim] = -1;
    }
    view->has_suboffsets = true;
    view->suboffsets[0] = pitch - above;
    view->row_order = view->strides[0] < 0 ? BK_REVERSED : BK_RISING;
    if (bk_one_in(source, 3))
        view->row_order = (bk_row_order)bk_below(source, BK_ROW_ORDER_COUNT);
    view->strides[0] = BK_SLOT;
    return pitch - span;
}

/* Returns where the view's data starts in the array. */
static int64_t lay_out(const pair *p, bk_view *view, const window *w, const int64_t *pitches) {
    int64_t start = w->field * view->itemsize;
    for (int dim = 0; dim < view->ndim; dim++) {
        view->strides[dim] = w->steps[dim] * pitches[w->axes[dim]];
        start += w->starts[dim] * pitches[w->axes[dim]];
    }
    if (bk_one_in(p->source, 16))
        bk_pack_strides(view, BK_PICK_CHAR(p->source, "CF"));
    return start;
}

/* The array itself has the table, so a window's start within a row goes into its suboffset. */
static bool share_table(const pair *p, bk_case *c, const int64_t *pitches) {
    if (p->windows[0].axes[0] != 0 || p->windows[1].axes[0] != 0)
        return false;
    for (int side = 0; side < 2; side++) {
        const window *w = &p->windows[side];
        bk_view *view = &c->views[side];
        view->has_suboffsets = true;
        view->strides[0] = w->steps[0] * BK_SLOT;
        view->suboffsets[0] = w->field * view->itemsize;
        for (int dim = 1; dim < view->ndim; dim++) {
            view->strides[dim] = w->steps[dim] * pitches[w->axes[dim]];
            view->suboffsets[dim] = -1;
            view->suboffsets[0] += w->starts[dim] * pitches[w->axes[dim]] +
                                   bk_max(-view->strides[dim], 0) * (view->shape[dim] - 1);
        }
    }
    c->shares_table = true;
    c->table_shift = p->windows[1].starts[0] - p->windows[0].starts[0];
    if (bk_one_in(p->source, 2))
        c->src.row_order = (bk_row_order)bk_below(p->source, BK_ROW_ORDER_COUNT);
    return true;
}

void bk_draw_views_of_one_array(bk_source *source, bk_case *c, bool is_large) {
    pair p = {.source = source, .shaped = &c->src, .fields = 1, .is_large = is_large};
    if (is_large)
        bk_draw_large_shape(source, &c->src);
    else
        (bk_one_in(source, 2) ? bk_draw_plain_shape : draw_small_shape)(source, &c->src);
    draw_windows(&p);
    c->src.has_shape = c->src.has_strides = true;
    c->src.len = bk_shape_len(&c->src);
    c->dst = c->src;

    int64_t pitches[MOST_DIMS] = {0}, starts[2];
    draw_pitches(&p, pitches);
    const bool has_tables = bk_one_in(source, 3) && !bk_lacks(source, BC_LACKS_SUBOFFSETS);
    c->overlaps = true;
    if (has_tables && bk_one_in(source, 3) && share_table(&p, c, pitches))
        return;
    const int64_t tables = has_tables ? bk_min(bk_between(source, 1, 4), 3) : 0;
    for (int side = 0; side < 2; side++) {
        starts[side] = lay_out(&p, &c->views[side], &p.windows[side], pitches);
        starts[side] -= tables >> side & 1 ? reach_through_table(source, &c->views[side]) : 0;
    }
    c->overlap = starts[1] - starts[0];
    const int64_t sign = bk_one_in(source, 2) ? -1 : 1;
    if (bk_one_in(source, 32))
        c->overlap += sign * draw_far_distance(source, c->src.itemsize);
    else if (bk_one_in(source, 8) && !bk_lacks(source, BC_LACKS_UNALIGNED))
        c->overlap += sign * bk_below(source, c->src.itemsize);
    c->src.misalign = bk_draw_start(source, &c->src);
}
