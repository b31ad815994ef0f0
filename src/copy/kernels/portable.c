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
            if (dst_ahead | src_ahead) {
                bci_prefetch(group, dst_ahead);
                bci_prefetch(origin, src_ahead);
            }
            BCI_UNROLL
            for (ptrdiff_t k = 0; k < 4; k++)
                move_unit(group + k * line.dst_stride, origin + k * line.src_stride, unit, piece,
                          count);
        }
        for (; i < line.extent; i++)
            move_unit(to + i * line.dst_stride, from + i * line.src_stride, unit, piece, count);
    }
}

/* Gathers `height` rows, which then share the loads of the columns' offsets. */
BCI_INLINE void gather_rows(const bci_job *job, const bci_axis axes[2], ptrdiff_t row, int height,
                            char *dst, const char *src, size_t piece, pieces count) {
    const bci_axis line = axes[0];
    const size_t unit = count == ONE_PIECE ? piece : (size_t)job->plan.unit;
    char *to[2] = {dst + axes[1].dst_at[row], dst + axes[1].dst_at[row + height - 1]};
    const char *from[2] = {src + axes[1].src_at[row], src + axes[1].src_at[row + height - 1]};
    const ptrdiff_t start = line.dst_at[0];
    ptrdiff_t i = 0;
    for (const ptrdiff_t end = job->panel.packed ? line.extent - 3 : 0; i < end; i += 4) {
        const ptrdiff_t at[4] = {line.src_at[i], line.src_at[i + 1], line.src_at[i + 2],
                                 line.src_at[i + 3]};
        BCI_UNROLL
        for (int k = 0; k < 4 * height; k++)
            move_unit(to[k / 4] + start + (size_t)(i + k % 4) * unit, from[k / 4] + at[k % 4], unit,
                      piece, count);
    }
    for (; i < line.extent; i++) {
        const ptrdiff_t dst_at = line.dst_at[i], src_at = line.src_at[i];
        BCI_UNROLL
        for (int k = 0; k < height; k++)
            move_unit(to[k] + dst_at, from[k] + src_at, unit, piece, count);
    }
}

BCI_INLINE void gather_units(const bci_job *job, const bci_axis axes[2], char *dst, const char *src,
                             size_t piece, pieces count) {
    ptrdiff_t row = 0;
    for (; row + 2 <= axes[1].extent; row += 2)
        gather_rows(job, axes, row, 2, dst, src, piece, count);
    if (row < axes[1].extent)
        gather_rows(job, axes, row, 1, dst, src, piece, count);
}

#define KERNEL(name, body, piece, count)                                                           \
    static void name(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {     \
        body(job, axes, dst, src, piece, count);                                                   \
    }
#define KERNELS(size, piece, count)                                                                \
    KERNEL(move_##size, move_units, piece, count) KERNEL(gather_##size, gather_units, piece, count)

KERNELS(1, 1, ONE_PIECE)
KERNELS(2, 2, ONE_PIECE)
KERNELS(4, 4, ONE_PIECE)
KERNELS(8, 8, ONE_PIECE)
KERNELS(16, 16, ONE_PIECE)
KERNELS(under_4, 2, TWO_PIECES)
KERNELS(under_8, 4, TWO_PIECES)
KERNELS(under_16, 8, TWO_PIECES)
KERNELS(under_32, 16, TWO_PIECES)
KERNELS(medium, 32, MANY_PIECES)
KERNEL(move_long, move_units, (size_t)job->plan.unit, ONE_PIECE)

#define BOTH(id, size) [id] = move_##size, [BCI_GATHER_1 + (id)] = gather_##size

const bci_isa bci_portable = {
    .name = "portable",
    .kernels = {BOTH(BCI_MOVE_1, 1), BOTH(BCI_MOVE_2, 2), BOTH(BCI_MOVE_4, 4), BOTH(BCI_MOVE_8, 8),
                BOTH(BCI_MOVE_16, 16), BOTH(BCI_MOVE_UNDER_4, under_4),
                BOTH(BCI_MOVE_UNDER_8, under_8), BOTH(BCI_MOVE_UNDER_16, under_16),
                BOTH(BCI_MOVE_UNDER_32, under_32),
                BOTH(BCI_MOVE_MEDIUM, medium), [BCI_MOVE_LONG] = move_long},
};
