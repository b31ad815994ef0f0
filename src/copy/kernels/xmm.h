/* x86's vectors of one lane, for the kernels in copy/vector. */
typedef __m128i vector;
enum { LANES = 1 };

BCI_INLINE TARGET vector load(const void *from) {
    return _mm_loadu_si128(from);
}

BCI_INLINE TARGET vector load_pair(const void *low, const void *high) {
    (void)high;
    return load(low);
}

BCI_INLINE TARGET vector shuffle(vector bytes, vector mask) {
    return _mm_shuffle_epi8(bytes, mask);
}

BCI_INLINE TARGET vector either(vector a, vector b) {
    return _mm_or_si128(a, b);
}
