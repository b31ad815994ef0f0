/* Presents gather() as to_contiguous. Fortran order is C order with the dimensions reversed. */
#include "gather.h"

#include <bufcheck/adapter.h>

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    const int fortran = order == 'F' || (order == 'A' && bc_is_contiguous(src, 'F'));
    ptrdiff_t shape[BC_MAX_NDIM], strides[BC_MAX_NDIM];
    for (int dim = 0; dim < src->ndim; dim++) {
        const int from = fortran ? src->ndim - 1 - dim : dim;
        shape[dim] = src->shape[from];
        strides[dim] = src->strides[from];
    }
    if (len > 0)
        gather(out, src->buf, src->ndim, shape, strides, (size_t)src->itemsize);
    return 0;
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "gather",
        .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NULL_STRIDES,
        .to_contiguous = to_contiguous,
    };
    return &adapter;
}
