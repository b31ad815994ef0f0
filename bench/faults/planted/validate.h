/* Refusals. The library gives the right answer, and each fault lets one kind of flaw through. */
#ifndef PLANTED_VALIDATE_H
#define PLANTED_VALIDATE_H

#include "array.h"

static bool len_is_wrapped_product(const bc_view *view) {
    size_t product = (size_t)view->itemsize;
    for (int dim = 0; view->shape && dim < view->ndim; dim++)
        product *= (size_t)view->shape[dim];
    return view->len >= 0 && product == (size_t)view->len;
}

static bool each_dimension_fits(const bc_view *view) {
    ptrdiff_t reach;
    for (int dim = 0; view->strides && dim < view->ndim; dim++) {
        if (__builtin_mul_overflow(view->strides[dim], view->shape[dim] - 1, &reach))
            return false;
    }
    return view->strides != NULL;
}

static int validate(const bc_view *view) {
    if (FAULT(rank_64_refused) && view->ndim == BC_MAX_NDIM)
        return BC_ERROR_NDIM;
    const int status = bc_validate(view);
    if (FAULT(negative_extents_cancel) && status == BC_ERROR_EXTENT && len_is_wrapped_product(view))
        return 0;
    if (FAULT(size_wraps_around) && status == BC_ERROR_OVERFLOW && !view->strides &&
        len_is_wrapped_product(view))
        return 0;
    if (FAULT(reaches_are_not_summed) && status == BC_ERROR_OVERFLOW && view->len > 0 &&
        each_dimension_fits(view))
        return 0;
    return status;
}

static int validate_bounds(const bc_view *view, const void *block, ptrdiff_t size) {
    if (bc_validate(view) != 0 || view->len == 0 || view->suboffsets)
        return bc_validate_bounds(view, block, size);
    array a;
    spell_out(&a, view);
    ptrdiff_t low = (ptrdiff_t)((uintptr_t)a.buf - (uintptr_t)block);
    ptrdiff_t end = low + (FAULT(bounds_forget_last_item) ? 1 : a.itemsize);
    for (int dim = 0, backwards = 0; dim < a.ndim; dim++) {
        const ptrdiff_t reach = (a.shape[dim] - 1) * a.strides[dim];
        if (reach >= 0)
            end += reach;
        else if (!FAULT(bounds_count_one_reversal) || backwards++ == 0)
            low += reach;
    }
    return low >= 0 && end <= size ? 0 : BC_ERROR_BOUNDS;
}

#endif
