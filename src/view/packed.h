/* Contiguity in one pass over a view's own arrays, for the calls where nanoseconds count. */
#ifndef BC_PACKED_H
#define BC_PACKED_H

#include "checked.h"

#include <bufcheck/buffer.h>

/* Keeps a large stack frame out of its caller's quick path. */
#if defined(__GNUC__)
#define BCI_OUT_OF_LINE __attribute__((noinline))
#else
#define BCI_OUT_OF_LINE
#endif

/* Whether the view has bytes and leaves nothing to the protocol's defaults. It may be invalid. */
static inline bool bci_is_spelt_out(const bc_view *view) {
    return view && view->strides && view->shape && view->len > 0;
}

static inline bool bci_packs(const bc_view *view, ptrdiff_t dim, ptrdiff_t end, ptrdiff_t outward) {
    ptrdiff_t step = view->itemsize;
    for (; dim != end; dim += outward) {
        const ptrdiff_t extent = view->shape[dim];
        if (extent > 1 ? view->strides[dim] != step || scale_overflows(step, extent, &step)
                       : extent < 1)
            return false;
    }
    return step == view->len && view->buf && !view->suboffsets;
}

/* Whether a view that is spelt out is valid, and packed in this order. */
static inline bool bci_is_packed(const bc_view *view, char order) {
    if ((unsigned)view->ndim > BC_MAX_NDIM)
        return false;
    if (order == 'C')
        return bci_packs(view, view->ndim - 1, -1, -1);
    if (order == 'A' && bci_packs(view, view->ndim - 1, -1, -1))
        return true;
    return (order == 'A' || order == 'F') && bci_packs(view, 0, view->ndim, 1);
}

#endif
