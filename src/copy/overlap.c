#include "copy/overlap.h"

#include <stdint.h>

/* Integers, because C does not order pointers into different objects. */
typedef struct interval {
    uintptr_t start, end;
} interval;

static const interval everywhere = {0, UINTPTR_MAX};

static interval row_at(const bci_layout *layout, const char *origin) {
    return (interval){(uintptr_t)origin + (uintptr_t)layout->row.low,
                      (uintptr_t)origin + (uintptr_t)layout->row.high};
}

static bool meet(interval a, interval b) {
    return a.start < b.end && b.start < a.end;
}

static void cover(interval *hull, interval part, interval window) {
    if (meet(part, window)) {
        hull->start = part.start < hull->start ? part.start : hull->start;
        hull->end = part.end > hull->end ? part.end : hull->end;
    }
}

typedef enum parts { ROWS, TABLES } parts;

/* Widens `hull` over each row, or each table of pointers, below `at` that meets `window`. */
static void cover_all(const bci_layout *layout, parts kind, int dim, char *at, interval window,
                      interval *hull) {
    if (dim == layout->outer) {
        cover(hull, row_at(layout, at), window);
        return;
    }
    if (kind == TABLES && layout->suboffsets[dim] >= 0) {
        const ptrdiff_t travel = (layout->shape[dim] - 1) * layout->strides[dim];
        interval table = {(uintptr_t)at, (uintptr_t)at + sizeof(char *)};
        *(travel < 0 ? &table.start : &table.end) += (uintptr_t)travel;
        cover(hull, table, window);
        if (dim + 1 == layout->outer)
            return;
    }
    for (ptrdiff_t i = 0; i < layout->shape[dim]; i++) {
        char *next = bci_step(at, i, layout->strides, layout->suboffsets, dim);
        cover_all(layout, kind, dim + 1, next, window, hull);
    }
}

static interval hull_within(const bci_layout *layout, parts kind, interval window) {
    interval hull = {UINTPTR_MAX, 0};
    cover_all(layout, kind, 0, layout->buf, window, &hull);
    return hull;
}

/* Whether those parts of `a` may meet the rows of `b`. Narrowing from both sides clears a direct
 * view, or a table, that lies between the other's rows. */
static bool may_meet(const bci_layout *a, parts kind, const bci_layout *b) {
    const interval suspect = hull_within(b, ROWS, hull_within(a, kind, everywhere));
    return suspect.end != 0 && hull_within(a, kind, suspect).end != 0;
}

/* The bytes of a direct layout, with the dimensions left out that step by whole periods. */
static interval within_period(const bci_layout *layout, ptrdiff_t period) {
    interval bytes = {(uintptr_t)layout->buf, (uintptr_t)layout->buf + (uintptr_t)layout->itemsize};
    for (int dim = 0; dim < layout->ndim; dim++) {
        const ptrdiff_t stride = layout->strides[dim];
        if (stride % period != 0)
            *(stride < 0 ? &bytes.start : &bytes.end) +=
                (uintptr_t)((layout->shape[dim] - 1) * stride);
    }
    return bytes;
}

/* Whether two direct layouts keep to different parts of some stride, as the halves of an image do,
 * or two of its channels. */
static bool take_turns(const bci_layout *a, const bci_layout *b) {
    for (int dim = 0; dim < a->ndim; dim++) {
        if (a->shape[dim] == 1 || a->strides[dim] == 0)
            continue;
        const ptrdiff_t stride = a->strides[dim] < 0 ? -a->strides[dim] : a->strides[dim];
        const interval x = within_period(a, stride), y = within_period(b, stride);
        const uintptr_t period = (uintptr_t)stride;
        const uintptr_t lag = (y.start % period + period - x.start % period) % period;
        if (x.end - x.start <= lag && y.end - y.start <= period - lag)
            return true;
    }
    return false;
}

bool bci_may_overlap(const bci_layout *a, const bci_layout *b) {
    if (a->outer == 0 && b->outer == 0)
        return meet(row_at(a, a->buf), row_at(b, b->buf)) && !take_turns(a, b);
    return may_meet(a, ROWS, b);
}

bool bci_may_hit_pointers(const bci_layout *written, const bci_layout *routed) {
    return routed->outer > 0 && may_meet(routed, TABLES, written);
}
