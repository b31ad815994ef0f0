#include "object/object.h"

#include "view/indirection.h"
#include "view/layout.h"

#include <stdio.h>
#include <stdlib.h>

static int answer(bc_exporter *self, bc_view *view, int flags) {
    return bc_answer_request(view, self, &((bci_object *)self)->memory, flags);
}

static const bc_hooks hooks = {.get_buffer = answer};

bci_object *bci_object_of(bc_exporter *exporter) {
    return exporter && exporter->hooks == &hooks ? (bci_object *)exporter : NULL;
}

static const char *format_of(bci_draft *draft, const bc_view *memory) {
    if (bci_is_flat(memory) || (!memory->format && memory->itemsize == 1))
        return "B";
    if (memory->format)
        return memory->format;
    snprintf(draft->opaque_format, sizeof draft->opaque_format, "%tds", memory->itemsize);
    return draft->opaque_format;
}

int bci_draft_of_view(bci_draft *draft, const bc_view *memory) {
    draft->base = (bci_base){0};
    draft->block = NULL;
    bci_layout layout;
    const int status = bci_layout_of_view(&layout, memory);
    if (status < 0)
        return status;
    for (int dim = 0; dim < layout.ndim; dim++) {
        draft->shape[dim] = layout.shape[dim];
        draft->strides[dim] = layout.strides[dim];
        draft->suboffsets[dim] = layout.suboffsets ? layout.suboffsets[dim] : -1;
    }
    draft->memory = (bc_view){.buf = memory->buf,
                              .len = layout.len,
                              .itemsize = layout.itemsize,
                              .readonly = memory->readonly != 0,
                              .ndim = layout.ndim,
                              .format = format_of(draft, memory),
                              .shape = draft->shape,
                              .strides = draft->strides,
                              .suboffsets = draft->suboffsets};
    return BC_OK;
}

int bci_draft_of_exporter(bci_draft *draft, bc_exporter *exporter) {
    bci_base base;
    const bc_view *memory;
    draft->block = NULL;
    int status = bci_take_base(&base, exporter, &memory);
    if (status == BC_OK)
        status = bci_draft_of_view(draft, memory);
    draft->base = base;
    return status;
}

int bci_draft_pack(bci_draft *draft, ptrdiff_t itemsize, int ndim, const ptrdiff_t *shape,
                   char order) {
    if (ndim < 0 || ndim > BC_MAX_NDIM)
        return BC_ERROR_NDIM;
    if (ndim > 0 && !shape)
        return BC_ERROR_NULL;
    const ptrdiff_t len = bci_shape_len(ndim, shape, itemsize);
    if (len < 0)
        return (int)len;
    for (int dim = 0; dim < ndim; dim++) {
        draft->shape[dim] = shape[dim];
        draft->strides[dim] = 0;
        draft->suboffsets[dim] = -1;
    }
    /* This fails only for an empty shape with vast extents, where any strides will do. */
    (void)bc_fill_contiguous_strides(ndim, shape, draft->strides, itemsize, order);
    draft->memory.len = len;
    draft->memory.itemsize = itemsize;
    draft->memory.ndim = ndim;
    return BC_OK;
}

void bci_draft_drop(bci_draft *draft) {
    bci_let_go(draft->base);
    free(draft->block);
}

static bci_object *copy_draft(const bci_draft *draft) {
    const size_t ndim = (size_t)draft->memory.ndim, array_size = ndim * sizeof(ptrdiff_t);
    const size_t format_size = strlen(draft->memory.format) + 1;
    bci_object *object = malloc(sizeof *object + 3 * array_size + format_size);
    if (!object)
        return NULL;
    *object = (bci_object){.exporter = {&hooks, 0},
                           .memory = draft->memory,
                           .base = draft->base,
                           .block = draft->block,
                           .is_owner = draft->block != NULL,
                           .references = 1};
    bc_view *memory = &object->memory;
    memory->shape = memcpy(object->numbers, draft->shape, array_size);
    memory->strides = memcpy(object->numbers + ndim, draft->strides, array_size);
    memory->suboffsets = memcpy(object->numbers + 2 * ndim, draft->suboffsets, array_size);
    memory->format = memcpy(object->numbers + 3 * ndim, draft->memory.format, format_size);
    if (!bci_has_pointers(memory->ndim, memory->suboffsets))
        memory->suboffsets = NULL;
    return object;
}

int bci_draft_finish(bci_draft *draft, int status, bc_exporter **out) {
    bci_object *object = status == BC_OK && out ? copy_draft(draft) : NULL;
    if (object) {
        *out = &object->exporter;
        return BC_OK;
    }
    bci_draft_drop(draft);
    return status < 0 ? status : out ? BC_ERROR_NO_MEMORY : BC_ERROR_NULL;
}
