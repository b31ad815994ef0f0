#include "copy/job.h"
#include "copy/overlap.h"
#include "copy/tuning.h"
#include "view/packed.h"

#include <stdlib.h>

enum { STACK_STAGING_BYTES = 256 };

typedef struct transfer {
    const bci_layout *dst, *src;
    int outer; /* dimensions to walk before both sides are direct */
    bci_job job;
    bci_rows rows; /* found, and not yet copied */
} transfer;

static void transfer_prepare(transfer *t, const bci_layout *dst, const bci_layout *src) {
    t->dst = dst;
    t->src = src;
    t->outer = dst->outer > src->outer ? dst->outer : src->outer;
    bci_plan_make(&t->job.plan, dst, src, t->outer);
}

static void transfer_rows(transfer *t, int dim, char *dst, char *src) {
    if (dim == t->outer) {
        if (t->rows.count == BCI_BATCH) {
            bci_job_run(&t->job, &t->rows);
            t->rows.count = 0;
        }
        t->rows.dst[t->rows.count] = dst;
        t->rows.src[t->rows.count++] = src;
        return;
    }
    for (ptrdiff_t i = 0; i < t->dst->shape[dim]; i++) {
        transfer_rows(t, dim + 1, bci_step(dst, i, t->dst->strides, t->dst->suboffsets, dim),
                      bci_step(src, i, t->src->strides, t->src->suboffsets, dim));
    }
}

/* Whether a step along the last of the `outer` dimensions mostly stays within a cache line. */
static bool rows_interleave(const bci_layout *side, int outer) {
    return side->outer < outer && side->shape[outer - 1] > 1 && side->strides[outer - 1] != 0 &&
           bci_abs(side->strides[outer - 1]) < BCI_CACHE_LINE / 2;
}

static void transfer_run(transfer *t) {
    bci_job_choose(&t->job, t->dst->len,
                   rows_interleave(t->dst, t->outer) || rows_interleave(t->src, t->outer));
    t->rows.count = 0;
    transfer_rows(t, 0, t->dst->buf, t->src->buf);
    bci_job_run(&t->job, &t->rows);
}

static void copy_disjoint(const bci_layout *dst, const bci_layout *src) {
    transfer t;
    transfer_prepare(&t, dst, src);
    transfer_run(&t);
}

static int copy_staged(const bci_layout *dst, const bci_layout *src) {
    char stack[STACK_STAGING_BYTES];
    char *staging = src->len <= STACK_STAGING_BYTES ? stack : malloc((size_t)src->len);
    if (!staging)
        return BC_ERROR_NO_MEMORY;
    bci_layout packed;
    bci_layout_packed(&packed, src, staging, false);
    copy_disjoint(&packed, src);
    copy_disjoint(dst, &packed);
    if (staging != stack)
        free(staging);
    return BC_OK;
}

static inline void copy_item(char *dst, const char *src, ptrdiff_t size) {
    if (size == 4)
        memcpy(dst, src, 4);
    else if (size == 8)
        memcpy(dst, src, 8);
    else
        memcpy(dst, src, (size_t)size);
}

/* Walks direct layouts as they are, with no plan. */
static void copy_few(const bci_layout *dst, const bci_layout *src, int dim, char *to,
                     const char *from) {
    const ptrdiff_t dst_stride = dst->strides[dim], src_stride = src->strides[dim];
    for (ptrdiff_t i = dst->shape[dim] - 1; i >= 0; i--) {
        if (dim + 1 < dst->ndim)
            copy_few(dst, src, dim + 1, to + i * dst_stride, from + i * src_stride);
        else
            copy_item(to + i * dst_stride, from + i * src_stride, dst->itemsize);
    }
}

BCI_OUT_OF_LINE static int copy_planned(const bci_layout *dst, const bci_layout *src) {
    transfer t;
    transfer_prepare(&t, dst, src);
    const bci_plan *plan = &t.job.plan;
    if (t.outer == 0 && plan->rank == 0) {
        memmove(dst->buf + plan->dst_offset, src->buf + plan->src_offset, (size_t)plan->unit);
        return BC_OK;
    }
    if (bci_may_overlap(dst, src))
        return copy_staged(dst, src);
    transfer_run(&t);
    return BC_OK;
}

static int copy_layouts(const bci_layout *dst, const bci_layout *src) {
    if (bci_are_few(dst->len, dst->itemsize) && dst->ndim > 0 && dst->outer + src->outer == 0 &&
        !bci_may_overlap(dst, src)) {
        copy_few(dst, src, 0, dst->buf, src->buf);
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
