#include "copy/overlap.h"

#include <stdint.h>

/* Integers, because C does not order pointers into different objects. */
typedef struct interval {
    uintptr_t start, end;
} interval;

static const interval everywhere = {0, UINTPTR_MAX};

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
    const interval row = {(uintptr_t)at + (uintptr_t)layout->row.low,
                          (uintptr_t)at + (uintptr_t)layout->row.high};
    if (row.start < window.end && window.start < row.end) {
        hull->start = row.start < hull->start ? row.start : hull->start;
        hull->end = row.end > hull->end ? row.end : hull->end;
    }
}

static interval hull_within(const bci_layout *layout, interval window) {
    interval hull = {UINTPTR_MAX, 0};
    cover_rows(layout, 0, layout->buf, window, &hull);
    return hull;
}

bool bci_may_overlap(const bci_layout *a, const bci_layout *b) {
    /* Narrowing from both sides clears a direct view that lies between the other's rows. */
    const interval suspect = hull_within(b, hull_within(a, everywhere));
    return suspect.end != 0 && hull_within(a, suspect).end != 0;
}
