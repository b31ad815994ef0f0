#include "generate/literal.h"

#include "case/geometry.h"
#include "case/limits.h"
#include "generate/generate.h"

#include <string.h>

enum { HAS_STRIDES = 1, HAS_SUBOFFSETS = 2, HAS_FORMAT = 4, READONLY = 8, ROWS_SHIFT = 4 };
enum { MOST_ITEMS = 1 << 23, MOST_BYTES = 36 << 20, MOST_BACKED_BYTES = 80 << 20 };

static const int64_t largest_number = (int64_t)1 << 36, largest_span = (int64_t)1 << 38;
static const char orders[] = "CFA" BK_UNKNOWN_ORDERS;

static uint8_t *write_numbers(uint8_t *at, const int64_t *values, int count) {
    for (int i = 0; i < count; i++) {
        for (int shift = 0; shift < 64; shift += 8)
            *at++ = (uint8_t)((uint64_t)values[i] >> shift);
    }
    return at;
}

static uint8_t *write_layout(uint8_t *at, const bk_view *view) {
    *at++ = (uint8_t)((view->has_strides ? HAS_STRIDES : 0) |
                      (view->has_suboffsets ? HAS_SUBOFFSETS : 0) |
                      (view->has_format ? HAS_FORMAT : 0) | (view->readonly ? READONLY : 0) |
                      (int)view->rows << ROWS_SHIFT);
    *at++ = (uint8_t)view->misalign;
    at = write_numbers(at, view->strides, view->has_strides ? view->ndim : 0);
    return write_numbers(at, view->suboffsets,
                         view->has_strides && view->has_suboffsets ? view->ndim : 0);
}

size_t bk_write_literal(uint8_t out[static BK_LONGEST_LITERAL], const bk_case *c) {
    const bk_view *view = bk_main_view(c);
    uint8_t *at = out;
    *at++ = (uint8_t)strcspn(orders, (char[]){c->order, '\0'});
    *at++ = (uint8_t)c->misalign;
    *at++ = (uint8_t)(c->first_byte - 1);
    *at++ = (uint8_t)view->ndim;
    at = write_numbers(at, &view->itemsize, 1);
    at = write_numbers(at, view->shape, view->ndim);
    at = write_numbers(at, c->indices, bk_uses(c, BK_USES_INDICES) ? view->ndim : 0);
    at = write_numbers(at, &c->overlap, c->overlaps);
    for (int i = 0; bk_uses(c, BK_USES_MEMORY) && i < bk_view_count(c); i++)
        at = write_layout(at, view + i);
    return (size_t)(at - out);
}

static bool read_numbers(bk_source *source, int64_t *values, int count, int64_t least) {
    for (int i = 0; i < count; i++) {
        uint64_t bits = 0;
        for (int shift = 0; shift < 64; shift += 8)
            bits |= (uint64_t)bk_byte(source) << shift;
        values[i] = (int64_t)bits;
        if (values[i] < least || values[i] > largest_number)
            return false;
    }
    return true;
}

static bool read_shape(bk_source *source, const bk_case *c, bk_view *view) {
    view->ndim = (int)bk_below(source, ORACLE_MAX_NDIM + 1);
    view->has_shape = view->ndim > 0;
    if (!read_numbers(source, &view->itemsize, 1, 0) ||
        !read_numbers(source, view->shape, view->ndim, 0))
        return false;
    view->len = bk_shape_len(view);
    const int64_t items = bk_step_count(view), bytes = bk_product(items, bk_max(view->itemsize, 1));
    if (bk_uses(c, BK_USES_CONTENTS))
        return items <= MOST_ITEMS && bytes <= MOST_BYTES;
    return view->itemsize <= MOST_BYTES && bytes <= largest_number;
}

static bool tables_hold_whole_pointers(const bk_view *view) {
    bool is_table = false;
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        is_table |= bk_holds_pointers(view, dim);
        if (is_table && view->strides[dim] % BK_SLOT != 0)
            return false;
    }
    return true;
}

/* An empty view has no memory to limit it, but correct code may still step along its strides. */
static bool stays_near(const bk_view *view) {
    int64_t travel = 0;
    for (int dim = 0; view->has_strides && dim < view->ndim; dim++)
        travel =
            bk_sum(travel, bk_product(bk_abs(view->strides[dim]), bk_max(view->shape[dim] - 1, 0)));
    return travel <= largest_span;
}

static bool read_layout(bk_source *source, const bk_case *c, bk_view *view) {
    const unsigned flags = bk_byte(source);
    view->misalign = bk_below(source, BK_ALIGNMENT);
    view->has_strides = (flags & HAS_STRIDES) && view->ndim > 0;
    view->has_suboffsets = (flags & HAS_SUBOFFSETS) && view->has_strides;
    view->has_format = flags & HAS_FORMAT;
    view->readonly = (flags & READONLY) && !bk_is_written(c, (int)(view - c->views));
    if (!read_numbers(source, view->strides, view->has_strides ? view->ndim : 0, -largest_number) ||
        !read_numbers(source, view->suboffsets, view->has_suboffsets ? view->ndim : 0,
                      -largest_number) ||
        !tables_hold_whole_pointers(view) || !stays_near(view))
        return false;
    const oracle_view model = bk_model(view);
    view->rows = oracle_is_indirect(&model) ? (bk_rows)((flags >> ROWS_SHIFT) % BK_ROWS_COUNT)
                                            : BK_ROWS_APART;
    if (oracle_view_flaw_within(&model, INT64_MAX))
        return false;
    bk_geometry geometry;
    bk_measure(&geometry, c, view);
    return geometry.pointers <= BK_MAX_ROWS && geometry.span <= largest_span &&
           geometry.backed_bytes <= MOST_BACKED_BYTES;
}

static bool read_indices(bk_source *source, bk_case *c) {
    if (c->src.len == 0 || !read_numbers(source, c->indices, c->src.ndim, 0))
        return false;
    for (int dim = 0; dim < c->src.ndim; dim++)
        c->indices[dim] = bk_min(c->indices[dim], c->src.shape[dim] - 1);
    return true;
}

/* Only a routine that answers a question is ever given a letter that means nothing. */
static void read_arguments(bk_source *source, bk_case *c) {
    const unsigned order = bk_byte(source);
    const int64_t misalign = bk_below(source, BK_ALIGNMENT), first_byte = bk_byte(source);
    const unsigned letters = c->op == BK_ROUND_TRIP         ? 2
                             : bk_uses(c, BK_USES_CONTENTS) ? 3
                                                            : sizeof orders - 1;
    if (bk_uses(c, BK_USES_ORDER))
        c->order = orders[order % letters];
    if (bk_uses(c, BK_USES_BYTES))
        c->misalign = misalign;
    if (bk_uses(c, BK_USES_CONTENTS))
        c->first_byte = (first_byte + 1) % 256;
}

/* The views that have a format have the same one. A kernel's go by its first. */
static void draw_formats(bk_source *source, bk_case *c, bk_view *first) {
    const bool is_listed = bk_limits_of(&source->abilities)->format_count > 0;
    const bk_view *model = NULL;
    for (bk_view *view = first; view < first + bk_view_count(c); view++) {
        view->has_format = is_listed || (bk_is_kernel(c) ? first : view)->has_format;
        if (view->has_format && model)
            memcpy(view->format, model->format, sizeof view->format);
        else if (view->has_format)
            bk_draw_item_format(source, view);
        model = view->has_format ? view : model;
    }
}

bool bk_read_literal(bk_source *source, bk_case *c) {
    bk_view *first = &c->views[!bk_has_side(c, 0)];
    read_arguments(source, c);
    if (!read_shape(source, c, first) || (bk_uses(c, BK_USES_INDICES) && !read_indices(source, c)))
        return false;
    if (c->overlaps && (!read_numbers(source, &c->overlap, 1, -MOST_BYTES) ||
                        c->overlap > MOST_BYTES || first->len == 0))
        return false;
    if (!bk_uses(c, BK_USES_MEMORY))
        return true;
    for (int i = bk_view_count(c) - 1; i > 0; i--)
        first[i] = *first;
    for (int i = 0; i < bk_view_count(c); i++) {
        if (!read_layout(source, c, first + i))
            return false;
    }
    if (c->overlaps)
        c->dst.misalign = 0;
    draw_formats(source, c, first);
    return true;
}
