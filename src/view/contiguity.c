#include "checked.h"
#include "view/layout.h"

static bool is_packed(const bci_layout *layout, bool fortran) {
    ptrdiff_t step = layout->itemsize;
    for (int k = 0; k < layout->ndim; k++) {
        const int dim = fortran ? k : layout->ndim - 1 - k;
        if (layout->shape[dim] > 1 && layout->strides[dim] != step)
            return false;
        step *= layout->shape[dim];
    }
    return true;
}

int bc_is_contiguous(const bc_view *view, char order) {
    bci_layout layout;
    if (order != 'C' && order != 'F' && order != 'A')
        return 0;
    if (bci_layout_of_view(&layout, view) < 0 || layout.suboffsets)
        return 0;
    return layout.len == 0 || (order != 'F' && is_packed(&layout, false)) ||
           (order != 'C' && is_packed(&layout, true));
}

int bc_fill_contiguous_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides,
                               ptrdiff_t itemsize, char order) {
    if (ndim < 0 || ndim > BC_MAX_NDIM)
        return BC_ERROR_NDIM;
    if (ndim > 0 && (!shape || !strides))
        return BC_ERROR_NULL;
    if (itemsize < 0)
        return BC_ERROR_ITEMSIZE;

    ptrdiff_t packed[BC_MAX_NDIM], step = itemsize;
    for (int k = 0; k < ndim; k++) {
        const int dim = order == 'F' ? k : ndim - 1 - k;
        if (shape[dim] < 0)
            return BC_ERROR_EXTENT;
        packed[dim] = step;
        if (scale_overflows(step, shape[dim], &step))
            return BC_ERROR_OVERFLOW;
    }
    for (int dim = 0; dim < ndim; dim++)
        strides[dim] = packed[dim];
    return BC_OK;
}
