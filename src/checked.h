/* Arithmetic that reports overflow instead of committing it. */
#ifndef BC_CHECKED_H
#define BC_CHECKED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline bool add_overflows(ptrdiff_t a, ptrdiff_t b, ptrdiff_t *sum) {
#if defined(__GNUC__)
    return __builtin_add_overflow(a, b, sum);
#else
    if (b > 0 ? a > PTRDIFF_MAX - b : a < PTRDIFF_MIN - b)
        return true;
    *sum = a + b;
    return false;
#endif
}

/* `count` is not negative. */
static inline bool scale_overflows(ptrdiff_t value, ptrdiff_t count, ptrdiff_t *product) {
#if defined(__GNUC__)
    return __builtin_mul_overflow(value, count, product);
#else
    if (count > 0 && (value > PTRDIFF_MAX / count || value < PTRDIFF_MIN / count))
        return true;
    *product = value * count;
    return false;
#endif
}

#endif
