/* Correct, and promises nothing. Wherever several answers are right it gives another one than the
 * library, and it aborts on input that it was not to be given. */
#include <bufcheck/adapter.h>

#include <stdlib.h>
#include <string.h>

#ifndef LACKS
#define LACKS 0
#endif

static void require(int condition) {
    if (!condition)
        abort();
}

typedef struct array {
    bc_view view;
    ptrdiff_t shape[BC_MAX_NDIM], strides[BC_MAX_NDIM];
} array;

static int fill_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides, ptrdiff_t itemsize,
                        char order) {
    for (int k = 0; k < ndim; k++) {
        const int dim = order == 'F' ? k : ndim - 1 - k;
        strides[dim] = shape[dim] > 1 ? itemsize : 0;
        itemsize *= shape[dim] ? shape[dim] : 1;
    }
    return 0;
}

static void spell_out(array *a, const bc_view *view) {
    require(bc_validate(view) == BC_OK);
    require(!(LACKS & BC_LACKS_SUBOFFSETS) || !view->suboffsets);
    require(!(LACKS & BC_LACKS_NULL_STRIDES) || view->strides || view->ndim == 0);
    require(!(LACKS & BC_LACKS_UNALIGNED) || bc_has_whole_strides(view));
    a->view = *view;
    if (!view->shape && (view->ndim != 0 || view->len != view->itemsize)) {
        a->view.ndim = 1;
        a->view.itemsize = 1;
    }
    for (int dim = 0; dim < a->view.ndim; dim++)
        a->shape[dim] = view->shape ? view->shape[dim] : view->len;
    fill_strides(a->view.ndim, a->shape, a->strides, a->view.itemsize, 'C');
    for (int dim = 0; view->strides && dim < view->ndim; dim++) {
        a->strides[dim] = view->strides[dim];
        require(!(LACKS & BC_LACKS_NEGATIVE_STRIDES) || a->strides[dim] >= 0);
    }
}

static char *locate(const array *a, const ptrdiff_t *indices) {
    char *at = a->view.buf;
    for (int dim = 0; dim < a->view.ndim; dim++) {
        at += a->strides[dim] * indices[dim];
        if (a->view.suboffsets && a->view.suboffsets[dim] >= 0)
            at = *(char **)at + a->view.suboffsets[dim];
    }
    return at;
}

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    array a;
    spell_out(&a, view);
    return locate(&a, indices);
}

static int is_packed(const array *a, char order) {
    ptrdiff_t packed[BC_MAX_NDIM];
    fill_strides(a->view.ndim, a->shape, packed, a->view.itemsize, order);
    for (int dim = 0; dim < a->view.ndim; dim++) {
        if ((a->view.suboffsets && a->view.suboffsets[dim] >= 0) ||
            (a->view.len > 0 && a->shape[dim] > 1 && a->strides[dim] != packed[dim]))
            return 0;
    }
    return 1;
}

static int is_contiguous(const bc_view *view, char order) {
    array a;
    spell_out(&a, view);
    return ((order == 'C' || order == 'A') && is_packed(&a, 'C')) ||
           ((order == 'F' || order == 'A') && is_packed(&a, 'F'));
}

static char *nth_item(const array *a, ptrdiff_t rank, char order) {
    ptrdiff_t indices[BC_MAX_NDIM];
    for (int k = 0; k < a->view.ndim; k++) {
        const int dim = order == 'F' ? k : a->view.ndim - 1 - k;
        indices[dim] = rank % a->shape[dim];
        rank /= a->shape[dim];
    }
    return locate(a, indices);
}

/* Backwards, so that other items win a shared byte than in the oracle. */
static int transfer(const bc_view *view, char *bytes, ptrdiff_t len, char order, int writes_view) {
    array a;
    spell_out(&a, view);
    require(len == view->len && strchr("CFA", order) && !(writes_view && view->readonly));
    if (order == 'A')
        order = is_packed(&a, 'F') ? 'F' : 'C';
    const ptrdiff_t size = a.view.itemsize;
    for (ptrdiff_t rank = len ? len / size - 1 : -1; rank >= 0; rank--) {
        char *item = nth_item(&a, rank, order), *listed = bytes + rank * size;
        memcpy(writes_view ? item : listed, writes_view ? listed : item, (size_t)size);
    }
    return 0;
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    return transfer(src, out, len, order, 0);
}

static int from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    return transfer(dst, (char *)in, len, order, 1);
}

static int copy(const bc_view *dst, const bc_view *src) {
    array to, from;
    spell_out(&to, dst);
    spell_out(&from, src);
    require(dst->len == src->len && to.view.itemsize == from.view.itemsize && !dst->readonly);
    for (ptrdiff_t rank = 0; rank * to.view.itemsize < dst->len; rank++)
        memcpy(nth_item(&to, rank, 'F'), nth_item(&from, rank, 'F'), (size_t)to.view.itemsize);
    return 0;
}

static ptrdiff_t size_from_format(const char *format) {
    require(bc_size_from_format(format) >= 0);
    require(!(LACKS & BC_LACKS_EXTENDED_FORMATS) || !strpbrk(format, "^TXZO&(:guwt"));
    return bc_size_from_format(format);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "plain",
        .lacks = LACKS,
        .get_pointer = get_pointer,
        .is_contiguous = is_contiguous,
        .to_contiguous = to_contiguous,
        .from_contiguous = from_contiguous,
        .copy = copy,
        .fill_contiguous_strides = fill_strides,
        .size_from_format = size_from_format,
    };
    return &adapter;
}
