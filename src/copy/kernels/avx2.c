#include "copy/kernels/kernel.h"

#ifdef BCI_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
typedef __m256i vector;
enum { LANES = 2 };

BCI_INLINE TARGET vector load(const void *from) {
    return _mm256_loadu_si256(from);
}

BCI_INLINE TARGET void store(void *to, vector bytes) {
    _mm256_storeu_si256(to, bytes);
}

BCI_INLINE TARGET vector load_pair(const void *low, const void *high) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(low)),
                                   _mm_loadu_si128(high), 1);
}

BCI_INLINE TARGET void store_lanes(char *to, ptrdiff_t gap, vector bytes) {
    _mm_storeu_si128((void *)to, _mm256_castsi256_si128(bytes));
    _mm_storeu_si128((void *)(to + gap), _mm256_extracti128_si256(bytes, 1));
}

BCI_INLINE TARGET vector shuffle(vector bytes, vector mask) {
    return _mm256_shuffle_epi8(bytes, mask);
}

BCI_INLINE TARGET vector either(vector a, vector b) {
    return _mm256_or_si256(a, b);
}

BCI_INLINE TARGET vector zip_low(vector a, vector b, int unit) {
    return unit == 1   ? _mm256_unpacklo_epi8(a, b)
           : unit == 2 ? _mm256_unpacklo_epi16(a, b)
           : unit == 4 ? _mm256_unpacklo_epi32(a, b)
                       : _mm256_unpacklo_epi64(a, b);
}

BCI_INLINE TARGET vector zip_high(vector a, vector b, int unit) {
    return unit == 1   ? _mm256_unpackhi_epi8(a, b)
           : unit == 2 ? _mm256_unpackhi_epi16(a, b)
           : unit == 4 ? _mm256_unpackhi_epi32(a, b)
                       : _mm256_unpackhi_epi64(a, b);
}

#include "copy/vector/kernels.h"

const bci_isa bci_avx2 = {"avx2", &bci_ssse3, WIDTH, {VECTOR_KERNELS}};
#endif
