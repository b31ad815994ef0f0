/* Part of adapter.c: copying between direct layouts that may overlap, without a temporary. */
typedef struct range {
    uintptr_t lo, hi;
} range;

static int apart(range a, range b) {
    return a.hi <= b.lo || b.hi <= a.lo;
}

static void widen(range *r, idx n, idx stride) {
    *(stride < 0 ? &r->lo : &r->hi) += (uintptr_t)((n - 1) * stride);
}

static idx gcd(idx a, idx b) {
    while (b) {
        idx rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Different fields of the same records, say. */
static int interleaved(const plan *p, idx distance) {
    idx period = 0;
    for (int i = 0; i < p->depth; i++)
        period = gcd(gcd(period, magnitude(p->loops[i].ds)), magnitude(p->loops[i].ss));
    if (period / 2 < p->size)
        return 0;
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a run has one byte or more
    idx phase = distance % period;
    if (phase < 0)
        phase += period;
    return phase >= p->size && (FAULT(interleave_ignores_wrap) || period - phase >= p->size);
}

static void shift_loops(const loop *l, int depth, char *d, const char *s, idx size) {
    if (depth == 0)
        memmove(d, s, size);
    else
        for (idx i = 0; i < l->n; i++)
            shift_loops(l + 1, depth - 1, d + i * l->ds, s + i * l->ss, size);
}

static void shift(plan *p, char *d, const char *s) {
    plan own;
    if (ADDR(d) > ADDR(s)) {
        if (!FAULT(backward_pass_reverses_cached_plan)) {
            own = *p;
            p = &own;
        }
        for (int i = 0; i < p->depth; i++)
            flip(p, &p->loops[i]);
    }
    shift_loops(p->loops, p->depth, d + p->doff, s + p->soff, p->size);
}

/* Returns 0, having done nothing, if the copy needs a temporary. */
static int copy_direct(plan *p, char *dbuf, const char *sbuf) {
    const loop *l = p->loops;
    char *d = dbuf + p->doff;
    const char *s = sbuf + p->soff;
    idx distance = (idx)(ADDR(d) - ADDR(s));
    if (p->same && (FAULT(distance_truncated_to_32_bits) ? !(uint32_t)distance : !distance))
        return 1;

    idx end = FAULT(hull_ends_at_last_item_start) && p->depth >= 2 ? 1 : p->size;
    range to = {ADDR(d), ADDR(d) + end}, from = {ADDR(s), ADDR(s) + end};
    for (int i = 0; i < p->depth; i++) {
        widen(&to, l[i].n, l[i].ds);
        widen(&from, l[i].n, l[i].ss);
    }
    if (apart(to, from) || interleaved(p, distance)) {
        run_disjoint(p, dbuf, sbuf);
        return 1;
    }
    if (!p->nested)
        return 0;
    if (p->same) {
        shift(p, dbuf, sbuf);
        return 1;
    }
    if (p->depth == 1 && l->ss == -l->ds &&
        (FAULT(reversal_rounds_distance) ? -distance / l->ds == l->n - 1
                                         : -distance == (l->n - 1) * l->ds)) {
        for (idx i = 0, j = l->n - 1; i < j; i++, j--)
            swap_items(d + i * l->ds, d + j * l->ds, p->size);
        return 1;
    }
    if (p->depth == 2 && !distance && l[0].ds == l[1].ss && l[1].ds == l[0].ss &&
        (l[0].n == l[1].n || FAULT(transpose_in_place_not_square))) {
        for (idx i = 0; i < l[0].n; i++)
            for (idx j = i + 1; j < l[1].n; j++)
                swap_items(d + (i * l[0].ds + j * l[1].ds), d + (j * l[0].ds + i * l[1].ds),
                           p->size);
        return 1;
    }
    return 0;
}
