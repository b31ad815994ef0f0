#include "format/real.h"

#include <float.h>
#include <math.h>
#include <string.h>

_Static_assert(FLT_MANT_DIG == 24 && DBL_MANT_DIG == 53, "float and double are IEEE 754's");

enum { HALF_SIGN = 0x8000, HALF_INFINITY = 0x7C00, HALF_NAN = 0x7E00, HALF_ONE = 1 << 10 };

/* The rest of an x87 long double is padding, which C leaves indeterminate. */
#if (defined(__i386__) || defined(__x86_64__)) && LDBL_MANT_DIG == 64
enum { LONG_DOUBLE_BYTES = 10 };
#else
enum { LONG_DOUBLE_BYTES = sizeof(long double) };
#endif

uint64_t bci_load(const unsigned char *at, ptrdiff_t size, char order) {
    uint64_t number = 0;
    for (ptrdiff_t i = 0; i < size; i++)
        number = number << 8 | at[order == '<' ? size - 1 - i : i];
    return number;
}

void bci_store_number(unsigned char *at, ptrdiff_t size, char order, uint64_t number) {
    for (ptrdiff_t i = 0; i < size; i++, number >>= 8)
        at[order == '<' ? i : size - 1 - i] = (unsigned char)number;
}

static float from_half(unsigned bits) {
    const unsigned exponent = (bits & HALF_INFINITY) / HALF_ONE, fraction = bits % HALF_ONE;
    float size;
    if (exponent == 31)
        size = fraction ? NAN : INFINITY;
    else if (exponent == 0)
        size = (float)fraction * 0x1p-24F;
    else
        size = (float)(HALF_ONE + fraction) * (float)(1U << exponent) * 0x1p-25F;
    return bits & HALF_SIGN ? -size : size;
}

/* Straight from long double, since rounding twice can miss the nearest. */
static unsigned to_half(long double real) {
    const unsigned sign = signbit(real) ? HALF_SIGN : 0;
    long double steps = (sign ? -real : real) * 0x1p24L;
    if (isnan(real))
        return sign | HALF_NAN;
    if (steps >= 65520 * 0x1p24L)
        return sign | HALF_INFINITY;
    unsigned exponent = 0;
    for (; steps >= 2 * HALF_ONE; exponent++)
        steps /= 2;
    unsigned whole = (unsigned)steps;
    whole += steps - whole > 0.5L || (steps - whole == 0.5L && whole % 2);
    return sign | (exponent * HALF_ONE + whole);
}

typedef union single_bits {
    uint32_t bits;
    float real;
} single_bits;

typedef union double_bits {
    uint64_t bits;
    double real;
} double_bits;

long double bci_load_real(const unsigned char *at, char code, char order) {
    if (code == 'e')
        return from_half((unsigned)bci_load(at, 2, order));
    if (code == 'f')
        return (single_bits){.bits = (uint32_t)bci_load(at, 4, order)}.real;
    if (code == 'd')
        return (double_bits){.bits = bci_load(at, 8, order)}.real;
    long double real;
    memcpy(&real, at, sizeof real);
    return real;
}

bool bci_store_real(unsigned char *at, char code, char order, long double real) {
    if (code == 'g') {
        memset(at, 0, sizeof real);
        memcpy(at, &real, LONG_DOUBLE_BYTES);
        return true;
    }
    unsigned char bytes[8];
    const ptrdiff_t size = code == 'e' ? 2 : code == 'f' ? 4 : 8;
    const uint64_t bits = code == 'e'   ? to_half(real)
                          : code == 'f' ? (single_bits){.real = (float)real}.bits
                                        : (double_bits){.real = (double)real}.bits;
    bci_store_number(bytes, size, order, bits);
    if (isinf(bci_load_real(bytes, code, order)) && !isinf(real))
        return false;
    memcpy(at, bytes, (size_t)size);
    return true;
}
