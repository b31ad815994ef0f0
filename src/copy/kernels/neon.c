#include "copy/kernels/kernel.h"

#ifdef BCI_NEON
#include <arm_neon.h>

#define TARGET
typedef uint8x16_t vector;
enum { LANES = 1 };

BCI_INLINE vector load(const void *from) {
    return vld1q_u8(from);
}

BCI_INLINE void store(void *to, vector bytes) {
    vst1q_u8(to, bytes);
}

BCI_INLINE vector load_pair(const void *low, const void *high) {
    (void)high;
    return load(low);
}

BCI_INLINE void store_lanes(char *to, ptrdiff_t gap, vector bytes) {
    (void)gap;
    store(to, bytes);
}

BCI_INLINE vector shuffle(vector bytes, vector mask) {
    return vqtbl1q_u8(bytes, mask);
}

BCI_INLINE vector either(vector a, vector b) {
    return vorrq_u8(a, b);
}

#define ZIP(half, bits)                                                                            \
    vreinterpretq_u8_u##bits(                                                                      \
        vzip##half##q_u##bits(vreinterpretq_u##bits##_u8(a), vreinterpretq_u##bits##_u8(b)))

BCI_INLINE vector zip_low(vector a, vector b, int unit) {
    return unit == 1   ? vzip1q_u8(a, b)
           : unit == 2 ? ZIP(1, 16)
           : unit == 4 ? ZIP(1, 32)
                       : ZIP(1, 64);
}

BCI_INLINE vector zip_high(vector a, vector b, int unit) {
    return unit == 1   ? vzip2q_u8(a, b)
           : unit == 2 ? ZIP(2, 16)
           : unit == 4 ? ZIP(2, 32)
                       : ZIP(2, 64);
}

#include "copy/vector/kernels.h"

const bci_isa bci_neon = {"neon", &bci_portable, WIDTH, {VECTOR_KERNELS}};
#endif
