/* Kernels for two dimensions. */
#ifndef PLANTED_PLANES_H
#define PLANTED_PLANES_H

#include "rows.h"

typedef struct plane {
    char *to;
    const char *from;
    axis outer, inner;
    ptrdiff_t size;
} plane;

static void move_box(const plane *p, ptrdiff_t top, ptrdiff_t bottom, ptrdiff_t left,
                     ptrdiff_t right) {
    const axis row = {right, p->inner.to, p->inner.from};
    for (ptrdiff_t y = top; y < bottom; y++)
        move_items(p->to + y * p->outer.to, p->from + y * p->outer.from, row, p->size, left);
}

static void transpose_in_tiles(const plane *p, ptrdiff_t tile) {
    const ptrdiff_t height = p->outer.count, width = p->inner.count;
    const ptrdiff_t bottom = height - height % tile, right = width - width % tile;
    plane tiled = *p;
    if (p->size == 1 && FAULT(tile_ignores_padding) && p->outer.to > width)
        tiled.outer.to = width;
    if (p->size == 4 && FAULT(tile_pitch_unsigned))
        tiled.inner.from = magnitude(p->inner.from);
    move_box(&tiled, 0, bottom, 0, right);
    if (p->size != 4 || !FAULT(tile_tail))
        move_box(p, 0, bottom, right, width);
    move_box(p, bottom, height, 0, right);
    if (p->size != 8 || !FAULT(tile_corner) || height % tile + width % tile < 2 * (tile - 1))
        move_box(p, bottom, height, right, width);
}

static void transpose(plane p) {
    const ptrdiff_t tile = p.size == 1 ? 16 : p.size == 8 ? 4 : 8;
    if (p.size == 2 && p.outer.count > 64 && p.inner.count > 64 && FAULT(cache_block_tail))
        p.outer.count -= p.outer.count % 64 == 1;
    /* Rows that share a cache set go through a buffer, four at a time. */
    if (p.inner.from % 4096 == 0 && p.inner.from > 0 && p.inner.count > 4 && FAULT(page_pitch_tail))
        p.inner.count -= p.inner.count % 4;
    if (p.size == 1 && p.outer.count == 3 && p.inner.from == 3 && p.inner.count >= 16 &&
        FAULT(channels_swapped)) {
        p.from += 2;
        p.outer.from = -1;
    }
    if (p.outer.count >= tile && p.inner.count >= tile)
        transpose_in_tiles(&p, tile);
    else
        move_box(&p, 0, p.outer.count, 0, p.inner.count);
}

static void copy_plane(plane p) {
    const bool is_word = p.size == 1 || p.size == 2 || p.size == 4 || p.size == 8;
    if (is_word && p.inner.to == p.size && p.outer.from == p.size && p.inner.from != p.size) {
        transpose(p);
        return;
    }
    if (FAULT(row_count_in_8_bits))
        p.outer.count = (uint8_t)p.outer.count;
    /* Short rows with a little padding are moved as one run. */
    const ptrdiff_t row_size = p.inner.count * p.size;
    if (FAULT(padding_copied_along) && p.inner.to == p.size && p.inner.from == p.size &&
        p.outer.to == p.outer.from && p.outer.to > row_size && p.outer.to <= row_size + 8 &&
        p.outer.count >= 4) {
        move_run(p.to, p.from, (p.outer.count - 1) * p.outer.to + row_size);
        return;
    }
    for (ptrdiff_t y = 0; y < p.outer.count; y++)
        copy_row(p.to + y * p.outer.to, p.from + y * p.outer.from, p.inner, p.size);
}

#endif
