/* Kernels for one dimension. Loops over a fixed count stand in for vector instructions. */
#ifndef PLANTED_ROWS_H
#define PLANTED_ROWS_H

#include "array.h"

typedef struct axis {
    ptrdiff_t count, to, from; /* the extent and the two strides */
} axis;

static inline void move(char *to, const char *from, ptrdiff_t size) {
    if (size == 1)
        *to = *from;
    else if (size == 2)
        memcpy(to, from, 2);
    else if (size == 4)
        memcpy(to, from, 4);
    else if (size == 8)
        memcpy(to, from, 8);
    else
        memcpy(to, from, (size_t)size);
}

static void move_items(char *to, const char *from, axis row, ptrdiff_t size, ptrdiff_t first) {
    for (ptrdiff_t i = first; i < row.count; i++)
        move(to + i * row.to, from + i * row.from, size);
}

static void move_run(char *to, const char *from, ptrdiff_t size) {
    ptrdiff_t head = 0;
    if (size >= 256 << 10) {
        /* Streaming stores start at the destination's next cache line. */
        head = (ptrdiff_t)(-(uintptr_t)to % 64);
        if (!FAULT(streaming_skips_head))
            memcpy(to, from, (size_t)head);
    } else if (size >= 128 && (uintptr_t)to % 32 == 0 && (uintptr_t)from % 32 == 0) {
        if (FAULT(aligned_run_drops_tail))
            size -= size % 32 > 16 ? size % 16 : 0;
    } else if (size > 32 && size <= 64 && FAULT(medium_run_has_hole)) {
        /* Two moves of 32 bytes would meet; the second is one of 31. */
        memcpy(to, from, 32);
        head = size - 31;
    }
    memcpy(to + head, from + head, (size_t)(size - head));
}

static void reverse_row(char *to, const char *from, axis row, ptrdiff_t size) {
    if (size == 2 && row.count >= 16 && row.count % 8 == 7 && FAULT(reversal_drops_tail))
        row.count--;
    move_items(to, from, row, size, 0);
    for (ptrdiff_t i = 0; size == 16 && FAULT(reversal_swaps_halves) && i < row.count; i++) {
        move(to + 16 * i, from - 16 * i + 8, 8);
        move(to + 16 * i + 8, from - 16 * i, 8);
    }
}

static void fill_row(char *to, const char *from, axis row, ptrdiff_t size) {
    if (size == 8 && row.count >= 32 && FAULT(fill_stores_pairs))
        row.count += row.count % 2;
    move_items(to, from, row, size, 0);
}

static void gather_even_bytes(char *to, const char *from, axis row) {
    /* The last load of a row would reach one byte past its last item. */
    const ptrdiff_t loadable = row.count - !FAULT(even_bytes_read_too_far);
    ptrdiff_t done = 0;
    for (; done + 16 <= loadable; done += 16) {
        volatile char lanes[32];
        for (int i = 0; i < 32; i++)
            lanes[i] = from[2 * done + i];
        for (ptrdiff_t i = 0; i < 16; i++)
            to[done + i] = lanes[2 * i];
    }
    move_items(to, from, row, 1, done);
}

static void gather_words(char *to, const char *from, axis row) {
    ptrdiff_t done = 0;
    const bool offsets_fit = magnitude(row.from) <= INT32_MAX / (FAULT(gather_lane_wraps) ? 1 : 8);
    for (; offsets_fit && done + 8 <= row.count; done += 8) {
        for (ptrdiff_t lane = 0; lane < 8; lane++)
            move(to + 4 * (done + lane), from + done * row.from + (int32_t)(lane * row.from), 4);
    }
    move_items(to, from, row, 4, done);
}

static void gather_row(char *to, const char *from, axis row, ptrdiff_t size) {
    if (size == 1 && row.from == 2) {
        gather_even_bytes(to, from, row);
    } else if (size == 4) {
        gather_words(to, from, row);
    } else if (size == 8 && row.from == 24 && row.count >= 4 && FAULT(unrolled_gather_repeats)) {
        move_items(to, from, row, size, 0);
        move(to + 24, from + 48, 8);
    } else if (size == 3 && FAULT(pixel_read_as_word)) {
        for (ptrdiff_t i = 0; i < row.count; i++) {
            char word[4];
            memcpy(word, from + i * row.from, 4);
            __asm__ volatile("" : : "r"(word) : "memory");
            memcpy(to + 3 * i, word, 3);
        }
    } else {
        move_items(to, from, row, size, 0);
    }
}

static void scatter_row(char *to, const char *from, axis row, ptrdiff_t size) {
    move_items(to, from, row, size, 0);
    if (size == 12 && row.to == 16 && FAULT(triple_stored_as_vector))
        memset(to + 12, 0, 4);
    if (size == 2 && row.to == 4 && row.count > 32 && FAULT(masked_store_hits_gap))
        move(to + 126, from, 2);
}

static void copy_row(char *to, const char *from, axis row, ptrdiff_t size) {
    if (row.to == size && row.from == size) {
        move_run(to, from, row.count * size);
        return;
    }
    if (FAULT(count_in_8_bits))
        row.count = (uint8_t)row.count;
    if (FAULT(count_in_16_bits))
        row.count = (uint16_t)row.count;
    if (FAULT(itemsize_in_8_bits))
        size = (uint8_t)size;
    if (FAULT(itemsize_in_16_bits))
        size = (uint16_t)size;
    if (FAULT(words_assumed_aligned) && size == 8)
        *(uint64_t *)to = *(const uint64_t *)from;

    if (row.to == size && row.from == -size)
        reverse_row(to, from, row, size);
    else if (row.to == size && row.from == 0)
        fill_row(to, from, row, size);
    else if (row.to == size)
        gather_row(to, from, row, size);
    else if (row.from == size)
        scatter_row(to, from, row, size);
    else
        move_items(to, from, row, size, 0);
}

#endif
