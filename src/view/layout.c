#include "view/layout.h"

#include "checked.h"

ptrdiff_t bci_shape_len(int ndim, const ptrdiff_t *shape, ptrdiff_t itemsize) {
    if (itemsize < 0)
        return BC_ERROR_ITEMSIZE;
    ptrdiff_t len = itemsize;
    bool empty = false, overflow = false;
    for (int dim = 0; dim < ndim; dim++) {
        if (shape[dim] < 0)
            return BC_ERROR_EXTENT;
        empty |= shape[dim] == 0;
        overflow |= scale_overflows(len, shape[dim], &len);
    }
    if (empty)
        return 0;
    return overflow ? BC_ERROR_OVERFLOW : len;
}

static void pack_strides(bci_layout *layout, bool fortran) {
    /* Starting from 0 keeps the vast extents that an empty view may have from overflowing. */
    ptrdiff_t step = layout->len ? layout->itemsize : 0;
    for (int k = 0; k < layout->ndim; k++) {
        const int dim = fortran ? k : layout->ndim - 1 - k;
        layout->packed_strides[dim] = step;
        step *= layout->shape[dim];
    }
    layout->strides = layout->packed_strides;
    layout->top = layout->row = (bci_reach){0, layout->len};
}

static bool closing_overflows(bci_reach *reach, ptrdiff_t element_size) {
    return add_overflows(reach->high, element_size, &reach->high) ||
           reach->high > PTRDIFF_MAX + reach->low;
}

static int measure_reach(bci_layout *layout) {
    bci_reach reach = {0, 0};
    for (int dim = 0; dim < layout->ndim; dim++) {
        ptrdiff_t travel;
        if (scale_overflows(layout->strides[dim], layout->shape[dim] - 1, &travel))
            return BC_ERROR_OVERFLOW;
        if (travel < 0 ? add_overflows(reach.low, travel, &reach.low)
                       : add_overflows(reach.high, travel, &reach.high))
            return BC_ERROR_OVERFLOW;
        if (layout->suboffsets && layout->suboffsets[dim] >= 0) {
            if (closing_overflows(&reach, sizeof(char *)))
                return BC_ERROR_OVERFLOW;
            if (layout->outer == 0)
                layout->top = reach;
            layout->outer = dim + 1;
            reach = (bci_reach){0, 0};
        }
    }
    if (closing_overflows(&reach, layout->itemsize))
        return BC_ERROR_OVERFLOW;
    layout->row = reach;
    if (layout->outer == 0)
        layout->top = reach;
    return BC_OK;
}

int bci_layout_of_view(bci_layout *layout, const bc_view *view) {
    if (!view)
        return BC_ERROR_NULL;
    if (view->ndim < 0 || view->ndim > BC_MAX_NDIM)
        return BC_ERROR_NDIM;
    if ((view->strides && !view->shape) || (view->suboffsets && !view->strides))
        return BC_ERROR_ARRAYS;
    if (view->itemsize < 0)
        return BC_ERROR_ITEMSIZE;
    if (view->len < 0)
        return BC_ERROR_LEN;

    const bool flat = bci_is_flat(view);
    layout->buf = view->buf;
    layout->len = view->len;
    layout->itemsize = flat ? 1 : view->itemsize;
    layout->ndim = flat ? 1 : view->ndim;
    layout->outer = 0;
    layout->shape = flat ? &layout->len : view->shape;
    layout->strides = view->strides;
    layout->suboffsets = view->suboffsets;

    const ptrdiff_t len = bci_shape_len(layout->ndim, layout->shape, layout->itemsize);
    if (len < 0)
        return (int)len;
    if (len != view->len)
        return BC_ERROR_LEN;
    if (len > 0 && !view->buf)
        return BC_ERROR_NULL;
    if (!view->strides)
        pack_strides(layout, false);
    else if (len == 0)
        layout->top = layout->row = (bci_reach){0, 0};
    else
        return measure_reach(layout);
    return BC_OK;
}

void bci_layout_packed(bci_layout *layout, const bci_layout *model, void *buf, bool fortran) {
    layout->buf = buf;
    layout->len = model->len;
    layout->itemsize = model->itemsize;
    layout->ndim = model->ndim;
    layout->outer = 0;
    layout->shape = model->shape;
    layout->suboffsets = NULL;
    pack_strides(layout, fortran);
}
