#include "scene/tour.h"

#include <string.h>

typedef enum action { GATHER, SCATTER, ACCEPT_WINNERS } action;

/* A visit to every item of a view. `items` holds them side by side, each at its rank. */
typedef struct tour {
    action action;
    const oracle_memory *memory, *actual;
    const oracle_view *view;
    unsigned char *items;
    int ndim;
    int64_t itemsize, extents[ORACLE_MAX_NDIM], strides[ORACLE_MAX_NDIM], ranks[ORACLE_MAX_NDIM];
    const oracle_span *span; /* the one that held the last item */
} tour;

static inline void copy_each(unsigned char *to, int64_t to_step, const unsigned char *from,
                             int64_t from_step, int64_t count, size_t size) {
    for (int64_t i = 0; i < count; i++)
        memcpy(to + i * to_step, from + i * from_step, size);
}

/* The cases differ only in that the compiler knows the size, which saves a call for each item. */
static void copy_items(unsigned char *to, int64_t to_step, const unsigned char *from,
                       int64_t from_step, int64_t count, int64_t size) {
    if (size == 2) {
        copy_each(to, to_step, from, from_step, count, 2);
    } else if (size == 4) {
        copy_each(to, to_step, from, from_step, count, 4);
    } else if (size == 8) {
        copy_each(to, to_step, from, from_step, count, 8);
    } else if (size == 16) {
        copy_each(to, to_step, from, from_step, count, 16);
    } else if (size > 16) {
        copy_each(to, to_step, from, from_step, count, (size_t)size);
    } else {
        for (int64_t i = 0; i < count; i++) {
            for (int64_t byte = 0; byte < size; byte++)
                to[i * to_step + byte] = from[i * from_step + byte];
        }
    }
}

static void find_span(tour *t, oracle_address at) {
    if (!t->span || !oracle_span_holds(t->span, at, t->itemsize))
        t->span = oracle_span_of(t->memory, at, t->itemsize);
}

/* `count` items along the last dimension, which all lie in one span. */
static void visit_items(tour *t, oracle_address at, int64_t rank, int64_t count) {
    find_span(t, at);
    const int64_t size = t->itemsize;
    const int64_t stride = count > 1 ? t->strides[t->ndim - 1] : 0;
    const int64_t step = count > 1 ? t->ranks[t->ndim - 1] * size : 0;
    unsigned char *in_memory = t->span->bytes + (at.offset - t->span->start.offset);
    unsigned char *listed = t->items + rank * size;
    if (t->action == GATHER) {
        copy_items(listed, step, in_memory, stride, count, size);
    } else if (t->action == SCATTER) {
        copy_items(in_memory, stride, listed, step, count, size);
    } else {
        const unsigned char *found = oracle_bytes(t->actual, at, size);
        for (int64_t i = 0; i < count; i++) {
            for (int64_t byte = 0; byte < size; byte++) {
                if (found[i * stride + byte] == listed[i * step + byte])
                    in_memory[i * stride + byte] = listed[i * step + byte];
            }
        }
    }
}

static bool is_row_in_one_span(tour *t, int dim, oracle_address first) {
    if (dim + 1 < t->ndim || oracle_holds_pointers(t->view, dim))
        return false;
    find_span(t, first);
    const oracle_address last = {first.block,
                                 first.offset + (t->extents[dim] - 1) * t->strides[dim]};
    return oracle_span_holds(t->span, last, t->itemsize);
}

static void visit_dimension(tour *t, int dim, oracle_address start, int64_t rank) {
    if (is_row_in_one_span(t, dim, start)) {
        visit_items(t, start, rank, t->extents[dim]);
        return;
    }
    for (int64_t i = 0; i < t->extents[dim]; i++) {
        const oracle_address element = {start.block, start.offset + i * t->strides[dim]};
        const oracle_address next = oracle_enter(t->memory, t->view, dim, element);
        if (dim + 1 < t->ndim)
            visit_dimension(t, dim + 1, next, rank + i * t->ranks[dim]);
        else
            visit_items(t, next, rank + i * t->ranks[dim], 1);
    }
}

static void visit_all(action what, const oracle_memory *memory, const oracle_memory *actual,
                      const oracle_view *view, char order, const unsigned char *items) {
    tour t = {what,
              memory,
              actual,
              view,
              (unsigned char *)items,
              .ndim = oracle_ndim(view),
              .itemsize = oracle_itemsize(view)};
    for (int dim = 0; dim < t.ndim; dim++) {
        t.extents[dim] = oracle_extent(view, dim);
        t.strides[dim] = oracle_stride(view, dim);
        t.ranks[dim] = oracle_rank_of_first_step(view, order, dim);
    }
    visit_dimension(&t, 0, view->buf, 0);
}

static bool has_few_items(const oracle_view *view) {
    enum { FEW = 16 };
    return oracle_item_count(view) <= FEW;
}

void bk_gather(const oracle_memory *memory, const oracle_view *view, char order,
               unsigned char *items) {
    if (has_few_items(view))
        oracle_gather(memory, view, order, items);
    else
        visit_all(GATHER, memory, NULL, view, order, items);
}

void bk_scatter(const oracle_memory *memory, const oracle_view *view, char order,
                const unsigned char *items) {
    if (has_few_items(view))
        oracle_scatter(memory, view, order, items);
    else
        visit_all(SCATTER, memory, NULL, view, order, items);
}

void bk_accept_winners(const oracle_memory *expected, const oracle_memory *actual,
                       const oracle_view *view, char order, const unsigned char *items) {
    if (has_few_items(view))
        oracle_accept_winners(expected, actual, view, order, items);
    else
        visit_all(ACCEPT_WINNERS, expected, actual, view, order, items);
}
