#include "support.h"

bc_view view_of(void *buf, ptrdiff_t itemsize, int ndim, ptrdiff_t *shape, ptrdiff_t *strides) {
    bc_view view = {.buf = buf, .len = itemsize, .itemsize = itemsize, .ndim = ndim};
    view.shape = shape;
    view.strides = strides;
    for (int dim = 0; dim < ndim; dim++)
        view.len *= shape[dim];
    return view;
}

bk_case random_case(const bk_target *target, const bk_abilities *abilities, uint64_t number) {
    uint8_t bytes[BK_RANDOM_INPUT];
    bk_random_input(bytes, target, 0, number);
    bk_case c;
    bk_decode(&c, target, abilities, bytes, sizeof bytes);
    return c;
}
