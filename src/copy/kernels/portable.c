/* Kernels that move one unit at a time, and so take any strides. */
#include "copy/job.h"

/* Moves a unit in pieces of a constant size, each of which compiles to one load and one store.
 * With piece 4, a unit of 7 is bytes 0 to 3 and bytes 3 to 6. */
typedef enum pieces { ONE_PIECE, TWO_PIECES, MANY_PIECES } pieces;

BCI_INLINE void move_unit(char *dst, const char *src, size_t unit, size_t piece, pieces count) {
    memcpy(dst, src, piece);
    for (size_t at = piece; count == MANY_PIECES && at < unit - piece; at += piece)
        memcpy(dst + at, src + at, piece);
    if (count != ONE_PIECE)
        memcpy(dst + unit - piece, src + unit - piece, piece);
}

BCI_INLINE void move_units(const bci_job *job, const bci_axis axes[2], char *dst, const char *src,
                           size_t piece, pieces count) {
    const bci_axis line = axes[0], rows = axes[1];
    const size_t unit = (size_t)job->plan.unit;
    const uintptr_t dst_ahead = job->dst_ahead, src_ahead = job->src_ahead;
    for (ptrdiff_t row = 0; row < rows.extent; row++) {
        char *to = dst + row * rows.dst_stride;
        const char *from = src + row * rows.src_stride;
        ptrdiff_t i = 0;
        for (; i + 4 <= line.extent; i += 4) {
            char *group = to + i * line.dst_stride;
            const char *origin = from + i * line.src_stride;
            bci_prefetch(group, dst_ahead);
            bci_prefetch(origin, src_ahead);
            BCI_UNROLL
            for (ptrdiff_t k = 0; k < 4; k++)
                move_unit(group + k * line.dst_stride, origin + k * line.src_stride, unit, piece,
                          count);
        }
        for (; i < line.extent; i++)
            move_unit(to + i * line.dst_stride, from + i * line.src_stride, unit, piece, count);
    }
}

#define MOVE_KERNEL(name, piece, count)                                                            \
    static void name(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {     \
        move_units(job, axes, dst, src, piece, count);                                             \
    }

MOVE_KERNEL(move_1, 1, ONE_PIECE)
MOVE_KERNEL(move_2, 2, ONE_PIECE)
MOVE_KERNEL(move_4, 4, ONE_PIECE)
MOVE_KERNEL(move_8, 8, ONE_PIECE)
MOVE_KERNEL(move_16, 16, ONE_PIECE)
MOVE_KERNEL(move_under_4, 2, TWO_PIECES)
MOVE_KERNEL(move_under_8, 4, TWO_PIECES)
MOVE_KERNEL(move_under_16, 8, TWO_PIECES)
MOVE_KERNEL(move_under_32, 16, TWO_PIECES)
MOVE_KERNEL(move_medium, 32, MANY_PIECES)
MOVE_KERNEL(move_long, (size_t)job->plan.unit, ONE_PIECE)

const bci_isa bci_portable = {
    .name = "portable",
    .kernels = {[BCI_MOVE_1] = move_1,
                [BCI_MOVE_2] = move_2,
                [BCI_MOVE_4] = move_4,
                [BCI_MOVE_8] = move_8,
                [BCI_MOVE_16] = move_16,
                [BCI_MOVE_UNDER_4] = move_under_4,
                [BCI_MOVE_UNDER_8] = move_under_8,
                [BCI_MOVE_UNDER_16] = move_under_16,
                [BCI_MOVE_UNDER_32] = move_under_32,
                [BCI_MOVE_MEDIUM] = move_medium,
                [BCI_MOVE_LONG] = move_long},
};
