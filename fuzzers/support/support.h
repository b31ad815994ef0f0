/* Small helpers for the whole kit. Its symbols start with bk_, to stay clear of an adapter's. */
#ifndef BK_SUPPORT_H
#define BK_SUPPORT_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

// NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers is counted like any other
#define BK_COUNT(array) (sizeof(array) / sizeof *(array))
#define BK_BIT(n) ((uint64_t)1 << (n))
#define BK_PRINTF(string, first) __attribute__((format(printf, string, first)))

/* Opens the last words of a kit that cannot go on, so that no implementation is blamed. */
#define BK_INTERNAL_ERROR "bufcheck: internal error: "

_Noreturn void bk_internal_error(const char *format, ...) BK_PRINTF(1, 2);

/* These never return NULL. */
void *bk_allocate(size_t count, size_t size);
void *bk_reallocate(void *old, size_t count, size_t size);
FILE *bk_open_text(char **text, size_t *size);

/* On a clock that never goes back. */
double bk_seconds(void);

uint64_t bk_hash(uint64_t seed, const void *data, size_t size);
uint64_t bk_random(uint64_t *state);
void bk_random_bytes(uint64_t *state, uint8_t *out, size_t size);

static inline int64_t bk_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t bk_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

/* Sizes of hostile views stick at INT64_MAX instead of overflowing. */
static inline int64_t bk_abs(int64_t value) {
    return value == INT64_MIN ? INT64_MAX : value < 0 ? -value : value;
}

static inline int64_t bk_sum(int64_t a, int64_t b) {
    int64_t sum;
    return __builtin_add_overflow(a, b, &sum) ? INT64_MAX : sum;
}

static inline int64_t bk_product(int64_t a, int64_t b) {
    int64_t product;
    return __builtin_mul_overflow(a, b, &product) ? INT64_MAX : product;
}

static inline int64_t bk_wrapping_sum(int64_t a, int64_t b) {
    return (int64_t)((uint64_t)a + (uint64_t)b);
}

static inline int64_t bk_wrapping_difference(int64_t a, int64_t b) {
    return (int64_t)((uint64_t)a - (uint64_t)b);
}

/* `value` is not negative. */
static inline int64_t bk_round_up(int64_t value, int64_t multiple) {
    return bk_sum(value, multiple - 1) / multiple * multiple;
}

#endif
