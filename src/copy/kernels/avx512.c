/* AVX-512 can store single bytes of a vector, so the shuffle can serve a destination with gaps. Its
 * wide registers are not used: copies wait for memory, and they slow some processors' clocks. */
#include "copy/kernels/kernel.h"

#ifdef BCI_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx512bw,avx512vl")))
#include "copy/kernels/xmm.h"

#define STORE_WRITTEN(to, gap, bytes, written)                                                     \
    ((void)(gap), _mm_mask_storeu_epi8(to, (__mmask16)(written), bytes))
#include "copy/vector/shuffle.h"

VECTOR_KERNEL(scatter_1, shuffle_lines, 1)
VECTOR_KERNEL(scatter_many, shuffle_lines, job->shuffle.loads)

const bci_isa bci_avx512 = {
    "avx512", &bci_avx2, WIDTH, {[BCI_SCATTER_1] = scatter_1, [BCI_SCATTER_MANY] = scatter_many}};
#endif
