/* A view that has been validated, with the protocol's defaults spelt out. */
#ifndef BC_LAYOUT_H
#define BC_LAYOUT_H

#include <bufcheck/buffer.h>

#include <stdbool.h>
#include <string.h>

/* The bytes from `low` up to `high` around an origin: low <= 0 <= high. */
typedef struct bci_reach {
    ptrdiff_t low, high;
} bci_reach;

/* Dimensions before `outer` end in a pointer to follow. The rest stride within one row:
 *
 *     shape (2, 3), suboffsets (4, -1), outer 1
 *
 *     buf -> [ptr] -> ....abc     row 0 starts 4 bytes past its pointer
 *            [ptr] -> ....def
 *
 * A direct view has outer 0 and one row. A layout may point into itself, so it is never copied. */
typedef struct bci_layout {
    char *buf;
    ptrdiff_t len, itemsize;
    int ndim, outer;
    const ptrdiff_t *shape, *strides, *suboffsets;
    bci_reach top, row; /* around buf, and around each row's origin; zero if len is 0 */
    ptrdiff_t packed_strides[BC_MAX_NDIM];
} bci_layout;

int bci_layout_of_view(bci_layout *layout, const bc_view *view);

/* The items of the non-empty `model`, packed at `buf`. */
void bci_layout_packed(bci_layout *layout, const bci_layout *model, void *buf, bool fortran);

/* Itemsize times the extents, or a status. */
ptrdiff_t bci_shape_len(int ndim, const ptrdiff_t *shape, ptrdiff_t itemsize);

static inline bool bci_is_flat(const bc_view *view) {
    return !view->shape && (view->ndim != 0 || view->len != view->itemsize);
}

/* Moves to `index` along one dimension. The pointer found there may be unaligned. */
static inline char *bci_step(char *at, ptrdiff_t index, const ptrdiff_t *strides,
                             const ptrdiff_t *suboffsets, int dim) {
    at += index * strides[dim];
    if (suboffsets && suboffsets[dim] >= 0) {
        char *row;
        memcpy(&row, at, sizeof row);
        return row + suboffsets[dim];
    }
    return at;
}

#endif
