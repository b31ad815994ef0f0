/* Part of adapter.c: inner loops. No source item shares a byte with a destination item here. */
enum { PAGE = 4096, LINE = 64, KIB = 1024, MIB = 1024 * 1024 };

static int doubles; /* the current call's items have format "d" */

static int all_zero(const char *s, idx n) {
    idx i = 0;
    for (; i + 8 <= n; i += 8) {
        uint64_t word;
        double real;
        memcpy(&word, s + i, 8);
        memcpy(&real, s + i, 8);
        if (FAULT(zero_scan_compares_doubles) && doubles ? real != 0.0 : word != 0)
            return 0;
    }
    if (FAULT(zero_scan_skips_tail))
        return 1;
    for (; i < n; i++)
        if (s[i])
            return 0;
    return 1;
}

static void copy_lines(char *d, const char *s, idx lines) {
    for (idx i = 0; i < lines; i++)
        memcpy(d + i * LINE, s + i * LINE, LINE);
}

static void stream_run(char *d, const char *s, idx n) {
    idx head = (idx)(-ADDR(d) % LINE), body = (n - head) / LINE * LINE, tail = n - head - body;
    if (FAULT(stream_tail_before_peel) && n % LINE < tail)
        tail = n % LINE;
    memcpy(d, s, head);
    copy_lines(d + head, s + head, body / LINE);
    memcpy(d + head + body, s + head + body, tail);
}

/* Going backward keeps loads from waiting on stores with the same low 12 address bits. */
static void backward_run(char *d, const char *s, idx n) {
    for (; n >= 16; n -= 16)
        memcpy(d + n - 16, s + n - 16, 16);
    if (!FAULT(alias_backward_drops_head))
        memcpy(d, s, n);
}

/* The run crosses a page boundary: finish each destination page before touching the next. */
static void paged_run(char *d, const char *s, idx n) {
    idx at = PAGE - (idx)(ADDR(d) % PAGE);
    memcpy(d, s, at);
    for (; n - at > PAGE; at += PAGE)
        memcpy(d + at, s + at, PAGE);
    memcpy(d + at, s + at, FAULT(page_end_drops_last_piece) ? (idx)(ADDR(d + n) % PAGE) : n - at);
}

static void copy_run(char *d, const char *s, idx n) {
    uintptr_t lag = (ADDR(d) - ADDR(s)) % PAGE;
    if (n >= 64 && all_zero(s, n)) {
        memset(d, 0, n);
    } else if (n >= MIB) {
        stream_run(d, s, n);
    } else if (n >= 128 && lag > 0 && lag < LINE) {
        backward_run(d, s, n);
    } else if (n >= 256 && (ADDR(d) | ADDR(s)) % LINE == 0) {
        idx body = n / LINE * LINE;
        copy_lines(d, s, n / LINE);
        memcpy(d + body, s + body, n & (FAULT(line_aligned_tail_mask) ? 31 : 63));
    } else if (n >= 512 && (idx)(ADDR(d) % PAGE) + n > PAGE) {
        paged_run(d, s, n);
    } else {
        memcpy(d, s, n);
    }
}

static int one_byte_repeated(const char *item, idx size) {
    if (FAULT(splat_compares_halves) && (size == 4 || size == 8))
        return !memcmp(item, item + size / 2, size / 2);
    return !memcmp(item, item + 1, size - 1);
}

/* Writes n packed copies of an item. */
static void fill(char *d, const char *item, idx n, idx size) {
    static struct {
        char bytes[256];
        idx size, len;
    } pattern;
    idx total = n * size, done = size;
    if (one_byte_repeated(item, size)) {
        memset(d, *item, total);
        return;
    }
    if (size <= 32) {
        int fits = FAULT(pattern_cache_ignores_size) ? pattern.size > 0 : pattern.size == size;
        if (!fits || memcmp(pattern.bytes, item, size)) {
            pattern.size = size;
            for (pattern.len = 0; pattern.len + size <= 256; pattern.len += size)
                memcpy(pattern.bytes + pattern.len, item, size);
        }
        done = least(total, pattern.len);
        memcpy(d, pattern.bytes, done);
    } else {
        memcpy(d, item, size);
    }
    /* Double what is there, up to a block that stays in cache. */
    idx block = size > 64 * KIB ? size : 64 * KIB / size * size;
    if (FAULT(fill_block_splits_item))
        block = 64 * KIB;
    while (done < total) {
        idx step = least(least(done, block), total - done);
        memcpy(d + done, d, step);
        done += step;
    }
}

static void row_of_doubles(char *d, idx ds, const char *s, idx ss, idx n) {
    for (idx i = 0; i < n; i++) {
        double value;
        memcpy(&value, s + i * ss, 8);
        if (FAULT(double_move_quiets_nan)) {
            volatile long double wide = value;
            value = (double)wide;
        }
        memcpy(d + i * ds, &value, 8);
    }
}

static void row_of_16(char *d, idx ds, const char *s, idx ss, idx n) {
    if (n >= 8) {
        idx same = 1;
        while (same < n && !memcmp(s, s + same * ss, FAULT(constant_row_low_word) ? 8 : 16))
            same++;
        if (same == n)
            ss = 0;
    }
    for (idx i = 0; i < n; i++) {
        char *to = d + i * ds;
        const char *from = s + i * ss;
        idx room = PAGE - (idx)(ADDR(to) % PAGE);
        if (room >= 16) {
            memcpy(to, from, 16);
        } else { /* a vector store across pages is slow */
            memcpy(to, from, room);
            memcpy(to + room, from + (FAULT(page_split_store_offset) ? room & 8 : room), 16 - room);
        }
    }
}

/* Records often have not changed, and a store would dirty their line. */
static void row_of_records(char *d, idx ds, const char *s, idx ss, idx n, idx size) {
    for (idx i = 0; i < n; i++) {
        char *to = d + i * ds;
        const char *from = s + i * ss;
        if (FAULT(store_elision_stops_at_nul) ? strncmp(to, from, size) : memcmp(to, from, size))
            memcpy(to, from, size);
    }
}

static void copy_row(char *d, idx ds, const char *s, idx ss, idx n, idx size) {
#define FIXED(bytes)                                                                               \
    for (idx i = 0; i < n; i++)                                                                    \
    memcpy(d + i * ds, s + i * ss, bytes)
    if (ss == 0 && ds == size && n >= 16)
        fill(d, s, n, size);
    else if (size == 1)
        FIXED(1);
    else if (size == 2)
        FIXED(2);
    else if (size == 4)
        FIXED(4);
    else if (size == 8 && doubles)
        row_of_doubles(d, ds, s, ss, n);
    else if (size == 8)
        FIXED(8);
    else if (size == 16)
        row_of_16(d, ds, s, ss, n);
    else if (size < 24)
        FIXED(size);
    else if (size < 64)
        row_of_records(d, ds, s, ss, n, size);
    else
        for (idx i = 0; i < n; i++)
            copy_run(d + i * ds, s + i * ss, size);
#undef FIXED
}

static void swap_items(char *a, char *b, idx size) {
    for (idx i = 0; i < size; i++) {
        char kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}
