#include "view/layout.h"

void *bc_get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    char *at = view->buf;
    if (!indices)
        return at;
    if (view->strides && !view->suboffsets) {
        /* For matrices and images, a loop would cost as much as the arithmetic. */
        const ptrdiff_t *strides = view->strides;
        if (view->ndim == 2)
            return at + (indices[0] * strides[0] + indices[1] * strides[1]);
        if (view->ndim == 3)
            return at +
                   (indices[0] * strides[0] + indices[1] * strides[1] + indices[2] * strides[2]);
        for (int dim = 0; dim < view->ndim; dim++)
            at += indices[dim] * strides[dim];
        return at;
    }
    if (view->strides) {
        for (int dim = 0; dim < view->ndim; dim++)
            at = bci_step(at, indices[dim], view->strides, view->suboffsets, dim);
        return at;
    }
    if (!view->shape)
        return bci_is_flat(view) ? at + indices[0] : at;
    ptrdiff_t rank = 0;
    for (int dim = 0; dim < view->ndim; dim++)
        rank = rank * view->shape[dim] + indices[dim];
    return at + rank * view->itemsize;
}

int bc_get_pointer_checked(const bc_view *view, const ptrdiff_t *indices, void **item) {
    bci_layout layout;
    const int status = bci_layout_of_view(&layout, view);
    if (status < 0)
        return status;
    if (!item || (!indices && layout.ndim > 0))
        return BC_ERROR_NULL;
    for (int dim = 0; dim < layout.ndim; dim++) {
        if (indices[dim] < 0 || indices[dim] >= layout.shape[dim])
            return BC_ERROR_INDEX;
    }
    /* Items of size 0 have no memory behind them, and perhaps no pointer tables. */
    *item = layout.len ? bc_get_pointer(view, indices) : view->buf;
    return BC_OK;
}
