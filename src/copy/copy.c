#include "copy/overlap.h"
#include "copy/transfer.h"
#include "copy/tuning.h"
#include "view/packed.h"

#include <stdlib.h>

enum { STACK_STAGING_BYTES = 256 };

static int copy_staged(bci_transfer *t, const bci_layout *dst, const bci_layout *src) {
    char stack[STACK_STAGING_BYTES];
    char *staging = src->len <= STACK_STAGING_BYTES ? stack : malloc((size_t)src->len);
    if (!staging)
        return BC_ERROR_NO_MEMORY;
    bci_layout packed;
    bci_layout_packed(&packed, src, staging, false);
    bci_transfer_prepare(t, &packed, src);
    int status = bci_transfer_run(t);
    if (status == BC_OK) {
        bci_transfer_prepare(t, dst, &packed);
        status = bci_transfer_run(t);
    }
    if (staging != stack)
        free(staging);
    return status;
}

static inline void copy_item(char *dst, const char *src, ptrdiff_t size) {
    if (size == 4)
        memcpy(dst, src, 4);
    else if (size == 8)
        memcpy(dst, src, 8);
    else
        memcpy(dst, src, (size_t)size);
}

/* Walks direct layouts as they are, with no plan. Every item is found before any is written, since
 * items may lie on the views' own arrays. */
static void copy_few(const bci_layout *dst, const bci_layout *src) {
    char *to[BCI_FEW];
    const char *from[BCI_FEW];
    to[0] = dst->buf;
    from[0] = src->buf;
    ptrdiff_t count = 1;
    for (int dim = 0; dim < dst->ndim; dim++) {
        const ptrdiff_t block = count;
        for (; count < block * dst->shape[dim]; count++) {
            to[count] = to[count - block] + dst->strides[dim];
            from[count] = from[count - block] + src->strides[dim];
        }
    }
    while (count-- > 0)
        copy_item(to[count], from[count], dst->itemsize);
}

BCI_OUT_OF_LINE static int copy_planned(const bci_layout *dst, const bci_layout *src) {
    bci_transfer t;
    bci_transfer_prepare(&t, dst, src);
    const bci_plan *plan = &t.job.plan;
    if (t.outer == 0 && plan->rank == 0) {
        memmove(dst->buf + plan->dst_offset, src->buf + plan->src_offset, (size_t)plan->unit);
        return BC_OK;
    }
    if (bci_may_overlap(dst, src) || bci_may_hit_pointers(dst, src))
        return copy_staged(&t, dst, src);
    return bci_transfer_run(&t);
}

static int copy_layouts(const bci_layout *dst, const bci_layout *src) {
    if (bci_are_few(dst->len, dst->itemsize) && dst->outer + src->outer == 0 &&
        !bci_may_overlap(dst, src)) {
        copy_few(dst, src);
        return BC_OK;
    }
    return copy_planned(dst, src);
}

/* Describes both sides of a copy between `view` and the `len` bytes at `bytes`. `packed` is left
 * unset if len is 0. */
static int pair_with_bytes(bci_layout *strided, bci_layout *packed, const bc_view *view,
                           void *bytes, ptrdiff_t len, char order) {
    const int status = bci_layout_of_view(strided, view);
    if (status < 0)
        return status;
    if (len != view->len)
        return BC_ERROR_LEN;
    if (order != 'C' && order != 'F' && order != 'A')
        return BC_ERROR_ORDER;
    if (len == 0)
        return BC_OK;
    if (!bytes)
        return BC_ERROR_NULL;
    const bool fortran = order == 'F' || (order == 'A' && bc_is_contiguous(view, 'F'));
    bci_layout_packed(packed, strided, bytes, fortran);
    return BC_OK;
}

BCI_OUT_OF_LINE static int pack(void *out, const bc_view *src, ptrdiff_t len, char order) {
    bci_layout from, to;
    const int status = pair_with_bytes(&from, &to, src, out, len, order);
    return status < 0 || len == 0 ? status : copy_layouts(&to, &from);
}

BCI_OUT_OF_LINE static int unpack(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    bci_layout from, to;
    const int status = pair_with_bytes(&to, &from, dst, (void *)in, len, order);
    if (status < 0)
        return status;
    if (dst->readonly)
        return BC_ERROR_READONLY;
    return len == 0 ? BC_OK : copy_layouts(&to, &from);
}

/* Spares the commonest copy the cost of describing its sides. */
static inline bool is_one_move(const bc_view *view, const void *bytes, ptrdiff_t len, char order) {
    return bci_is_spelt_out(view) && bytes && len == view->len && bci_is_packed(view, order);
}

int bc_to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    if (!is_one_move(src, out, len, order))
        return pack(out, src, len, order);
    memmove(out, src->buf, (size_t)len);
    return BC_OK;
}

int bc_from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    if (!is_one_move(dst, in, len, order) || dst->readonly)
        return unpack(dst, in, len, order);
    memmove(dst->buf, in, (size_t)len);
    return BC_OK;
}

static bool same_items(const bci_layout *a, const bci_layout *b) {
    if (a->ndim != b->ndim || a->itemsize != b->itemsize)
        return false;
    for (int dim = 0; dim < a->ndim; dim++) {
        if (a->shape[dim] != b->shape[dim])
            return false;
    }
    return true;
}

int bc_copy(const bc_view *dst, const bc_view *src) {
    bci_layout from, to;
    int status = bci_layout_of_view(&to, dst);
    if (status == BC_OK)
        status = bci_layout_of_view(&from, src);
    if (status != BC_OK)
        return status;
    if (dst->readonly)
        return BC_ERROR_READONLY;
    if (!same_items(&to, &from))
        return BC_ERROR_MISMATCH;
    return to.len == 0 ? BC_OK : copy_layouts(&to, &from);
}
