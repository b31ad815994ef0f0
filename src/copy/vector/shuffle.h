/* Any short cell along a line, which is axis 0: reversal, every nth item, and channels that are
 * reordered, dropped or repeated. bci_shuffle explains the masks. */
#include "copy/vector/vector.h"

#ifndef STORE_WRITTEN
#define STORE_WRITTEN(to, gap, bytes, written) ((void)(written), store_lanes(to, gap, bytes))
#endif

/* Moves the cells at the end of a line, where a load would overhang. */
static void move_cells(const bci_shuffle *cell, bci_axis line, ptrdiff_t first, char *dst,
                       const char *src) {
    for (ptrdiff_t byte = 0; byte < cell->pitch; byte++) {
        if (!(cell->written >> byte & 1))
            continue;
        const char *from = src + cell->from[byte];
        for (ptrdiff_t i = first; i < line.extent; i++)
            dst[i * line.dst_stride + byte] = from[i * line.src_stride];
    }
}

BCI_INLINE TARGET void shuffle_lines(const bci_job *job, const bci_axis axes[2], char *dst,
                                     const char *src, int loads) {
    const bci_axis line = axes[0], rows = axes[1];
    const bci_shuffle *cell = &job->shuffle;
    const ptrdiff_t cells = LANES * cell->advance, last = line.extent - job->least[0];
    const ptrdiff_t dst_lane = cell->advance * line.dst_stride;
    const ptrdiff_t src_lane = cell->advance * line.src_stride;
    const uintptr_t dst_ahead = job->dst_ahead, src_ahead = job->src_ahead;
    const unsigned written = cell->written;
    vector masks[BCI_LANE];
    ptrdiff_t offsets[BCI_LANE];
    masks[0] = load_lanes(cell->masks[0], 0);
    offsets[0] = cell->offsets[0];
    BCI_UNROLL_BY_4
    for (int k = 1; k < loads; k++) {
        masks[k] = load_lanes(cell->masks[k], 0);
        offsets[k] = cell->offsets[k];
    }

    for (ptrdiff_t row = 0; row < rows.extent; row++) {
        char *dst_row = dst + row * rows.dst_stride;
        const char *src_row = src + row * rows.src_stride;
        BCI_EACH_BLOCK(i, cells, last) {
            char *to = dst_row + i * line.dst_stride;
            const char *from = src_row + i * line.src_stride;
            bci_prefetch(from + offsets[0], src_ahead);
            bci_prefetch(to, dst_ahead);
            vector bytes = shuffle(load_lanes(from + offsets[0], src_lane), masks[0]);
            BCI_UNROLL_BY_4
            for (int k = 1; k < loads; k++)
                bytes = either(bytes, shuffle(load_lanes(from + offsets[k], src_lane), masks[k]));
            STORE_WRITTEN(to, dst_lane, bytes, written);
        }
        if (last + cells < line.extent)
            move_cells(cell, line, last + cells, dst_row, src_row);
    }
}
