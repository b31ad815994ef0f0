#include "view/layout.h"

#include <stdint.h>

int bc_validate(const bc_view *view) {
    bci_layout layout;
    return bci_layout_of_view(&layout, view);
}

int bc_validate_bounds(const bc_view *view, const void *block, ptrdiff_t size) {
    bci_layout layout;
    const int status = bci_layout_of_view(&layout, view);
    if (status < 0)
        return status;
    if (size < 0)
        return BC_ERROR_BOUNDS;
    if (layout.len == 0)
        return BC_OK;
    /* A buf before the block wraps around to a vast offset. */
    const uintptr_t offset = (uintptr_t)layout.buf - (uintptr_t)block;
    if (offset > (uintptr_t)size)
        return BC_ERROR_BOUNDS;
    const ptrdiff_t before = (ptrdiff_t)offset, after = size - before;
    return -layout.top.low <= before && layout.top.high <= after ? BC_OK : BC_ERROR_BOUNDS;
}

int bc_has_whole_strides(const bc_view *view) {
    bci_layout layout;
    if (bci_layout_of_view(&layout, view) < 0)
        return 0;
    for (int dim = layout.outer; layout.len > 0 && dim < layout.ndim; dim++) {
        if (layout.shape[dim] > 1 && layout.strides[dim] % layout.itemsize != 0)
            return 0;
    }
    return 1;
}
