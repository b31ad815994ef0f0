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

/* Widens `hull` over each row below `at` that meets `window`. */
static void cover_rows(const bci_layout *layout, int dim, char *at, interval window,
                       interval *hull) {
    if (dim < layout->outer) {
        for (ptrdiff_t i = 0; i < layout->shape[dim]; i++) {
            char *next = bci_step(at, i, layout->strides, layout->suboffsets, dim);
            cover_rows(layout, dim + 1, next, window, hull);
        }
        return;
    }
    const interval row = row_at(layout, at);
    if (meet(row, window)) {
        hull->start = row.start < hull->start ? row.start : hull->start;
        hull->end = row.end > hull->end ? row.end : hull->end;
    }
}

static interval hull_within(const bci_layout *layout, interval window) {
    interval hull = {UINTPTR_MAX, 0};
    cover_rows(layout, 0, layout->buf, window, &hull);
    return hull;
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
    /* Narrowing from both sides clears a direct view that lies between the other's rows. */
    const interval suspect = hull_within(b, hull_within(a, everywhere));
    return suspect.end != 0 && hull_within(a, suspect).end != 0;
}
