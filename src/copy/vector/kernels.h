/* The vector kernels, written once. A file for an instruction set defines these, includes this
 * header, and puts VECTOR_KERNELS in its table:
 *
 *     TARGET              the attribute that enables the instructions
 *     vector, LANES       a register, and how many lanes of 16 bytes it has
 *     load, store         a whole vector, unaligned
 *     load_pair           the first lane from one place, and any second from another
 *     store_lanes         with the lanes `gap` bytes apart
 *     shuffle, either     picks bytes within each lane by a mask; bitwise or
 *     zip_low, zip_high   interleave the units in one half of each lane of two vectors */
#include "copy/vector/fill.h"
#include "copy/vector/shuffle.h"
#include "copy/vector/transpose.h"
#include "copy/vector/weave.h"

VECTOR_KERNEL(transpose_1, transpose, 1)
VECTOR_KERNEL(transpose_2, transpose, 2)
VECTOR_KERNEL(transpose_4, transpose, 4)
VECTOR_KERNEL(transpose_8, transpose, 8)
VECTOR_KERNEL(cross_1, cross, 1)
VECTOR_KERNEL(cross_2, cross, 2)
VECTOR_KERNEL(cross_4, cross, 4)
VECTOR_KERNEL(cross_8, cross, 8)
VECTOR_KERNEL(weave_2, weave, 2)
VECTOR_KERNEL(weave_3, weave, 3)
VECTOR_KERNEL(weave_4, weave, 4)
VECTOR_KERNEL(shuffle_1, shuffle_lines, 1)
VECTOR_KERNEL(shuffle_2, shuffle_lines, 2)
VECTOR_KERNEL(shuffle_3, shuffle_lines, 3)
VECTOR_KERNEL(shuffle_4, shuffle_lines, 4)
VECTOR_KERNEL(shuffle_many, shuffle_lines, job->shuffle.loads)

#define VECTOR_KERNELS                                                                             \
    [BCI_TRANSPOSE_1] = transpose_1, [BCI_TRANSPOSE_2] = transpose_2,                              \
    [BCI_TRANSPOSE_4] = transpose_4, [BCI_TRANSPOSE_8] = transpose_8, [BCI_WEAVE_2] = weave_2,     \
    [BCI_WEAVE_3] = weave_3, [BCI_WEAVE_4] = weave_4, [BCI_SHUFFLE_1] = shuffle_1,                 \
    [BCI_SHUFFLE_2] = shuffle_2, [BCI_SHUFFLE_3] = shuffle_3, [BCI_SHUFFLE_4] = shuffle_4,         \
    [BCI_SHUFFLE_MANY] = shuffle_many, [BCI_TRANSPOSE_3] = transpose_3, [BCI_FILL] = fill,         \
    [BCI_CROSS_1] = cross_1, [BCI_CROSS_2] = cross_2, [BCI_CROSS_4] = cross_4,                     \
    [BCI_CROSS_8] = cross_8
