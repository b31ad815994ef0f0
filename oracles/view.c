#include "oracle.h"

/* With no shape, a view is one item if its fields say so, and otherwise len bytes. */
static bool is_plain_bytes(const oracle_view *view) {
    return !view->shape && !(view->ndim == 0 && view->len == view->itemsize);
}

int oracle_ndim(const oracle_view *view) {
    return is_plain_bytes(view) ? 1 : view->ndim;
}

int64_t oracle_extent(const oracle_view *view, int dim) {
    return view->shape ? view->shape[dim] : view->len;
}

int64_t oracle_itemsize(const oracle_view *view) {
    return is_plain_bytes(view) ? 1 : view->itemsize;
}

int64_t oracle_item_count(const oracle_view *view) {
    return view->len == 0 ? 0 : view->len / oracle_itemsize(view);
}

bool oracle_is_indirect(const oracle_view *view) {
    for (int dim = 0; dim < view->ndim; dim++) {
        if (oracle_holds_pointers(view, dim))
            return true;
    }
    return false;
}

int64_t oracle_rank_of_first_step(const oracle_view *view, char order, int dim) {
    int64_t rank = 1;
    for (int other = 0; other < oracle_ndim(view); other++) {
        if (order == 'F' ? other < dim : other > dim)
            rank *= oracle_extent(view, other);
    }
    return rank;
}

/* The index is the rank written in digits whose bases are the extents. */
void oracle_index_at(const oracle_view *view, char order, int64_t rank, int64_t *index) {
    const int ndim = oracle_ndim(view);
    for (int digit = 0; digit < ndim; digit++) {
        const int dim = order == 'F' ? digit : ndim - 1 - digit;
        const int64_t base = oracle_extent(view, dim);
        index[dim] = rank % base;
        rank /= base;
    }
}

/* No strides means C layout: one step skips all that the later dimensions hold. */
int64_t oracle_stride(const oracle_view *view, int dim) {
    if (view->strides)
        return view->strides[dim];
    return oracle_rank_of_first_step(view, 'C', dim) * oracle_itemsize(view);
}

oracle_address oracle_item(const oracle_memory *memory, const oracle_view *view,
                           const int64_t *index) {
    oracle_address at = view->buf;
    for (int dim = 0; dim < oracle_ndim(view); dim++) {
        if (index[dim] != 0)
            at.offset += index[dim] * oracle_stride(view, dim);
        at = oracle_enter(memory, view, dim, at);
    }
    return at;
}

oracle_address oracle_item_at(const oracle_memory *memory, const oracle_view *view, char order,
                              int64_t rank) {
    int64_t index[ORACLE_MAX_NDIM];
    oracle_index_at(view, order, rank, index);
    return oracle_item(memory, view, index);
}

static bool fits_from(const oracle_view *view, int dim, int64_t offset, int64_t start,
                      int64_t end) {
    if (dim > 0 && oracle_holds_pointers(view, dim - 1))
        return start <= offset && offset + (int64_t)sizeof(void *) <= end;
    if (dim == oracle_ndim(view))
        return start <= offset && offset + oracle_itemsize(view) <= end;
    for (int64_t i = 0; i < oracle_extent(view, dim); i++) {
        if (!fits_from(view, dim + 1, offset + i * oracle_stride(view, dim), start, end))
            return false;
    }
    return true;
}

bool oracle_fits(const oracle_view *view, int64_t start, int64_t end) {
    return view->len == 0 || fits_from(view, 0, view->buf.offset, start, end);
}
