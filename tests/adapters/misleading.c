/* The library's requests, views of views and lending, with the one fault that MISDEED names. */
// NOLINTBEGIN(bugprone-suspicious-include)
#define bufcheck_adapter honest_adapter
#include "../../fuzzers/adapters/library.c"
#undef bufcheck_adapter
// NOLINTEND(bugprone-suspicious-include)

#include <stdlib.h>
#include <string.h>

static int does(const char *misdeed) {
    const char *chosen = getenv("MISDEED");
    return chosen && strcmp(chosen, misdeed) == 0;
}

static int bad_answer_request(bc_view *view, const bc_view *memory, int flags) {
    if (does("ignores-writable"))
        flags &= ~BC_WRITABLE;
    if (does("any-bit-counts") && (flags & BC_F_CONTIGUOUS & ~BC_ND))
        flags |= BC_F_CONTIGUOUS;
    const bc_view before = *view;
    const int status = answer_request(view, memory, flags);
    if (status == 0 && does("always-strides"))
        view->strides = memory->strides;
    if (status == 0 && does("forgets-suboffsets"))
        view->suboffsets = before.suboffsets;
    return status;
}

static int bad_fill_info(bc_view *view, void *buf, ptrdiff_t len, int readonly, int flags) {
    return fill_info(view, buf, len,
                     does("hides-readonly") ? readonly && (flags & BC_WRITABLE) : readonly, flags);
}

static int bad_slice(bc_view *view, const bc_view *base, int dim, ptrdiff_t start, ptrdiff_t stop,
                     ptrdiff_t step) {
    if (does("unsupported"))
        return BC_UNSUPPORTED;
    const int status = slice(view, base, dim, start, stop, step);
    if (status == 0 && does("keeps-len"))
        view->len = base->len;
    if (status == 0 && does("keeps-stride") && base->strides)
        view->strides[dim] = base->strides[dim];
    /* The shift belongs in a suboffset. */
    for (int above = 0; status == 0 && does("shifts-buf") && view->suboffsets && above < dim;
         above++) {
        view->buf = (char *)view->buf + (view->suboffsets[above] - base->suboffsets[above]) *
                                            (base->suboffsets[above] >= 0);
        view->suboffsets[above] = base->suboffsets[above];
    }
    return status;
}

static int bad_index(bc_view *view, const bc_view *base, int dim, ptrdiff_t index) {
    if (does("one-past-the-end") && dim >= 0 && dim < base->ndim && index == base->shape[dim])
        index = 0;
    return fix_index(view, base, dim, index);
}

static int bad_transpose(bc_view *view, const bc_view *base, const int *axes) {
    int inverse[BC_MAX_NDIM] = {0};
    const int status = transpose(view, base, axes);
    if (status < 0 || !does("inverse-axes"))
        return status;
    release(view);
    for (int dim = 0; dim < base->ndim; dim++)
        inverse[axes[dim]] = dim;
    return transpose(view, base, inverse);
}

static int bad_cast(bc_view *view, const bc_view *base, const char *format, int ndim,
                    const ptrdiff_t *shape) {
    const int status = cast(view, base, format, ndim, shape);
    if (status == 0 && does("fortran-cast"))
        bc_fill_contiguous_strides(ndim, shape, view->strides, view->itemsize, 'F');
    if (status == 0 && does("keeps-format") && base->format)
        view->format = base->format;
    return status;
}

static int bad_to_readonly(bc_view *view, const bc_view *base) {
    const int status = to_readonly(view, base);
    view->readonly = does("stays-writable") ? base->readonly : view->readonly;
    return status;
}

static int bad_get_contiguous(bc_view *view, const bc_view *base, char order) {
    const int status =
        get_contiguous(view, base, (char)(does("needless-copy") && order == 'A' ? 'C' : order));
    if (status >= 0 && does("short-copy") && view->buf != base->buf && view->len > 20)
        ((char *)view->buf)[view->len - 1] ^= 1;
    return status;
}

static void bad_release(bc_view *view) {
    if (!does("never-releases"))
        release(view);
}

static int bad_assign_slice(const bc_view *dst, int dim, ptrdiff_t start, ptrdiff_t stop,
                            ptrdiff_t step, const bc_view *src) {
    bc_view relabelled = *src;
    relabelled.format = does("ignores-formats") ? dst->format : src->format;
    const int status = assign_slice(dst, dim, start, stop, step, &relabelled);
    if (status == 0 && does("writes-the-first-too") && start > 0)
        assign_slice(dst, dim, 0, 1, 1, src);
    return status;
}

static int bad_copy_to_object(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    return copy_to_object(dst, in, len, (char)(does("ignores-order") ? 'C' : order));
}

static void *bad_slice_object(void *object, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    if (!does("slice-holds-nothing"))
        return slice_object(object, start, stop, step);
    bc_view view;
    bc_get_buffer(object, &view, BC_FULL_RO);
    bc_exporter *loose = borrow(&view);
    bc_release(&view);
    void *result = slice_object(loose, start, stop, step);
    bc_free(loose);
    return result;
}

static int bad_get_buffer(void *object, bc_view *view, int flags) {
    const int status = get_buffer(object, view, flags);
    static bc_view forgotten;
    if (status < 0 && does("refusal-counts"))
        get_buffer(object, &forgotten, BC_FULL_RO);
    return status;
}

static int bad_resize_bytes(void *bytes, ptrdiff_t len) {
    if (does("resize-forgets"))
        resize_bytes(bytes, 0);
    return resize_bytes(bytes, len);
}

BC_API const bc_adapter *bufcheck_adapter(void);

const bc_adapter *bufcheck_adapter(void) {
    static bc_adapter adapter;
    adapter = *honest_adapter();
    adapter.name = "misleading";
    adapter.answer_request = bad_answer_request;
    adapter.fill_info = bad_fill_info;
    adapter.slice = bad_slice;
    adapter.index = bad_index;
    adapter.transpose = bad_transpose;
    adapter.cast = bad_cast;
    adapter.to_readonly = bad_to_readonly;
    adapter.get_contiguous = bad_get_contiguous;
    adapter.release = bad_release;
    adapter.assign_slice = bad_assign_slice;
    adapter.copy_to_object = bad_copy_to_object;
    adapter.slice_object = bad_slice_object;
    adapter.get_buffer = bad_get_buffer;
    adapter.resize_bytes = bad_resize_bytes;
    return &adapter;
}
