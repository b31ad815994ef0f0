/* Answers a request: refuses what the memory is not, and leaves out what was not asked for. */
#include "view/indirection.h"

#include <bufcheck/exporter.h>

static bool asks(int flags, int flag) {
    return (flags & flag) == flag;
}

static bool has_contiguity(const bc_view *memory, int flags) {
    const bool c = bc_is_contiguous(memory, 'C'), fortran = bc_is_contiguous(memory, 'F');
    if (!c && (asks(flags, BC_C_CONTIGUOUS) || !asks(flags, BC_STRIDES)))
        return false;
    if (!fortran && asks(flags, BC_F_CONTIGUOUS))
        return false;
    return c || fortran || !asks(flags, BC_ANY_CONTIGUOUS);
}

static int refusal(const bc_view *memory, int flags) {
    if (memory->readonly && asks(flags, BC_WRITABLE))
        return BC_ERROR_READONLY;
    if (memory->suboffsets && !asks(flags, BC_INDIRECT))
        return BC_ERROR_INDIRECT;
    if (!has_contiguity(memory, flags))
        return BC_ERROR_NOT_CONTIGUOUS;
    if (asks(flags, BC_FORMAT) && !asks(flags, BC_ND))
        return BC_ERROR_REQUEST;
    if (asks(flags, BC_FORMAT) && !memory->format && memory->itemsize != 1)
        return BC_ERROR_INCOMPLETE;
    return BC_OK;
}

int bc_answer_request(bc_view *view, bc_exporter *exporter, const bc_view *memory, int flags) {
    int status = view ? bc_validate(memory) : BC_ERROR_NULL;
    if (status < 0)
        return status;
    if (memory->ndim > 0 ? !memory->strides : memory->len != memory->itemsize)
        return BC_ERROR_INCOMPLETE;
    bc_view answer = *memory;
    if (!bci_has_pointers(answer.ndim, answer.suboffsets))
        answer.suboffsets = NULL;
    status = refusal(&answer, flags);
    if (status < 0)
        return status;

    answer.obj = exporter;
    if (!asks(flags, BC_FORMAT))
        answer.format = NULL;
    else if (!answer.format)
        answer.format = "B";
    if (!asks(flags, BC_STRIDES) || answer.ndim == 0)
        answer.strides = NULL;
    if (!asks(flags, BC_ND) || answer.ndim == 0)
        answer.shape = NULL;
    if (!asks(flags, BC_ND))
        answer.ndim = 1;
    *view = answer;
    return BC_OK;
}

int bc_fill_info(bc_view *view, bc_exporter *exporter, void *buf, ptrdiff_t len, int readonly,
                 int flags) {
    if (!view || (len > 0 && !buf))
        return BC_ERROR_NULL;
    if (len < 0)
        return BC_ERROR_LEN;
    if (readonly && asks(flags, BC_WRITABLE))
        return BC_ERROR_READONLY;
    *view = (bc_view){.buf = buf,
                      .obj = exporter,
                      .len = len,
                      .itemsize = 1,
                      .readonly = readonly != 0,
                      .ndim = 1,
                      .format = asks(flags, BC_FORMAT) ? "B" : NULL,
                      .shape = asks(flags, BC_ND) ? &view->len : NULL,
                      .strides = asks(flags, BC_STRIDES) ? &view->itemsize : NULL};
    return BC_OK;
}
