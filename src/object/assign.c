/* Slice assignment. */
#include "object/object.h"

#include <bufcheck/format.h>

#include <string.h>

static int match_formats(const char *a, const char *b) {
    if (strcmp(a, b) == 0)
        return BC_OK;
    bc_format *left = NULL, *right = NULL;
    int status = bc_format_parse(&left, a, 0, NULL);
    if (status == BC_OK)
        status = bc_format_parse(&right, b, 0, NULL);
    if (status == BC_OK && !bc_format_same(left, right))
        status = BC_ERROR_FORMATS_DIFFER;
    bc_format_free(left);
    bc_format_free(right);
    return status;
}

static int assign(const bc_view *dst, bc_exporter *src) {
    bci_draft draft;
    int status = bci_draft_of_exporter(&draft, src);
    if (status == BC_OK)
        status = match_formats(dst->format, draft.memory.format);
    if (status == BC_OK)
        status = bc_copy(dst, &draft.memory);
    bci_draft_drop(&draft);
    return status;
}

int bc_assign_slice(bc_exporter *dst, int dim, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step,
                    bc_exporter *src) {
    bci_draft draft;
    int status = bci_draft_of_exporter(&draft, dst);
    if (status == BC_OK)
        status = bci_draft_slice(&draft, dim, start, stop, step);
    if (status == BC_OK)
        status = assign(&draft.memory, src);
    bci_draft_drop(&draft);
    return status;
}
