/* For x86 processors without AVX2, and for axes too short for its vectors. */
#include "copy/kernels/kernel.h"

#ifdef BCI_X86
#include <tmmintrin.h>

#define TARGET __attribute__((target("ssse3")))
#include "copy/kernels/xmm.h"

BCI_INLINE TARGET void store(void *to, vector bytes) {
    _mm_storeu_si128(to, bytes);
}

BCI_INLINE TARGET void store_lanes(char *to, ptrdiff_t gap, vector bytes) {
    (void)gap;
    store(to, bytes);
}

BCI_INLINE TARGET vector zip_low(vector a, vector b, int unit) {
    return unit == 1   ? _mm_unpacklo_epi8(a, b)
           : unit == 2 ? _mm_unpacklo_epi16(a, b)
           : unit == 4 ? _mm_unpacklo_epi32(a, b)
                       : _mm_unpacklo_epi64(a, b);
}

BCI_INLINE TARGET vector zip_high(vector a, vector b, int unit) {
    return unit == 1   ? _mm_unpackhi_epi8(a, b)
           : unit == 2 ? _mm_unpackhi_epi16(a, b)
           : unit == 4 ? _mm_unpackhi_epi32(a, b)
                       : _mm_unpackhi_epi64(a, b);
}

#include "copy/vector/kernels.h"

const bci_isa bci_ssse3 = {
    "ssse3", &bci_portable, WIDTH, {VECTOR_KERNELS, [BCI_STREAM] = bci_stream}};
#endif
