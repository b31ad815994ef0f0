#include "case/contents.h"

#include <string.h>

static int64_t wrap(int64_t value, int64_t modulus) {
    const int64_t rest = value % modulus;
    return rest < 0 ? rest + modulus : rest;
}

bk_run_bounds bk_bounds_of_run(const bk_item_run *run, int64_t count, int64_t size) {
    const int64_t first = wrap(run->at, count), byte = wrap(run->byte, size);
    return (bk_run_bounds){first, run->count ? bk_min(bk_sum(first, run->count), count) : count,
                           run->is_one_byte ? byte : 0, run->is_one_byte ? byte + 1 : size};
}

const char *bk_contents_problem(const bk_contents *contents) {
    if (contents->hold < 1 || contents->period < 0)
        return "contents need a hold of 1 or more, and a period of 0 or more";
    if (contents->gaps < 0 || contents->gaps > UINT8_MAX)
        return "gaps is outside 0..255";
    for (int i = 0; i < contents->run_count; i++) {
        if (contents->runs[i].count < 0)
            return "a run's count is negative";
        if (contents->runs[i].size < 1)
            return "a run needs an item of at least one byte";
    }
    return NULL;
}

/* A call to memcpy would have AddressSanitizer check both ranges first. */
static void copy_short_run(unsigned char *to, const unsigned char *from, int64_t size) {
    enum { VECTOR = 16 };
    for (int64_t at = 0; at + VECTOR < size; at += VECTOR)
        memcpy(to + at, from + at, VECTOR);
    if (size >= VECTOR)
        memcpy(to + size - VECTOR, from + size - VECTOR, VECTOR);
    for (int64_t at = 0; size < VECTOR && at < size; at++)
        to[at] = from[at];
}

void bk_put_pattern(unsigned char *bytes, int64_t size, int64_t first) {
    static unsigned char counting[512];
    if (!counting[1]) {
        for (size_t i = 0; i < sizeof counting; i++)
            counting[i] = (unsigned char)i;
    }
    for (int64_t at = 0, run; at < size; at += run) {
        const uint64_t n = (uint64_t)(first + at);
        run = bk_min(size - at, 256 - (int64_t)(n & 255));
        copy_short_run(bytes + at, counting + bk_pattern(n), run);
    }
}

/* Repeats the first `unit` bytes up to `size`. */
static void repeat(unsigned char *bytes, int64_t unit, int64_t size) {
    for (; unit < size; unit *= 2)
        memcpy(bytes + unit, bytes, (size_t)bk_min(unit, size - unit));
}

static void count_items(unsigned char *items, const bk_contents *contents, int64_t count,
                        int64_t size, int64_t first) {
    const int64_t hold = bk_min(contents->hold, count);
    const int64_t round =
        contents->period ? bk_min(bk_product(contents->period, hold), count) : count;
    if (hold == 1)
        bk_put_pattern(items, round * size, first);
    for (int64_t rank = 0; hold > 1 && rank < round; rank += hold) {
        bk_put_pattern(items + rank * size, size, first + rank / hold * size);
        repeat(items + rank * size, size, bk_min(hold, round - rank) * size);
    }
    repeat(items, round * size, count * size);
}

static void put_run(unsigned char *items, const bk_item_run *run, int64_t count, int64_t size) {
    const bk_run_bounds bounds = bk_bounds_of_run(run, count, size);
    for (int64_t rank = bounds.first; run->is_one_byte && rank < bounds.end; rank++)
        items[rank * size + bounds.first_byte] = run->bytes[0];
    if (run->is_one_byte)
        return;
    unsigned char *start =
        memcpy(items + bounds.first * size, run->bytes, (size_t)bk_min(run->size, size));
    repeat(start, run->size, size);
    repeat(start, size, (bounds.end - bounds.first) * size);
}

void bk_list_contents(unsigned char *items, const bk_contents *contents, int64_t count,
                      int64_t size, int64_t first) {
    const bk_item_run *runs = contents->runs;
    if (contents->run_count == 0 || runs->at || runs->count || runs->is_one_byte)
        count_items(items, contents, count, size, first);
    for (int i = 0; i < contents->run_count; i++)
        put_run(items, &runs[i], count, size);
}
