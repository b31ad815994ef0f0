#include "generate/literal.h"

#include "case/limits.h"
#include "generate/bounds.h"
#include "generate/generate.h"

#include <string.h>

enum { HAS_STRIDES = 1, HAS_SUBOFFSETS = 2, HAS_FORMAT = 4, READONLY = 8, ROWS_SHIFT = 4 };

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
        if (values[i] < least || values[i] > BK_LARGEST_NUMBER)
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
    return bk_shape_is_in_bounds(c, view);
}

static bool read_layout(bk_source *source, const bk_case *c, bk_view *view) {
    const unsigned flags = bk_byte(source);
    view->misalign = bk_below(source, BK_ALIGNMENT);
    view->has_strides = (flags & HAS_STRIDES) && view->ndim > 0;
    view->has_suboffsets = (flags & HAS_SUBOFFSETS) && view->has_strides;
    view->has_format = flags & HAS_FORMAT;
    view->readonly = (flags & READONLY) && !bk_is_written(c, (int)(view - c->views));
    if (!read_numbers(source, view->strides, view->has_strides ? view->ndim : 0,
                      -BK_LARGEST_NUMBER) ||
        !read_numbers(source, view->suboffsets, view->has_suboffsets ? view->ndim : 0,
                      -BK_LARGEST_NUMBER))
        return false;
    const oracle_view model = bk_model(view);
    view->rows = oracle_is_indirect(&model) ? (bk_rows)((flags >> ROWS_SHIFT) % BK_ROWS_COUNT)
                                            : BK_ROWS_APART;
    bk_geometry geometry;
    return bk_layout_is_in_bounds(c, view, &geometry) &&
           geometry.dense_bytes <= BK_MOST_BACKED_BYTES;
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

bool bk_read_literal(bk_source *source, bk_case *c) {
    bk_view *first = &c->views[!bk_has_side(c, 0)];
    read_arguments(source, c);
    if (!read_shape(source, c, first) || (bk_uses(c, BK_USES_INDICES) && !read_indices(source, c)))
        return false;
    if (c->overlaps && (!read_numbers(source, &c->overlap, 1, -BK_MOST_INPUT_BYTES) ||
                        c->overlap > BK_MOST_INPUT_BYTES || first->len == 0))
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
    bk_draw_shared_format(source, c);
    return true;
}
