/* Views of some of the items: slicing and indexing. */
#include "checked.h"
#include "object/object.h"
#include "view/layout.h"

/* Makes `index` the first element of a dimension. Below a pointer the shift cannot go into buf, so
 * it goes into the suboffset that is added once that pointer is followed:
 *
 *     buf -> [ptr] -> abcd     suboffsets (0, -1)
 *            [ptr] -> efgh     [:, 2:] has the same buf, and suboffsets (2, -1)
 */
static int start_at(bci_draft *draft, int dim, ptrdiff_t index) {
    const ptrdiff_t shift = index * draft->strides[dim];
    int above = dim - 1;
    while (above >= 0 && draft->suboffsets[above] < 0)
        above--;
    if (above < 0) {
        draft->memory.buf = (char *)draft->memory.buf + shift;
        return BC_OK;
    }
    if (add_overflows(draft->suboffsets[above], shift, &draft->suboffsets[above]))
        return BC_ERROR_OVERFLOW;
    return draft->suboffsets[above] < 0 ? BC_ERROR_INDIRECT : BC_OK;
}

static void set_extent(bci_draft *draft, int dim, ptrdiff_t extent) {
    if (draft->memory.len > 0)
        draft->memory.len = draft->memory.len / draft->shape[dim] * extent;
    draft->shape[dim] = extent;
}

/* A backward slice stops at -1, before the first item. */
static ptrdiff_t clamp(ptrdiff_t bound, ptrdiff_t extent, bool backward) {
    if (bound < 0)
        return bound < -extent ? -(ptrdiff_t)backward : bound + extent;
    return bound >= extent ? extent - backward : bound;
}

int bci_draft_slice(bci_draft *draft, int dim, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    if (dim < 0 || dim >= draft->memory.ndim)
        return BC_ERROR_AXIS;
    if (step == 0)
        return BC_ERROR_STEP;
    const bool backward = step < 0;
    start = clamp(start, draft->shape[dim], backward);
    stop = clamp(stop, draft->shape[dim], backward);
    const bool empty = backward ? stop >= start : stop <= start;
    set_extent(draft, dim, empty ? 0 : (stop - start + (backward ? 1 : -1)) / step + 1);
    if (draft->memory.len == 0)
        return BC_OK;
    const int status = start_at(draft, dim, start);
    /* A step that takes one item may be too long to multiply by. */
    if (draft->shape[dim] > 1)
        draft->strides[dim] *= step;
    return status;
}

/* The dimension has one element left. If that is a pointer, someone still has to follow it. */
static int pass_pointer_on(bci_draft *draft, int dim) {
    if (draft->suboffsets[dim] < 0 || draft->memory.len == 0)
        return BC_OK;
    if (dim == 0)
        draft->memory.buf = bci_step(draft->memory.buf, 0, draft->strides, draft->suboffsets, 0);
    else if (draft->suboffsets[dim - 1] < 0)
        draft->suboffsets[dim - 1] = draft->suboffsets[dim];
    else
        return BC_ERROR_INDIRECT;
    return BC_OK;
}

static int fix_index(bci_draft *draft, int dim, ptrdiff_t index) {
    if (dim < 0 || dim >= draft->memory.ndim)
        return BC_ERROR_AXIS;
    if (index < -draft->shape[dim] || index >= draft->shape[dim])
        return BC_ERROR_INDEX;
    const ptrdiff_t start = index < 0 ? index + draft->shape[dim] : index;
    int status = bci_draft_slice(draft, dim, start, start + 1, 1);
    if (status == BC_OK)
        status = pass_pointer_on(draft, dim);
    draft->memory.ndim--;
    for (; dim < draft->memory.ndim; dim++) {
        draft->shape[dim] = draft->shape[dim + 1];
        draft->strides[dim] = draft->strides[dim + 1];
        draft->suboffsets[dim] = draft->suboffsets[dim + 1];
    }
    return status;
}

int bc_slice(bc_exporter **out, bc_exporter *base, int dim, ptrdiff_t start, ptrdiff_t stop,
             ptrdiff_t step) {
    bci_draft draft;
    int status = bci_draft_of_exporter(&draft, base);
    if (status == BC_OK)
        status = bci_draft_slice(&draft, dim, start, stop, step);
    return bci_draft_finish(&draft, status, out);
}

int bc_index(bc_exporter **out, bc_exporter *base, int dim, ptrdiff_t index) {
    bci_draft draft;
    const int status = bci_draft_of_exporter(&draft, base);
    return bci_draft_finish(&draft, status < 0 ? status : fix_index(&draft, dim, index), out);
}
