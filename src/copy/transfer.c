#include "copy/transfer.h"

#include "copy/overlap.h"

#include <stdlib.h>

static void note_route(bci_route *route, const bci_layout *side, int outer) {
    route->buf = side->buf;
    for (int dim = 0; dim < outer; dim++) {
        route->strides[dim] = side->strides[dim];
        route->suboffsets[dim] = side->suboffsets ? side->suboffsets[dim] : -1;
    }
}

static char *follow(const bci_route *route, char *at, int dim, ptrdiff_t index) {
    return bci_step(at, index, route->strides, route->suboffsets, dim);
}

void bci_transfer_prepare(bci_transfer *t, const bci_layout *dst, const bci_layout *src) {
    t->dst = dst;
    t->src = src;
    t->outer = dst->outer > src->outer ? dst->outer : src->outer;
    for (int dim = 0; dim < t->outer; dim++)
        t->shape[dim] = dst->shape[dim];
    note_route(&t->to, dst, t->outer);
    note_route(&t->from, src, t->outer);
    bci_plan_make(&t->job.plan, dst, src, t->outer);
}

/* Lists the rows along the last of the outer dimensions in the job's panel, a batch at a time. */
static void copy_batches(bci_transfer *t, int dim, char *dst, char *src) {
    bci_list *list = t->job.batch.dst_stride ? &t->job.panel.columns : &t->job.panel.rows;
    for (ptrdiff_t first = 0; first < t->shape[dim]; first += list->count) {
        char *to = follow(&t->to, dst, dim, first), *from = follow(&t->from, src, dim, first);
        list->count = list->period = bci_min(t->job.batch.extent, t->shape[dim] - first);
        for (ptrdiff_t i = 0; i < list->count; i++) {
            list->dst[i] =
                (ptrdiff_t)((uintptr_t)follow(&t->to, dst, dim, first + i) - (uintptr_t)to);
            list->src[i] =
                (ptrdiff_t)((uintptr_t)follow(&t->from, src, dim, first + i) - (uintptr_t)from);
        }
        bci_job_run(&t->job, to, from);
    }
}

static void copy_rows(bci_transfer *t, int dim, char *dst, char *src) {
    if (dim == t->outer) {
        bci_job_run(&t->job, dst, src);
    } else if (dim + 1 == t->outer && t->job.batch.extent) {
        copy_batches(t, dim, dst, src);
    } else {
        for (ptrdiff_t i = 0; i < t->shape[dim]; i++)
            copy_rows(t, dim + 1, follow(&t->to, dst, dim, i), follow(&t->from, src, dim, i));
    }
}

/* Returns the end of the list. */
static char **list_rows(const bci_transfer *t, int dim, char *at, char **list) {
    if (dim == t->dst->outer) {
        *list = at;
        return list + 1;
    }
    for (ptrdiff_t i = 0; i < t->shape[dim]; i++)
        list = list_rows(t, dim + 1, follow(&t->to, at, dim, i), list);
    return list;
}

/* Reroutes the destination through a new table, which the caller frees. NULL if memory is short. */
static char **pin_rows(bci_transfer *t) {
    const int outer = t->dst->outer;
    const ptrdiff_t bytes = bci_shape_len(outer, t->shape, sizeof(char *));
    char **table = bytes > 0 ? malloc((size_t)bytes) : NULL;
    if (!table)
        return NULL;
    list_rows(t, 0, t->to.buf, table);
    t->to.buf = (char *)table;
    ptrdiff_t stride = bytes;
    for (int dim = 0; dim < outer; dim++) {
        t->to.strides[dim] = stride /= t->shape[dim];
        t->to.suboffsets[dim] = dim + 1 < outer ? -1 : 0;
    }
    return table;
}

/* The stride of the last of the `outer` dimensions, if a step mostly stays within a cache line. */
static ptrdiff_t interleaving(const bci_layout *side, int outer) {
    if (side->outer == outer || side->shape[outer - 1] == 1)
        return 0;
    return bci_abs(side->strides[outer - 1]) < BCI_CACHE_LINE / 2 ? side->strides[outer - 1] : 0;
}

int bci_transfer_run(bci_transfer *t) {
    char **pinned = NULL;
    if (bci_may_hit_pointers(t->dst, t->dst)) {
        pinned = pin_rows(t);
        if (!pinned)
            return BC_ERROR_NO_MEMORY;
    }
    bci_axis *batch = &t->job.batch;
    *batch = (bci_axis){.dst_stride = interleaving(t->dst, t->outer),
                        .src_stride = interleaving(t->src, t->outer)};
    if (batch->dst_stride || batch->src_stride)
        batch->extent = bci_min(t->shape[t->outer - 1], BCI_USUAL_PIECE);
    bci_job_choose(&t->job, t->dst->len);
    copy_rows(t, 0, t->to.buf, t->from.buf);
    free(pinned);
    return BC_OK;
}
