#include "checked.h"
#include "view/layout.h"
#include "view/packed.h"

/* A view that is empty or has no strides is packed in C order, if it is valid at all. */
BCI_OUT_OF_LINE static int is_packed_by_default(const bc_view *view, char order) {
    bci_layout layout;
    if (bci_layout_of_view(&layout, view) < 0 || layout.suboffsets)
        return 0;
    int long_dims = 0;
    for (int dim = 0; dim < layout.ndim; dim++)
        long_dims += layout.shape[dim] > 1;
    return order == 'C' || order == 'A' || (order == 'F' && (layout.len == 0 || long_dims <= 1));
}

int bc_is_contiguous(const bc_view *view, char order) {
    return bci_is_spelt_out(view) ? bci_is_packed(view, order) : is_packed_by_default(view, order);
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
