/* Views of all the items. */
#include "object/object.h"
#include "view/indirection.h"

#include <stdint.h>

int bc_borrow(bc_exporter **out, const bc_view *memory) {
    bci_draft draft;
    return bci_draft_finish(&draft, bci_draft_of_view(&draft, memory), out);
}

int bc_memoryview(bc_exporter **out, bc_exporter *base) {
    bci_draft draft;
    return bci_draft_finish(&draft, bci_draft_of_exporter(&draft, base), out);
}

int bc_to_readonly(bc_exporter **out, bc_exporter *base) {
    bci_draft draft;
    const int status = bci_draft_of_exporter(&draft, base);
    draft.memory.readonly = 1;
    return bci_draft_finish(&draft, status, out);
}

static int permute(bci_draft *draft, const int *axes) {
    const int ndim = draft->memory.ndim;
    if (bci_has_pointers(ndim, draft->suboffsets))
        return BC_ERROR_INDIRECT;
    ptrdiff_t shape[BC_MAX_NDIM], strides[BC_MAX_NDIM];
    uint64_t taken = 0;
    for (int dim = 0; dim < ndim; dim++) {
        const int axis = axes ? axes[dim] : ndim - 1 - dim;
        if (axis < 0 || axis >= ndim || (taken >> axis & 1))
            return BC_ERROR_AXIS;
        taken |= (uint64_t)1 << axis;
        shape[dim] = draft->shape[axis];
        strides[dim] = draft->strides[axis];
    }
    for (int dim = 0; dim < ndim; dim++) {
        draft->shape[dim] = shape[dim];
        draft->strides[dim] = strides[dim];
    }
    return BC_OK;
}

int bc_transpose(bc_exporter **out, bc_exporter *base, const int *axes) {
    bci_draft draft;
    const int status = bci_draft_of_exporter(&draft, base);
    return bci_draft_finish(&draft, status < 0 ? status : permute(&draft, axes), out);
}

static bool is_packed(const bci_draft *draft, char order) {
    bc_view direct = draft->memory;
    direct.suboffsets = NULL;
    return !bci_has_pointers(direct.ndim, draft->suboffsets) && bc_is_contiguous(&direct, order);
}

static int recast(bci_draft *draft, const char *format, int ndim, const ptrdiff_t *shape) {
    const ptrdiff_t len = draft->memory.len, itemsize = bc_size_from_format(format);
    if (itemsize < 0)
        return (int)itemsize;
    if (!is_packed(draft, 'C'))
        return BC_ERROR_NOT_CONTIGUOUS;
    const ptrdiff_t count = itemsize ? len / itemsize : 0;
    draft->memory.format = format ? format : "B";
    const int status =
        bci_draft_pack(draft, itemsize, ndim, !shape && ndim == 1 ? &count : shape, 'C');
    return status == BC_OK && draft->memory.len != len ? BC_ERROR_LEN : status;
}

int bc_cast(bc_exporter **out, bc_exporter *base, const char *format, int ndim,
            const ptrdiff_t *shape) {
    bci_draft draft;
    const int status = bci_draft_of_exporter(&draft, base);
    return bci_draft_finish(&draft, status < 0 ? status : recast(&draft, format, ndim, shape), out);
}

static int copy_packed(bc_exporter **out, const bc_view *memory, char order) {
    bc_exporter *copy;
    int status = bci_new_packed(&copy, memory, order);
    if (status < 0)
        return status;
    status = bc_copy(&bci_object_of(copy)->memory, memory);
    if (status < 0) {
        bc_free(copy);
        return status;
    }
    *out = copy;
    return 1;
}

int bc_get_contiguous(bc_exporter **out, bc_exporter *base, char order) {
    if (order != 'C' && order != 'F' && order != 'A')
        return BC_ERROR_ORDER;
    bci_draft draft;
    int status = bci_draft_of_exporter(&draft, base);
    if (status < 0 || !out || is_packed(&draft, order))
        return bci_draft_finish(&draft, status, out);
    status = copy_packed(out, &draft.memory, order);
    bci_draft_drop(&draft);
    return status;
}
