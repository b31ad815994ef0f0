#include "oracle.h"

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

static inline void visit_item(tour *t, oracle_address at, int64_t rank) {
    if (!t->span || !oracle_span_holds(t->span, at, t->itemsize))
        t->span = oracle_span_of(t->memory, at, t->itemsize);
    unsigned char *in_memory = t->span->bytes + (at.offset - t->span->start.offset);
    unsigned char *listed = t->items + rank * t->itemsize;
    const int64_t size = t->itemsize;
    if (t->action == GATHER) {
        for (int64_t i = 0; i < size; i++)
            listed[i] = in_memory[i];
    } else if (t->action == SCATTER) {
        for (int64_t i = 0; i < size; i++)
            in_memory[i] = listed[i];
    } else {
        const unsigned char *found = oracle_bytes(t->actual, at, size);
        for (int64_t i = 0; i < size; i++)
            in_memory[i] = found[i] == listed[i] ? listed[i] : in_memory[i];
    }
}

static void visit_dimension(tour *t, int dim, oracle_address start, int64_t rank) {
    for (int64_t i = 0; i < t->extents[dim]; i++) {
        const oracle_address element = {start.block, start.offset + i * t->strides[dim]};
        const oracle_address next = oracle_enter(t->memory, t->view, dim, element);
        if (dim + 1 < t->ndim)
            visit_dimension(t, dim + 1, next, rank + i * t->ranks[dim]);
        else
            visit_item(t, next, rank + i * t->ranks[dim]);
    }
}

static void visit_all(action what, const oracle_memory *memory, const oracle_memory *actual,
                      const oracle_view *view, char order, const unsigned char *items) {
    if (view->len == 0)
        return;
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
    if (t.ndim == 0)
        visit_item(&t, view->buf, 0);
    else
        visit_dimension(&t, 0, view->buf, 0);
}

void oracle_gather(const oracle_memory *memory, const oracle_view *view, char order,
                   unsigned char *items) {
    visit_all(GATHER, memory, NULL, view, order, items);
}

void oracle_scatter(const oracle_memory *memory, const oracle_view *view, char order,
                    const unsigned char *items) {
    visit_all(SCATTER, memory, NULL, view, order, items);
}

void oracle_accept_winners(const oracle_memory *expected, const oracle_memory *actual,
                           const oracle_view *view, char order, const unsigned char *items) {
    visit_all(ACCEPT_WINNERS, expected, actual, view, order, items);
}
