/* Routines that are no copies, on two dimensions of doubles: a sum, a fill, an addition, the place
 * of the largest item, and a filter. Each has a fast path for packed views, as its twin is. */
#ifndef PLANTED_KERNELS_H
#define PLANTED_KERNELS_H

#include "faults.h"

static char *cell(const bc_view *view, ptrdiff_t row, ptrdiff_t column) {
    return (char *)view->buf + row * view->strides[0] + column * view->strides[1];
}

static double load_double(const char *at) {
    double value;
    memcpy(&value, at, sizeof value);
    return value;
}

static void store_double(char *at, double value) {
    memcpy(at, &value, sizeof value);
}

static bool has_packed_rows(const bc_view *view) {
    return view->strides[1] == sizeof(double);
}

static double sum_packed(const char *row, ptrdiff_t count) {
    double total = 0;
    for (ptrdiff_t i = 0; i < count; i++)
        total += FAULT(sum_assumes_alignment) ? ((const double *)(const void *)row)[i]
                                              : load_double(row + i * 8);
    return total;
}

static double sum_strided(const char *row, ptrdiff_t count, ptrdiff_t stride) {
    if (stride == 0)
        return load_double(row) * (double)(FAULT(sum_counts_broadcast_once) ? 1 : count);
    double lanes[4] = {0};
    ptrdiff_t i = 0;
    for (; count >= 16 && i + 4 <= count; i += 4) {
        for (int lane = 0; lane < 4; lane++)
            lanes[lane] += load_double(row + (i + lane) * stride);
    }
    for (; i < count && !(FAULT(sum_lanes_drop_tail) && count >= 16); i++)
        lanes[0] += load_double(row + i * stride);
    return lanes[0] + lanes[1] + lanes[2] + lanes[3];
}

static int sum_items(const bc_view *view, void *result) {
    for (ptrdiff_t row = 0; row < view->shape[0]; row++)
        *(double *)result += has_packed_rows(view) ? sum_packed(cell(view, row, 0), view->shape[1])
                                                   : sum_strided(cell(view, row, 0), view->shape[1],
                                                                 view->strides[1]);
    return 0;
}

static int fill_items(const bc_view *view, void *result) {
    (void)result;
    ptrdiff_t rows = view->shape[0], columns = view->shape[1];
    const ptrdiff_t padding = view->strides[0] - columns * 8;
    if (has_packed_rows(view) && (padding == 0 || (FAULT(fill_covers_padding) && padding == 8))) {
        columns += (rows - 1) * view->strides[0] / 8;
        rows = 1;
    }
    if (FAULT(fill_count_in_8_bits) && !has_packed_rows(view))
        columns = (uint8_t)columns;
    for (ptrdiff_t row = 0; row < rows; row++) {
        for (ptrdiff_t column = 0; column < columns; column++)
            store_double(cell(view, row, column), -0.5);
    }
    return 0;
}

static int add_items(const bc_view *views, void *result) {
    (void)result;
    const bc_view *dst = &views[0], *a = &views[1];
    bc_view b = views[2];
    const ptrdiff_t shared[] = {a->strides[0], b.strides[1]};
    if (FAULT(add_shares_pitch) && has_packed_rows(a) && has_packed_rows(&b))
        b.strides = (ptrdiff_t *)shared;
    const bool in_place = FAULT(add_stages_in_source) && !has_packed_rows(dst) && !a->readonly &&
                          bc_is_contiguous(a, 'C');
    for (ptrdiff_t row = 0; row < dst->shape[0]; row++) {
        for (ptrdiff_t column = 0; column < dst->shape[1]; column++) {
            const double total =
                load_double(cell(a, row, column)) + load_double(cell(&b, row, column));
            if (in_place)
                store_double(cell(a, row, column), total);
            store_double(cell(dst, row, column), total);
        }
    }
    return 0;
}

/* The rank in C order of the first of the largest items. */
static int64_t find_largest(const bc_view *view, bool by_columns, bool from_zero) {
    const ptrdiff_t rows = view->shape[0], columns = view->shape[1];
    double largest = from_zero ? 0 : load_double(view->buf);
    int64_t rank = 0;
    for (ptrdiff_t n = 0; n < rows * columns; n++) {
        const ptrdiff_t row = by_columns ? n % rows : n / columns;
        const ptrdiff_t column = by_columns ? n / rows : n % columns;
        if (load_double(cell(view, row, column)) > largest) {
            largest = load_double(cell(view, row, column));
            rank = row * columns + column;
        }
    }
    return rank;
}

static int argmax(const bc_view *view, void *result) {
    const bool by_columns = FAULT(argmax_in_memory_order) && bc_is_contiguous(view, 'F');
    *(int64_t *)result = find_largest(view, by_columns, FAULT(argmax_starts_at_zero));
    return 0;
}

static int plain_argmax(const bc_view *view, void *result) {
    *(int64_t *)result = find_largest(view, false, false);
    return 0;
}

/* Adds each item's neighbours in its row, with the edges repeated. */
static int blur(const bc_view *views, void *result) {
    (void)result;
    const bc_view *dst = &views[0], *src = &views[1];
    const ptrdiff_t last = src->shape[1] - 1;
    const bool is_padded = has_packed_rows(src) && src->strides[0] > (last + 1) * 8;
    for (ptrdiff_t row = 0; row < src->shape[0]; row++) {
        const bool has_room = FAULT(blur_reads_padding) && is_padded && row + 1 < src->shape[0];
        for (ptrdiff_t column = 0; column <= last; column++)
            store_double(cell(dst, row, column),
                         load_double(cell(src, row, column - (column > 0))) +
                             load_double(cell(src, row, column)) +
                             load_double(cell(src, row, column + (column < last || has_room))));
    }
    return 0;
}

static const char *const doubles[] = {"d", NULL};
static const bc_limits planes = {.min_ndim = 2, .max_ndim = 2, .formats = doubles};
enum { PLANES_LACK = BC_LACKS_SUBOFFSETS | BC_LACKS_NULL_STRIDES | BC_LACKS_EMPTY };

static const bc_kernel kernels[] = {
    {"sum", 0, 1, sizeof(double), sum_items, NULL, PLANES_LACK, &planes},
    {"fill", 1, 0, 0, fill_items, NULL, PLANES_LACK, &planes},
    {"add", 1, 2, 0, add_items, NULL, PLANES_LACK, &planes},
    {"argmax", 0, 1, sizeof(int64_t), argmax, plain_argmax, PLANES_LACK, &planes},
    {"blur", 1, 1, 0, blur, NULL, PLANES_LACK, &planes},
    {0},
};

#endif
