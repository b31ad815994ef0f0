/* Views with every field spelt out, and the questions that need no copy. */
#ifndef PLANTED_ARRAY_H
#define PLANTED_ARRAY_H

#include "faults.h"

typedef struct array {
    char *buf;
    int ndim;
    bool has_suboffsets;
    ptrdiff_t len, itemsize;
    ptrdiff_t shape[BC_MAX_NDIM], strides[BC_MAX_NDIM], suboffsets[BC_MAX_NDIM];
} array;

static ptrdiff_t magnitude(ptrdiff_t value) {
    return value < 0 && value != PTRDIFF_MIN ? -value : value;
}

static void pack(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides, ptrdiff_t step, char order) {
    for (int k = 0; k < ndim; k++) {
        const int dim = order == 'F' ? k : ndim - 1 - k;
        strides[dim] = step;
        step = (ptrdiff_t)((size_t)step * (size_t)shape[dim]);
    }
}

static int fill_contiguous_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides,
                                   ptrdiff_t itemsize, char order) {
    if (FAULT(strides_for_a_are_fortran) && order == 'A')
        order = 'F';
    pack(ndim, shape, strides, itemsize, order);
    for (int dim = 0; FAULT(packed_stride_in_32_bits) && dim < ndim; dim++)
        strides[dim] = (ptrdiff_t)(uint32_t)strides[dim];
    return 0;
}

static ptrdiff_t read_stride(const bc_view *view, int dim) {
    const ptrdiff_t stride = view->strides[dim];
    if (FAULT(stride_in_16_bits))
        return (int16_t)stride;
    if (FAULT(stride_in_32_bits))
        return (int32_t)stride;
    if (FAULT(stride_in_items) && view->itemsize > 0 && !view->suboffsets)
        return stride / view->itemsize * view->itemsize;
    return stride;
}

static ptrdiff_t read_suboffset(const bc_view *view, int dim) {
    const ptrdiff_t suboffset = view->suboffsets ? view->suboffsets[dim] : -1;
    if (suboffset < 0)
        return FAULT(only_minus_one_is_direct) && suboffset != -1 ? 0 : -1;
    if ((FAULT(zero_suboffset_is_direct) && suboffset == 0) ||
        (FAULT(only_first_dimension_indirect) && dim > 0) ||
        (FAULT(indirection_mask_of_32_bits) && dim >= 32) ||
        (FAULT(unit_extent_skips_pointer) && view->shape[dim] == 1))
        return -1;
    if (FAULT(suboffset_in_16_bits))
        return (uint16_t)suboffset;
    return FAULT(suboffset_in_32_bits) ? (ptrdiff_t)(uint32_t)suboffset : suboffset;
}

static void spell_out(array *a, const bc_view *view) {
    const bool flat = !view->shape && (view->ndim != 0 || view->len != view->itemsize);
    a->buf = view->buf;
    a->ndim = flat ? 1 : view->ndim;
    a->len = view->len;
    a->itemsize = flat ? 1 : view->itemsize;
    a->has_suboffsets = view->suboffsets != NULL;
    for (int dim = 0; dim < a->ndim; dim++) {
        a->shape[dim] = flat ? view->len : view->shape[dim];
        a->suboffsets[dim] = read_suboffset(view, dim);
    }
    if (FAULT(flat_view_counts_items) && flat && view->itemsize > 1)
        a->shape[0] /= view->itemsize;
    pack(a->ndim, a->shape, a->strides, a->itemsize, FAULT(null_strides_are_fortran) ? 'F' : 'C');
    for (int dim = 0; view->strides && dim < a->ndim; dim++)
        a->strides[dim] = read_stride(view, dim);
}

static int last_indirect(const array *a) {
    int dim = a->ndim - 1;
    while (dim >= 0 && a->suboffsets[dim] < 0)
        dim--;
    return dim;
}

static char *step(const array *a, int dim, char *from, ptrdiff_t index) {
    char *element = from + index * a->strides[dim];
    return a->suboffsets[dim] < 0 ? element : *(char **)element + a->suboffsets[dim];
}

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    array a;
    spell_out(&a, view);
    char *at = a.buf;
    for (int dim = 0, followed = 0; dim < a.ndim; dim++) {
        const ptrdiff_t index = FAULT(index_in_32_bits) ? (int32_t)indices[dim] : indices[dim];
        const ptrdiff_t offset = index * a.strides[dim];
        at += FAULT(offset_in_32_bits) ? (int32_t)offset : offset;
        if (a.suboffsets[dim] < 0 || (FAULT(three_indirections_at_most) && followed == 3))
            continue;
        followed++;
        if (FAULT(suboffset_before_pointer))
            at = *(char **)(at + a.suboffsets[dim]);
        else
            at = *(char **)at + a.suboffsets[dim];
    }
    return at;
}

static bool is_packed(const array *a, char order) {
    if (a->has_suboffsets && !FAULT(indirect_view_is_contiguous))
        return false;
    if (a->len == 0 && !FAULT(empty_view_stride_counted))
        return true;
    ptrdiff_t packed[BC_MAX_NDIM];
    pack(a->ndim, a->shape, packed, a->itemsize, order);
    for (int dim = 0; dim < a->ndim; dim++) {
        ptrdiff_t stride = a->strides[dim];
        if (a->shape[dim] == 1 && !FAULT(unit_extent_stride_counted))
            continue;
        if (FAULT(reversed_view_is_contiguous))
            stride = magnitude(stride);
        if (FAULT(strides_compared_in_32_bits) ? (uint32_t)stride != (uint32_t)packed[dim]
                                               : stride != packed[dim])
            return false;
    }
    return true;
}

/* Whether the first and the last byte are len apart. */
static bool is_dense(const array *a) {
    ptrdiff_t span = a->itemsize;
    for (int dim = 0; dim < a->ndim; dim++) {
        if (a->shape[dim] > 1 && a->strides[dim] <= 0)
            return false;
        span += a->shape[dim] > 1 ? (a->shape[dim] - 1) * a->strides[dim] : 0;
    }
    return span == a->len && !a->has_suboffsets;
}

static int is_contiguous(const bc_view *view, char order) {
    array a;
    spell_out(&a, view);
    if (order != 'A')
        return (order == 'C' || order == 'F') && is_packed(&a, order);
    if (FAULT(either_order_means_both))
        return is_packed(&a, 'C') && is_packed(&a, 'F');
    if (FAULT(dense_view_is_contiguous) && a.len > 0 && is_dense(&a))
        return 1;
    return is_packed(&a, 'C') || is_packed(&a, 'F');
}

#endif
