/* A to_contiguous with a mistake that real code has had: its fast path asks whether the view is
 * packed in either order, and not in the order that was asked for. -DFIXED corrects it.
 *
 *     bufcheck fuzz --adapter examples/either_order.c
 */
#include <bufcheck/adapter.h>

#include <string.h>

/* The dimension that is `k`th from the one whose index changes fastest. */
static int nth_fastest(const bc_view *view, int k, char order) {
    return order == 'F' ? k : view->ndim - 1 - k;
}

static int is_packed(const bc_view *view, char order) {
    ptrdiff_t step = view->itemsize;
    for (int k = 0; k < view->ndim; k++) {
        const int dim = nth_fastest(view, k, order);
        if (view->shape[dim] > 1 && view->strides[dim] != step)
            return 0;
        step *= view->shape[dim];
    }
    return 1;
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    if (order == 'A')
        order = is_packed(src, 'F') ? 'F' : 'C';
#ifdef FIXED
    const int in_one_piece = is_packed(src, order);
#else
    const int in_one_piece = is_packed(src, 'C') || is_packed(src, 'F');
#endif
    if (in_one_piece) {
        memcpy(out, src->buf, (size_t)len);
        return 0;
    }
    for (ptrdiff_t done = 0; done < len; done += src->itemsize) {
        const char *item = src->buf;
        ptrdiff_t rank = done / src->itemsize;
        for (int k = 0; k < src->ndim; k++) {
            const int dim = nth_fastest(src, k, order);
            item += rank % src->shape[dim] * src->strides[dim];
            rank /= src->shape[dim];
        }
        memcpy((char *)out + done, item, (size_t)src->itemsize);
    }
    return 0;
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "either_order",
        .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NULL_STRIDES,
        .to_contiguous = to_contiguous,
    };
    return &adapter;
}
