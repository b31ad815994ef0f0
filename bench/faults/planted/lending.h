/* Requests, slices and releases. The library gives the right answer, and each fault spoils it. */
#ifndef PLANTED_LENDING_H
#define PLANTED_LENDING_H

#include "faults.h"

#include <bufcheck/objects.h>

static bool asks(int flags, int flag) {
    return (flags & flag) == flag;
}

/* The request that a faulty exporter answers in place of the one that was made. */
static int misread_request(int flags, const bc_view *memory) {
    if (FAULT(simple_request_granted_on_strides) && !asks(flags, BC_ND))
        return flags | BC_STRIDES;
    if (FAULT(contiguity_request_unchecked) && asks(flags, BC_F_CONTIGUOUS))
        return (flags & ~BC_F_CONTIGUOUS) | BC_STRIDES;
    if (FAULT(any_request_means_both) && asks(flags, BC_ANY_CONTIGUOUS))
        return flags | BC_C_CONTIGUOUS | (BC_F_CONTIGUOUS & ~BC_STRIDES);
    return FAULT(immutable_granted_writable) && memory->readonly ? flags & ~BC_WRITABLE : flags;
}

static int answer_request(bc_view *view, const bc_view *memory, int flags) {
    static ptrdiff_t direct[BC_MAX_NDIM];
    const int status = bc_answer_request(view, NULL, memory, misread_request(flags, memory));
    if (status != 0)
        return status;
    if (FAULT(no_shape_for_nd) && !asks(flags, BC_STRIDES))
        view->shape = NULL;
    if (FAULT(no_strides_when_packed) && bc_is_contiguous(view, 'C'))
        view->strides = NULL;
    if (FAULT(itemsize_from_len) && view->shape && view->len == 0)
        view->itemsize = 0;
    if (FAULT(record_exported_as_bytes) && view->format && strchr(view->format, '{'))
        view->format = "B";
    if (FAULT(negative_suboffsets_exported) && asks(flags, BC_INDIRECT) && view->strides &&
        !view->suboffsets)
        view->suboffsets = memset(direct, 0xff, sizeof direct);
    return 0;
}

static int slice(bc_view *view, const bc_view *memory, int dim, ptrdiff_t start, ptrdiff_t stop,
                 ptrdiff_t step) {
    bc_exporter *base = NULL, *result;
    bc_borrow(&base, memory);
    int status = bc_slice(&result, base, dim, start, stop, step);
    bc_free(base);
    if (status < 0 || (status = bc_get_buffer(result, view, BC_FULL_RO)) < 0)
        return status;
    if (FAULT(slice_keeps_parent_shape) && memory->shape)
        view->shape = memory->shape;
    if (FAULT(slice_start_unscaled) && memory->ndim == 1 && !memory->suboffsets && start > 0 &&
        step > 0 && view->len > 0)
        view->buf = (char *)memory->buf + start * view->itemsize;
    return 0;
}

static void release(bc_view *view) {
    bc_exporter *object = view->obj;
    if (FAULT(never_released))
        return;
    bc_release(view);
    bc_free(object);
}

#endif
