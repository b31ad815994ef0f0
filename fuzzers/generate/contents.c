/* Tuned code tests for zeros, for constant runs and for fills, and moves items through
 * floating-point registers. Such a test is most often wrong about one item or one byte. */
#include "generate/setting.h"

#include "case/limits.h"

#include <string.h>

/* The edges of integers and of floats that are `size` bytes wide: 1, 2, 4 or 8. */
static uint64_t draw_edge(bk_source *source, int size) {
    static const int fraction_bits[] = {[1] = 3, [2] = 10, [4] = 23, [8] = 52};
    const uint64_t sign = BK_BIT(8 * size - 1), unit = BK_BIT(fraction_bits[size]);
    const uint64_t infinity = sign - unit, quiet = unit / 2, one = (sign / 2 - 1) & infinity;
    const uint64_t edges[] = {sign,
                              sign,
                              UINT64_MAX,
                              sign - 1,
                              1,
                              unit - 1,
                              2 * unit + 1,
                              one,
                              infinity,
                              infinity | 1,
                              infinity | quiet / 2,
                              infinity | quiet,
                              infinity - 1,
                              infinity | quiet | 5,
                              BK_BIT(4 * size),
                              BK_BIT(4 * size) - 1};
    const uint64_t edge = BK_PICK(source, edges);
    return bk_one_in(source, 6) ? edge ^ sign : edge;
}

/* An item is one number, or lanes of narrower ones. */
static int draw_lane(bk_source *source, int64_t itemsize) {
    const int widest = (int)bk_min(itemsize & -itemsize, 8);
    return bk_one_in(source, 5) ? (int)bk_max(widest >> bk_between(source, 1, 2), 1) : widest;
}

static void put_number(bk_item_run *run, uint64_t bits, int size, bool is_big_endian) {
    for (int i = 0; i < size; i++)
        run->bytes[run->size++] = (unsigned char)(bits >> 8 * (is_big_endian ? size - 1 - i : i));
}

static void draw_value(bk_source *source, bk_item_run *run, int64_t itemsize, unsigned zero_odds) {
    static const int bytes[] = {0xff, 0xff, 0x80, 0x01, 0x7f, 0x20, 0xaa, 0xfe};
    const int64_t kind = bk_one_in(source, zero_odds) ? -1 : bk_below(source, 8);
    const int lane = draw_lane(source, itemsize);
    const bool is_big_endian = bk_one_in(source, 12);
    run->size = 0;
    if (kind < 1) {
        put_number(run, kind < 0 ? 0 : (uint64_t)BK_PICK(source, bytes), 1, false);
    } else if (kind == 1) {
        const int64_t sizes[] = {1, 2, lane, itemsize / 2, itemsize, itemsize, itemsize - 1};
        for (int64_t left = bk_min(bk_max(BK_PICK(source, sizes), 1), BK_MAX_RUN_BYTES); left--;)
            put_number(run, bk_byte(source), 1, false);
    } else {
        put_number(run, draw_edge(source, lane), lane, is_big_endian);
        if (kind == 2 && lane < itemsize)
            put_number(run, bk_one_in(source, 2) ? 0 : draw_edge(source, lane), lane,
                       is_big_endian);
    }
}

static int64_t row_length(const bk_view *view) {
    return bk_dims(view) > 0 ? bk_max(bk_extent(view, bk_dims(view) - 1), 1) : 1;
}

/* Mostly where loops start and end. */
static int64_t draw_rank(bk_source *source, const bk_view *view) {
    const int64_t count = bk_step_count(view), row = row_length(view);
    const int64_t any = bk_below(source, count), near = bk_between(source, 1, 8);
    const int64_t ranks[] = {-1,      -1,  -1,   0,         1,   -2,  near, -near,
                             row - 1, row, -row, count / 2, any, any, any,  any - any % row};
    return BK_PICK(source, ranks);
}

static int64_t draw_length(bk_source *source, const bk_view *view) {
    const int64_t count = bk_step_count(view), row = row_length(view);
    const int64_t magnitude = bk_draw_magnitude(source, (int)bk_between(source, 1, 8));
    const int64_t lengths[] = {1, 2, row, row, count / 2, count - 1, magnitude, magnitude};
    return bk_max(BK_PICK(source, lengths), 1);
}

/* With no room, it replaces the last. */
static bk_item_run *add_run(bk_contents *contents) {
    contents->run_count += contents->run_count < BK_MAX_RUNS;
    return memset(&contents->runs[contents->run_count - 1], 0, sizeof(bk_item_run));
}

static void add_stretch(bk_source *source, bk_contents *contents, const bk_view *view) {
    bk_item_run *run = add_run(contents);
    run->at = bk_one_in(source, 3) ? 0 : draw_rank(source, view);
    run->count = bk_one_in(source, 5) ? 0 : draw_length(source, view);
    draw_value(source, run, bk_itemsize(view), 2);
}

static void add_odd_item(bk_source *source, bk_contents *contents, const bk_view *view) {
    bk_item_run *run = add_run(contents);
    run->at = draw_rank(source, view);
    run->count = 1;
    run->is_one_byte = bk_one_in(source, 2);
    if (!run->is_one_byte) {
        draw_value(source, run, bk_itemsize(view), 8);
        return;
    }
    const int64_t places[] = {-1, -1, 0, bk_below(source, bk_itemsize(view))};
    const uint64_t values[] = {0x80, 0x01, 0x00, bk_byte(source)};
    run->byte = BK_PICK(source, places);
    put_number(run, BK_PICK(source, values), 1, false);
    run->count = bk_one_in(source, 6) ? 0 : 1;
}

static void add_fill(bk_source *source, bk_contents *contents, const bk_view *view) {
    bk_item_run *run = add_run(contents);
    draw_value(source, run, bk_itemsize(view), 3);
    contents->fills_gaps = run->size == 1 && bk_one_in(source, 3);
    contents->gaps = contents->fills_gaps ? run->bytes[0] : 0;
}

static void draw_repeats(bk_source *source, bk_contents *contents, const bk_view *view) {
    const int64_t kind = bk_below(source, 4), length = draw_length(source, view);
    contents->hold = kind == 0 || kind == 3 ? length : 1;
    contents->period = kind == 0 ? 0 : kind == 1 ? length : kind == 2 ? 1 : 2;
}

static void draw_side(bk_source *source, bk_contents *contents, const bk_view *view) {
    *contents = (bk_contents){.is_set = true, .hold = 1};
    const int64_t style = bk_below(source, 8);
    if (style < 4)
        add_fill(source, contents, view);
    else if (style < 6)
        draw_repeats(source, contents, view);
    if (style == 3 || style >= 6) {
        do
            add_stretch(source, contents, view);
        while (bk_one_in(source, 3));
    }
    if (style == 1 || style == 2 || bk_one_in(source, 3))
        add_odd_item(source, contents, view);
}

/* Code that goes by the type needs a format that names one. */
static void give_numeric_format(bk_source *source, bk_case *c) {
    static const char *const formats[][4] = {[1] = {"B", "b", "?", "c"},
                                             [2] = {"e", "e", "h", "H"},
                                             [4] = {"f", "f", "<f", "i"},
                                             [8] = {"d", "d", "<d", "q"},
                                             [16] = {"2d", "Zd", "4f", "2q"}};
    const int64_t size = bk_main_view(c)->itemsize, choice = bk_below(source, 4);
    if (size >= (int64_t)BK_COUNT(formats) || !formats[size][0] ||
        bk_limits_of(&source->abilities)->format_count > 0)
        return;
    const bool is_lacked =
        *formats[size][choice] == 'Z' && bk_lacks(source, BC_LACKS_EXTENDED_FORMATS);
    for (int side = 0; side < 2; side++) {
        bk_view *view = &c->views[side];
        view->has_format = bk_has_side(c, side);
        snprintf(view->format, sizeof view->format, "%s",
                 view->has_format ? formats[size][is_lacked ? 0 : choice] : "");
    }
}

void bk_draw_contents(bk_source *source, bk_case *c) {
    const bk_view *view = bk_main_view(c);
    bk_contents *items = &c->contents[BK_SOURCE], *old = &c->contents[BK_DESTINATION];
    if (view->len <= 0)
        return;
    if (bk_one_in(source, 3))
        give_numeric_format(source, c);
    draw_side(source, items, view);
    *old = (bk_contents){0};
    if (c->overlaps || !bk_one_in(source, 5))
        return;
    /* Code that spares itself a store needs a destination that is almost right already. */
    *old = *items;
    if (bk_one_in(source, 4))
        draw_side(source, old, view);
    else
        add_odd_item(source, bk_one_in(source, 2) ? old : items, view);
}

void bk_vary_contents(bk_source *source, bk_case *c) {
    const bk_view *view = bk_main_view(c);
    bk_contents *contents =
        &c->contents[c->contents[BK_DESTINATION].is_set && bk_one_in(source, 3)];
    const int64_t kind = bk_below(source, 8);
    if (contents->run_count == 0 || view->len <= 0 || bk_itemsize(view) <= 0 || kind == 0) {
        bk_draw_contents(source, c);
        return;
    }
    bk_item_run *run = &contents->runs[bk_below(source, contents->run_count)];
    if (kind == 1)
        memset(c->contents, 0, sizeof c->contents);
    else if (kind == 2)
        run->at = draw_rank(source, view);
    else if (kind == 3)
        run->count = draw_length(source, view);
    else if (kind == 4)
        draw_value(source, run, bk_itemsize(view), 4);
    else if (kind == 5)
        add_stretch(source, contents, view);
    else
        add_odd_item(source, contents, view);
}
