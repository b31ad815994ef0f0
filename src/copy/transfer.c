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

static void copy_rows(bci_transfer *t, int dim, char *dst, char *src) {
    if (dim == t->outer) {
        if (t->rows.count == BCI_BATCH) {
            bci_job_run(&t->job, &t->rows);
            t->rows.count = 0;
        }
        t->rows.dst[t->rows.count] = dst;
        t->rows.src[t->rows.count++] = src;
        return;
    }
    for (ptrdiff_t i = 0; i < t->shape[dim]; i++)
        copy_rows(t, dim + 1, follow(&t->to, dst, dim, i), follow(&t->from, src, dim, i));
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

/* Whether a step along the last of the `outer` dimensions mostly stays within a cache line. */
static bool rows_interleave(const bci_layout *side, int outer) {
    return side->outer < outer && side->shape[outer - 1] > 1 && side->strides[outer - 1] != 0 &&
           bci_abs(side->strides[outer - 1]) < BCI_CACHE_LINE / 2;
}

int bci_transfer_run(bci_transfer *t) {
    char **pinned = NULL;
    if (bci_may_hit_pointers(t->dst, t->dst)) {
        pinned = pin_rows(t);
        if (!pinned)
            return BC_ERROR_NO_MEMORY;
    }
    bci_job_choose(&t->job, t->dst->len,
                   rows_interleave(t->dst, t->outer) || rows_interleave(t->src, t->outer));
    t->rows.count = 0;
    copy_rows(t, 0, t->to.buf, t->from.buf);
    bci_job_run(&t->job, &t->rows);
    free(pinned);
    return BC_OK;
}
