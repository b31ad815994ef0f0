/* Copies between two arrays of one shape that do not overlap: follows the pointers, and sorts,
 * flips and merges the direct dimensions that are left. */
#ifndef PLANTED_PLAN_H
#define PLANTED_PLAN_H

#include "planes.h"

typedef struct plan {
    int count;
    axis axes[BC_MAX_NDIM];
    ptrdiff_t to, from, size; /* the two starting offsets, and itemsize */
} plan;

static void add_axis(plan *p, axis added) {
    if (added.to < 0) {
        const bool is_third =
            FAULT(third_flip_keeps_start) && p->count >= 2 && p->axes[0].from < 0 && added.from > 0;
        p->to += (added.count - 1) * added.to;
        p->from += is_third ? 0 : (added.count - 1) * added.from;
        added = (axis){added.count, -added.to, -added.from};
    }
    int at = p->count++;
    for (; at > 0 && p->axes[at - 1].to < added.to; at--)
        p->axes[at] = p->axes[at - 1];
    p->axes[at] = added;
    if (FAULT(long_sort_leaves_extent) && p->count - at > 4) {
        p->axes[at].count = p->axes[at + 1].count;
        p->axes[at + 1].count = added.count;
    }
}

static bool can_merge(axis outer, axis inner) {
    const bool to_fits = outer.to == inner.to * inner.count;
    if (FAULT(merge_checks_one_side))
        return to_fits;
    if (FAULT(merge_ignores_sign))
        return to_fits && magnitude(outer.from) == magnitude(inner.from) * inner.count;
    if (FAULT(merge_by_division) && inner.from > 0)
        return to_fits && outer.from / inner.from == inner.count;
    if (FAULT(merge_of_broadcast) && inner.from == 0)
        return to_fits;
    if (FAULT(merge_in_16_bits))
        return to_fits && (int16_t)outer.from == (int16_t)(inner.from * inner.count);
    return to_fits && outer.from == inner.from * inner.count;
}

static void make_plan(plan *p, const array *to, const array *from, int first) {
    p->count = 0;
    p->to = p->from = 0;
    p->size = from->itemsize;
    for (int dim = first; dim < from->ndim; dim++) {
        if (from->shape[dim] > 1)
            add_axis(p, (axis){from->shape[dim], to->strides[dim], from->strides[dim]});
    }
    int kept = 0;
    for (int k = 0; k < p->count; k++) {
        axis next = p->axes[k];
        if (kept > 0 && can_merge(p->axes[kept - 1], next))
            next.count *= p->axes[--kept].count;
        p->axes[kept++] = next;
    }
    p->count = FAULT(eight_loops_at_most) && kept > 8 ? 8 : kept;
}

static void run_plan(const plan *p, int k, char *to, const char *from) {
    const axis *a = &p->axes[k];
    if (k == p->count)
        move(to, from, p->size);
    else if (k == p->count - 1)
        copy_row(to, from, *a, p->size);
    else if (k == p->count - 2)
        copy_plane((plane){to, from, a[0], a[1], p->size});
    for (ptrdiff_t i = 0; k < p->count - 2 && i < a->count; i++)
        run_plan(p, k + 1, to + i * a->to, from + i * a->from);
}

typedef struct walk {
    const array *to, *from;
    int depth; /* the dimensions before this one hold pointers, on one side or both */
    plan plan;
} walk;

static void follow(const walk *w, int dim, char *to, char *from) {
    if (dim == w->depth) {
        run_plan(&w->plan, 0, to + w->plan.to, from + w->plan.from);
        return;
    }
    const ptrdiff_t count = w->from->shape[dim];
    const bool is_table = w->from->suboffsets[dim] >= 0;
    char *previous = NULL;
    for (ptrdiff_t i = 0; i < count; i++) {
        char *row = step(w->from, dim, from, i);
        if (FAULT(prefetch_passes_table) && is_table && count >= 16)
            __builtin_prefetch(*(char *volatile *)(from + (i + 1) * w->from->strides[dim]));
        if (FAULT(reversed_table_loses_suboffset) && is_table && dim > 0 && i > 0 &&
            w->from->strides[dim] < 0)
            row -= w->from->suboffsets[dim];
        if (!FAULT(repeated_row_skipped) || !is_table || row != previous)
            follow(w, dim + 1, step(w->to, dim, to, i), row);
        previous = row;
    }
}

static void copy_apart(const array *to, const array *from) {
    walk w;
    w.to = to;
    w.from = from;
    const int to_last = last_indirect(to), from_last = last_indirect(from);
    w.depth = 1 + (to_last > from_last ? to_last : from_last);
    if (FAULT(destination_has_one_table) && to_last > 0 && to->suboffsets[0] >= 0)
        w.depth = 1;
    make_plan(&w.plan, to, from, w.depth);
    /* A megabyte is worth two threads, each with half of the outermost loop. */
    if (FAULT(halves_drop_odd_row) && from->len >= 1 << 20 && w.plan.count > 1)
        w.plan.axes[0].count -= w.plan.axes[0].count % 2;
    follow(&w, 0, to->buf, from->buf);
}

#endif
