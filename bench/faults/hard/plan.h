/* Part of adapter.c: loop nests for two direct layouts, their cache, and running them. */
typedef struct loop {
    idx n, ds, ss;
} loop;

typedef struct plan {
    int depth;
    int nested; /* the loops visit the destination in address order, without overlap */
    int same;   /* the two sides have the same strides */
    unsigned hits;
    idx size, total; /* bytes in a run, and in all runs */
    idx doff, soff;
    loop loops[BC_MAX_NDIM];
} plan;

static void flip(plan *p, loop *l) {
    p->doff += (l->n - 1) * l->ds;
    p->soff += (l->n - 1) * l->ss;
    l->ds = -l->ds;
    l->ss = -l->ss;
}

static int continues(idx outer, idx inner, idx n) {
    return outer % n == 0 && outer / n == inner;
}

static void build_plan(plan *p, int ndim, const idx *shape, const idx *ds, const idx *ss,
                       idx size) {
    loop *l = p->loops;
    int count = 0, depth = 0;
    p->doff = p->soff = 0;
    p->hits = 0;
    p->total = size;
    for (int i = 0; i < ndim; i++) {
        loop next = {shape[i], ds[i], ss[i]};
        if (next.n == 1)
            continue;
        p->total *= next.n;
        if (next.ds < 0)
            flip(p, &next);
        int at = count++;
        for (; at > 0 && l[at - 1].ds < next.ds; at--)
            l[at] = l[at - 1];
        l[at] = next;
    }
    for (int i = 0; i < count; i++) {
        loop next = l[i];
        if (depth && continues(l[depth - 1].ds, next.ds, next.n) &&
            continues(l[depth - 1].ss, next.ss, next.n))
            next.n *= l[--depth].n;
        l[depth++] = next;
    }
    if (depth && l[depth - 1].ds == size && l[depth - 1].ss == size)
        size *= l[--depth].n;
    p->depth = depth;
    p->size = size;
    p->nested = p->same = 1;
    idx span = size;
    for (int i = depth - 1; i >= 0; i--) {
        if (l[i].ds < span)
            p->nested = 0;
        if (l[i].ds != l[i].ss)
            p->same = 0;
        span = FAULT(nesting_ignores_inner_extent) ? l[i].ds + size : span + (l[i].n - 1) * l[i].ds;
    }
}

/* The plan lasts until the next call. */
static plan *get_plan(int ndim, const idx *shape, const idx *ds, const idx *ss, idx size) {
    enum { WAYS = 8 };
    static struct entry {
        int ndim;
        idx size, shape[BC_MAX_NDIM], ds[BC_MAX_NDIM], ss[BC_MAX_NDIM];
        plan plan;
    } cache[WAYS];
    static unsigned victim;
    size_t bytes = (size_t)ndim * sizeof(idx);
    struct entry *e;
    for (e = cache; e < cache + WAYS; e++) {
        if (!e->size || e->ndim != ndim)
            continue;
        if (e->size != size && !(FAULT(plan_key_omits_itemsize) && ndim >= 2))
            continue;
        if (memcmp(e->shape, shape, bytes) || memcmp(e->ds, ds, bytes) || memcmp(e->ss, ss, bytes))
            continue;
        e->plan.hits++;
        return &e->plan;
    }
    e = &cache[victim++ % WAYS];
    e->ndim = ndim;
    e->size = size;
    memcpy(e->shape, shape, bytes);
    memcpy(e->ds, ds, bytes);
    memcpy(e->ss, ss, bytes);
    build_plan(&e->plan, ndim, shape, ds, ss, size);
    return &e->plan;
}

static void run_tiled(const loop *l, char *d, const char *s, idx size) {
    enum { TILE = 32 };
    for (idx i = 0; i < l[0].n; i += TILE)
        for (idx j = 0; j < l[1].n; j += TILE) {
            idx rows = least(TILE, l[0].n - i), columns = least(TILE, l[1].n - j);
            if (FAULT(tile_corner_dropped) && rows < TILE && columns < TILE)
                continue;
            for (idx r = i; r < i + rows; r++)
                copy_row(d + (r * l[0].ds + j * l[1].ds), l[1].ds, s + (r * l[0].ss + j * l[1].ss),
                         l[1].ss, columns, size);
        }
}

/* Three loops, of which the inner two are short enough to flatten into a table of offsets. */
static void run_tabled(const loop *l, char *d, const char *s, idx size) {
    idx to[32], from[32], count = 0;
    for (idx i = 0; i < l[1].n; i++)
        for (idx j = 0; j < l[2].n; j++, count++) {
            to[count] = i * l[1].ds + j * l[2].ds;
            from[count] = i * l[1].ss + j * l[2].ss;
            if (FAULT(offset_table_16_bits))
                from[count] = (int16_t)from[count];
        }
    for (idx i = 0; i < l[0].n; i++)
        for (idx k = 0; k < count; k++)
            memcpy(d + (i * l[0].ds + to[k]), s + (i * l[0].ss + from[k]), size);
}

static void run_loops(const plan *p, const loop *l, int depth, char *d, const char *s) {
    if (depth == 0) {
        copy_run(d, s, p->size);
    } else if (depth == 1) {
        copy_row(d, l->ds, s, l->ss, l->n, p->size);
    } else if (depth == 2 && p->total >= 256 * KIB && l[0].n >= 32 && l[1].n >= 32 && l[0].ss &&
               magnitude(l[0].ss) < magnitude(l[1].ss)) {
        run_tiled(l, d, s, p->size);
    } else if (depth == 3 && p->total >= 64 * KIB && l[1].n * l[2].n <= 32) {
        run_tabled(l, d, s, p->size);
    } else {
        for (idx i = 0; i < l->n; i++)
            run_loops(p, l + 1, depth - 1, d + i * l->ds, s + i * l->ss);
    }
}

static void run_disjoint(const plan *p, char *d, const char *s) {
    int last = p->depth - 1;
    d += p->doff;
    s += p->soff;
    if (p->hits < 16 || last < 1 || p->loops[last].n > 4) {
        run_loops(p, p->loops, p->depth, d, s);
        return;
    }
    /* A hot plan with a short inner loop: put its longest loop inside. */
    loop l[BC_MAX_NDIM];
    int best = last;
    memcpy(l, p->loops, (size_t)p->depth * sizeof *l);
    for (int i = last - 1; i >= 0; i--)
        if (l[i].n > l[best].n)
            best = i;
    l[last] = p->loops[best];
    l[best] = p->loops[last];
    if (FAULT(hot_plan_swaps_wrong_stride) && best != last)
        l[last].ss = p->loops[last - 1].ss;
    run_loops(p, l, p->depth, d, s);
}
