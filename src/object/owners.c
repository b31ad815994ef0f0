/* The exporters that own their memory. */
#include "checked.h"
#include "object/object.h"

#include <stdlib.h>
#include <string.h>

/* An owner always has a block, even for no bytes. */
static size_t block_size(ptrdiff_t len) {
    return len > 0 ? (size_t)len : 1;
}

static int describe(bci_draft *draft, const char *format, ptrdiff_t itemsize, int ndim,
                    const ptrdiff_t *shape, char order) {
    draft->base = (bci_base){0};
    draft->block = NULL;
    draft->memory = (bc_view){.format = format ? format : "B"};
    if (itemsize < 0)
        return (int)itemsize;
    return bci_draft_pack(draft, itemsize, ndim, shape, order);
}

static int allocate(bci_draft *draft, ptrdiff_t size) {
    draft->memory.buf = draft->block = calloc(block_size(size), 1);
    return draft->block ? BC_OK : BC_ERROR_NO_MEMORY;
}

int bci_new_packed(bc_exporter **out, const bc_view *like, char order) {
    bci_draft draft;
    int status = describe(&draft, like->format, like->itemsize, like->ndim, like->shape, order);
    if (status == BC_OK)
        status = allocate(&draft, draft.memory.len);
    return bci_draft_finish(&draft, status, out);
}

int bc_new_array(bc_exporter **out, const char *format, int ndim, const ptrdiff_t *shape,
                 char order) {
    if (order != 'C' && order != 'F')
        return BC_ERROR_ORDER;
    const bc_view like = {.itemsize = bc_size_from_format(format),
                          .ndim = ndim,
                          .format = format,
                          .shape = (ptrdiff_t *)shape};
    return bci_new_packed(out, &like, order);
}

int bc_new_bytes(bc_exporter **out, ptrdiff_t len) {
    const int status = bc_new_array(out, "B", 1, &len, 'C');
    if (status == BC_OK)
        bci_object_of(*out)->resizable = true;
    return status;
}

static int move_bytes(bci_object *bytes, ptrdiff_t len) {
    bc_view *memory = &bytes->memory;
    char *block = realloc(bytes->block, block_size(len));
    if (!block)
        return BC_ERROR_NO_MEMORY;
    if (len > memory->len)
        memset(block + memory->len, 0, (size_t)(len - memory->len));
    memory->buf = bytes->block = block;
    memory->len = memory->shape[0] = len;
    return BC_OK;
}

int bc_resize_bytes(bc_exporter *bytes, ptrdiff_t len) {
    bci_object *object = bci_object_of(bytes);
    if (!object || !object->resizable)
        return bytes ? BC_ERROR_OBJECT : BC_ERROR_NULL;
    if (len < 0)
        return BC_ERROR_EXTENT;
    int status = bc_lock(bytes);
    if (status < 0)
        return status;
    status = move_bytes(object, len);
    bc_unlock(bytes);
    return status;
}

/* One block holds the table and then the rows, which start as aligned as the block. */
static int point_at_rows(bci_draft *draft) {
    const ptrdiff_t height = draft->shape[0], alignment = _Alignof(max_align_t);
    ptrdiff_t table_size, size;
    if (scale_overflows(sizeof(char *), height, &table_size) ||
        add_overflows(table_size, (alignment - table_size % alignment) % alignment, &table_size) ||
        add_overflows(table_size, draft->memory.len, &size))
        return BC_ERROR_OVERFLOW;
    if (allocate(draft, size) < 0)
        return BC_ERROR_NO_MEMORY;
    char **table = draft->block;
    for (ptrdiff_t row = 0; row < height; row++)
        table[row] = (char *)table + table_size + row * draft->strides[0];
    draft->strides[0] = sizeof *table;
    draft->suboffsets[0] = 0;
    return BC_OK;
}

int bc_new_image(bc_exporter **out, const char *format, ptrdiff_t height, ptrdiff_t width) {
    bci_draft draft;
    const ptrdiff_t shape[] = {height, width};
    int status = describe(&draft, format, bc_size_from_format(format), 2, shape, 'C');
    if (status == BC_OK)
        status = point_at_rows(&draft);
    return bci_draft_finish(&draft, status, out);
}
