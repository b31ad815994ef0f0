/* A tuned implementation of the copying routines, with faults that BUFCHECK_FAULT switches on.
 * It keeps caches between calls, so it is for one thread. */
#include <bufcheck/adapter.h>

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef ptrdiff_t idx;
#define ADDR(pointer) ((uintptr_t)(pointer))

static idx least(idx a, idx b) {
    return a < b ? a : b;
}
static idx magnitude(idx a) {
    return a < 0 ? -a : a;
}

// clang-format off
#include "faults.h"
#include "kernels.h"
#include "plan.h"
#include "overlap.h"
// clang-format on

/* A view with all its arrays. */
typedef struct side {
    char *buf;
    int ndim;
    int outer; /* dimensions up to and including the last indirect one */
    idx size, len, shape[BC_MAX_NDIM], strides[BC_MAX_NDIM], sub[BC_MAX_NDIM];
} side;

static int fill_strides(int ndim, const idx *shape, idx *strides, idx itemsize, char order) {
    size_t step = (size_t)itemsize; /* may wrap, in an empty shape */
    for (int k = 0; k < ndim; k++) {
        int i = order == 'F' ? k : ndim - 1 - k;
        strides[i] = (idx)step;
        step *= (size_t)shape[i];
    }
    return 0;
}

static void load(side *s, const bc_view *v) {
    s->buf = v->buf;
    s->len = v->len;
    s->size = v->itemsize;
    s->ndim = v->ndim;
    s->outer = 0;
    if (!v->shape) {
        if (v->ndim == 0 && v->len == v->itemsize)
            return;
        s->ndim = 1;
        s->size = s->strides[0] = 1;
        s->shape[0] = v->len;
        s->sub[0] = -1;
        return;
    }
    for (int i = 0; i < s->ndim; i++) {
        s->shape[i] = v->shape[i];
        if (v->strides)
            s->strides[i] = v->strides[i];
        s->sub[i] = v->suboffsets ? v->suboffsets[i] : -1;
        if (s->sub[i] >= 0)
            s->outer = i + 1;
    }
    if (!v->strides)
        fill_strides(s->ndim, s->shape, s->strides, s->size, 'C');
}

static void packed_like(side *s, const side *model, const void *buf, char order) {
    *s = *model;
    s->buf = (char *)buf;
    s->outer = 0;
    for (int i = 0; i < s->ndim; i++)
        s->sub[i] = -1;
    fill_strides(s->ndim, s->shape, s->strides, s->size, order);
}

static char *step(const side *s, int dim, char *at, idx i) {
    at += i * s->strides[dim];
    if (s->sub[dim] < 0)
        return at;
    char *row;
    memcpy(&row, at, sizeof row);
    return row + s->sub[dim];
}

static uintptr_t row_address(const side *s, idx i) {
    return ADDR(step(s, 0, s->buf, i));
}

/* Evenly spaced rows need no table. */
static void drop_table(side *s) {
    if (s->outer != 1 || s->shape[0] < 8)
        return;
    uintptr_t first = row_address(s, 0), pitch = row_address(s, 1) - first;
    for (idx i = FAULT(row_spacing_sampled) ? s->shape[0] - 1 : 2; i < s->shape[0]; i++)
        if (row_address(s, i) != first + (uintptr_t)i * pitch)
            return;
    s->buf = (char *)first;
    s->strides[0] = (idx)pitch;
    s->sub[0] = -1;
    s->outer = 0;
}

static void scan_rows(const side *s, int dim, char *at, range *r) {
    if (dim < s->outer) {
        for (idx i = 0; i < s->shape[dim]; i++)
            scan_rows(s, dim + 1, step(s, dim, at, i), r);
        return;
    }
    if (ADDR(at) < r->lo)
        r->lo = ADDR(at);
    if (ADDR(at) > r->hi)
        r->hi = ADDR(at);
}

/* The lowest and the highest start of a row. `role` is 0 for a destination, 1 for a source. */
static range row_range(const side *s, int role) {
    static struct known {
        const char *table;
        idx count, sub;
        char *rows[256];
        range starts;
    } known[2];
    struct known *k = &known[role];
    range r = {UINTPTR_MAX, 0};
    idx n = s->outer == 1 ? s->shape[0] : 0;
    if (FAULT(row_range_assumes_sorted) && n >= 8) {
        int i = 1;
        while (i < 4 && row_address(s, i - 1) < row_address(s, i))
            i++;
        if (i == 4 && row_address(s, 3) < row_address(s, n - 1))
            return (range){row_address(s, 0), row_address(s, n - 1)};
    }
    int cacheable = n >= 8 && n <= 256 && s->strides[0] == (idx)sizeof(char *);
    if (cacheable && k->table == s->buf && k->count == n && k->sub == s->sub[0] &&
        !memcmp(k->rows, s->buf, (FAULT(row_range_cache_stale) ? 1 : n) * sizeof(char *)))
        return k->starts;
    scan_rows(s, 0, s->buf, &r);
    if (cacheable) {
        k->table = s->buf;
        k->count = n;
        k->sub = s->sub[0];
        k->starts = r;
        memcpy(k->rows, s->buf, n * sizeof(char *));
    }
    return r;
}

/* Extends a range of starting points by the direct dimensions from `dim` on. */
static range reach(const side *s, int dim, range r) {
    for (; dim < s->ndim; dim++)
        widen(&r, s->shape[dim], s->strides[dim]);
    r.hi += (uintptr_t)s->size;
    return r;
}

static void walk(const side *d, const side *s, const plan *p, int dim, char *to, char *from) {
    if (dim >= d->outer && dim >= s->outer) {
        run_disjoint(p, to, from);
        return;
    }
    for (idx i = 0, n = d->shape[dim]; i < n; i++) {
        if (s->len >= 512 * KIB && dim + 1 == s->outer && n > 1 &&
            (i + 1 < n || FAULT(prefetch_reads_past_table))) {
            const char *volatile next = step(s, dim, from, i + 1);
            __builtin_prefetch(next);
        }
        walk(d, s, p, dim + 1, step(d, dim, to, i), step(s, dim, from, i));
    }
}

static void copy_disjoint(const side *d, const side *s) {
    int k = d->outer > s->outer ? d->outer : s->outer;
    const plan *p = get_plan(d->ndim - k, d->shape + k, d->strides + k, s->strides + k, d->size);
    walk(d, s, p, 0, d->buf, s->buf);
}

static char *get_scratch(idx need) {
    static char *block;
    static idx capacity;
    static int idle; /* requests in a row that used little of it */
    idle = capacity >= 16 * KIB && need <= PAGE ? idle + 1 : 0;
    if (idle == 64) {
        char *smaller = realloc(block, PAGE);
        idle = 0;
        if (smaller) {
            block = smaller;
            if (!FAULT(scratch_trim_keeps_capacity))
                capacity = PAGE;
        }
    }
    if (need > capacity) {
        free(block);
        block = malloc(need);
        capacity = block ? need : 0;
    }
    return block;
}

static int stage(const side *d, const side *s) {
    side temporary;
    char *scratch = get_scratch(s->len);
    if (!scratch)
        return BC_ERROR_NO_MEMORY;
    packed_like(&temporary, s, scratch, 'C');
    copy_disjoint(&temporary, s);
    copy_disjoint(d, &temporary);
    return 0;
}

/* True if row i of either side meets no other row of either. */
static int rows_independent(const side *d, const side *s) {
    if (d->outer || s->outer || d->ndim < 2 || d->shape[0] < 2 || d->strides[0] != s->strides[0])
        return 0;
    if (FAULT(bands_assume_independent_rows))
        return 1;
    range a = reach(d, 1, (range){ADDR(d->buf), ADDR(d->buf)});
    range b = reach(s, 1, (range){ADDR(s->buf), ADDR(s->buf)});
    return (a.hi > b.hi ? a.hi : b.hi) - (a.lo < b.lo ? a.lo : b.lo) <=
           (uintptr_t)magnitude(d->strides[0]);
}

static int stage_in_bands(const side *d, const side *s) {
    side to = *d, from = *s;
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it has two dimensions or more
    idx n = d->shape[0], row = d->len / n, band = 256 * KIB / row + 1;
    for (idx i = 0; i < n; i += band) {
        to.shape[0] = from.shape[0] = least(band, n - i);
        to.len = from.len = to.shape[0] * row;
        to.buf = d->buf + i * d->strides[0];
        from.buf = s->buf + i * s->strides[0];
        int status = stage(&to, &from); /* only the first band can fail */
        if (status)
            return status;
    }
    return 0;
}

static int transfer(side *d, side *s, const bc_view *typed) {
    read_fault();
    if (d->len == 0)
        return 0;
    const char *format = typed->format ? typed->format : "B";
    if (*format && strchr("@=<", *format))
        format++;
    doubles = d->size == 8 && !strcmp(format, "d");
    drop_table(d);
    drop_table(s);
    if (!d->outer && !s->outer) {
        plan *p = get_plan(d->ndim, d->shape, d->strides, s->strides, d->size);
        if (copy_direct(p, d->buf, s->buf))
            return 0;
    } else if (apart(reach(d, d->outer, row_range(d, 0)), reach(s, s->outer, row_range(s, 1)))) {
        copy_disjoint(d, s);
        return 0;
    }
    return d->len >= MIB && rows_independent(d, s) ? stage_in_bands(d, s) : stage(d, s);
}

static void *get_pointer(const bc_view *view, const idx *indices) {
    side s;
    load(&s, view);
    char *at = s.buf;
    for (int i = 0; i < s.ndim; i++)
        at = step(&s, i, at, indices[i]);
    return at;
}

static int is_contiguous(const bc_view *view, char order) {
    side s;
    idx packed[BC_MAX_NDIM];
    if (order == 'A')
        return is_contiguous(view, 'C') || is_contiguous(view, 'F');
    if ((order != 'C' && order != 'F') || view->suboffsets)
        return 0;
    if (view->len == 0)
        return 1;
    load(&s, view);
    fill_strides(s.ndim, s.shape, packed, s.size, order);
    for (int i = 0; i < s.ndim; i++)
        if (s.shape[i] > 1 && s.strides[i] != packed[i])
            return 0;
    return 1;
}

static int load_with_packed(side *s, side *flat, const bc_view *v, const void *buf, idx len,
                            char order) {
    if (len != v->len)
        return BC_ERROR_LEN;
    if (order == 'A')
        order = is_contiguous(v, 'F') ? 'F' : 'C';
    if (order != 'C' && order != 'F')
        return BC_ERROR_ORDER;
    load(s, v);
    packed_like(flat, s, buf, order);
    return 0;
}

static int to_contiguous(void *out, const bc_view *src, idx len, char order) {
    side d, s;
    int status = load_with_packed(&s, &d, src, out, len, order);
    return status ? status : transfer(&d, &s, src);
}

static int from_contiguous(const bc_view *dst, const void *in, idx len, char order) {
    side d, s;
    if (dst->readonly)
        return BC_ERROR_READONLY;
    int status = load_with_packed(&d, &s, dst, in, len, order);
    return status ? status : transfer(&d, &s, dst);
}

static int copy(const bc_view *dst, const bc_view *src) {
    side d, s;
    if (dst->readonly)
        return BC_ERROR_READONLY;
    load(&d, dst);
    load(&s, src);
    if (d.ndim != s.ndim || d.size != s.size || memcmp(d.shape, s.shape, d.ndim * sizeof(idx)))
        return BC_ERROR_MISMATCH;
    return transfer(&d, &s, src);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "hard",
        .promises = BC_PROMISES_OVERLAP,
        .get_pointer = get_pointer,
        .is_contiguous = is_contiguous,
        .to_contiguous = to_contiguous,
        .from_contiguous = from_contiguous,
        .copy = copy,
        .fill_contiguous_strides = fill_strides,
    };
    read_fault();
    return &adapter;
}
