/* The three copies: their checks, and the staging of sides that may overlap. */
#ifndef PLANTED_COPY_H
#define PLANTED_COPY_H

#include "plan.h"
#include "validate.h"

static void pack_like(array *packed, const array *model, const void *buf, char order) {
    packed->buf = (char *)buf;
    packed->ndim = model->ndim;
    packed->has_suboffsets = false;
    packed->len = model->len;
    packed->itemsize = model->itemsize;
    for (int dim = 0; dim < model->ndim; dim++) {
        packed->shape[dim] = model->shape[dim];
        packed->suboffsets[dim] = -1;
    }
    pack(model->ndim, model->shape, packed->strides, model->itemsize, order);
}

static void find_ends(const array *a, uintptr_t *low, uintptr_t *end) {
    *low = (uintptr_t)a->buf;
    *end = *low + (FAULT(overlap_forgets_last_item) ? 1 : (size_t)a->itemsize);
    for (int dim = 0; dim < a->ndim; dim++) {
        const ptrdiff_t reach = (a->shape[dim] - 1) * a->strides[dim];
        if (reach >= 0 || !FAULT(overlap_forgets_reversal))
            *(reach < 0 ? low : end) += (size_t)reach;
    }
}

static bool may_overlap(const array *to, const array *from) {
    if (last_indirect(to) >= 0 || last_indirect(from) >= 0)
        return !FAULT(overlap_behind_pointers);
    uintptr_t to_low, to_end, from_low, from_end;
    find_ends(to, &to_low, &to_end);
    find_ends(from, &from_low, &from_end);
    return to_low < from_end && from_low < to_end;
}

static int copy_staged(const array *to, const array *from) {
    char on_stack[1024];
    const bool fits = from->len <= (ptrdiff_t)sizeof on_stack + FAULT(stack_buffer_one_short);
    char *staging = fits ? on_stack : malloc((size_t)from->len);
    if (!staging)
        return BC_ERROR_NO_MEMORY;
    array between;
    pack_like(&between, from, staging, 'C');
    copy_apart(&between, from);
    copy_apart(to, &between);
    if (!fits && !FAULT(staging_leaks))
        free(staging);
    return 0;
}

/* The fixed-size index array of a plain odometer loop. */
static void clear_indices(int ndim) {
    volatile ptrdiff_t indices[32];
    for (int dim = 0; dim < ndim; dim++)
        indices[dim] = 0;
    (void)indices;
}

static int transfer(const array *to, const array *from, bool checks_overlap) {
    if (FAULT(divides_by_itemsize) && from->len / from->itemsize == 0)
        return 0;
    if (FAULT(index_array_of_32))
        clear_indices(from->ndim);
    if (FAULT(only_first_extent_may_be_zero) && from->ndim > 1 && from->shape[0] > 0)
        move(to->buf, from->buf, from->len ? 0 : from->itemsize);
    if (from->len == 0 || (FAULT(scalar_skipped) && from->ndim == 0))
        return 0;
    if (FAULT(same_start_means_same_view) && to->buf == from->buf)
        return 0;
    if (checks_overlap && may_overlap(to, from))
        return copy_staged(to, from);
    copy_apart(to, from);
    return 0;
}

static int check_contiguous_copy(const bc_view *view, ptrdiff_t len, char order) {
    const int status = validate(view);
    if (status != 0)
        return status;
    if (FAULT(longer_len_accepted) ? len < view->len : len != view->len)
        return BC_ERROR_LEN;
    return order == 'C' || order == 'F' || order == 'A' ? 0 : BC_ERROR_ORDER;
}

static char resolve(const array *a, char order) {
    return (char)(order != 'A' ? order : is_packed(a, 'F') ? 'F' : 'C');
}

static void rotate_items(char *items, ptrdiff_t len, ptrdiff_t itemsize) {
    for (ptrdiff_t i = 0; i + itemsize < len; i++) {
        const char byte = items[i];
        items[i] = items[i + itemsize];
        items[i + itemsize] = byte;
    }
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    int status = check_contiguous_copy(src, len, order);
    if (status != 0 || (FAULT(reader_demands_writable) && src->readonly))
        return status ? status : BC_ERROR_READONLY;
    array to, from;
    spell_out(&from, src);
    if (FAULT(strides_ignored_on_reading) ||
        (FAULT(either_order_read_as_c) && order == 'C' && is_packed(&from, 'F')))
        pack_like(&from, &from, from.buf, 'C');
    for (int dim = 0; FAULT(table_read_as_data) && dim < from.ndim; dim++)
        from.suboffsets[dim] = -1;
    pack_like(&to, &from, out, resolve(&from, order));
    status = transfer(&to, &from, false);
    if (FAULT(index_advanced_first) && !is_packed(&from, resolve(&from, order)))
        rotate_items(out, len, from.itemsize);
    if (FAULT(view_left_normalized) && src->strides && src->ndim > 0 && src->shape[0] == 1)
        src->strides[0] = src->len;
    return status;
}

static int from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    const int status = check_contiguous_copy(dst, len, order);
    if (status != 0 || (dst->readonly && !FAULT(readonly_written)))
        return status ? status : BC_ERROR_READONLY;
    array to, from;
    spell_out(&to, dst);
    if (FAULT(strides_ignored_on_writing))
        pack_like(&to, &to, to.buf, 'C');
    pack_like(&from, &to, in, resolve(&to, order));
    return transfer(&to, &from, false);
}

static int copy(const bc_view *dst, const bc_view *src) {
    const int status = validate(dst) ? validate(dst) : validate(src);
    if (status != 0 || dst->readonly)
        return status ? status : BC_ERROR_READONLY;
    array to, from;
    spell_out(&to, dst);
    spell_out(&from, src);
    if (to.ndim != from.ndim || to.itemsize != from.itemsize || to.len != from.len)
        return BC_ERROR_MISMATCH;
    if (memcmp(to.shape, from.shape, (size_t)to.ndim * sizeof *to.shape) != 0)
        return FAULT(shapes_compared_by_len) ? 0 : BC_ERROR_MISMATCH;
    return transfer(&to, &from, true);
}

#endif
