/* Transposition: axis 0 is packed in the destination and axis 1 in the source. */
#include "copy/vector/vector.h"

/* Transposes a square in each lane. A round of zips rotates the bits of (row, column) by one place,
 * so as many rounds as a row number has bits exchange the two. */
BCI_INLINE TARGET void transpose_block(char *dst, ptrdiff_t dst_pitch, const char *src,
                                       ptrdiff_t src_pitch, int unit) {
    const ptrdiff_t side = BCI_LANE / unit;
    vector rows[BCI_LANE], zipped[BCI_LANE];
    BCI_UNROLL
    for (ptrdiff_t i = 0; i < side; i++)
        rows[i] = load_lanes(src + i * src_pitch, side * src_pitch);
    BCI_UNROLL
    for (int round = 0; round < __builtin_ctz((unsigned)side); round++) {
        BCI_UNROLL
        for (ptrdiff_t i = 0; i < side / 2; i++) {
            zipped[2 * i] = zip_low(rows[i], rows[i + side / 2], unit);
            zipped[2 * i + 1] = zip_high(rows[i], rows[i + side / 2], unit);
        }
        BCI_UNROLL
        for (ptrdiff_t i = 0; i < side; i++)
            rows[i] = zipped[i];
    }
    BCI_UNROLL
    for (ptrdiff_t i = 0; i < side; i++)
        store(dst + i * dst_pitch, rows[i]);
}

BCI_INLINE TARGET void transpose(const bci_job *job, const bci_axis axes[2], char *dst,
                                 const char *src, int unit) {
    (void)job;
    const ptrdiff_t src_pitch = axes[0].src_stride, dst_pitch = axes[1].dst_stride;
    const ptrdiff_t width = WIDTH / unit, height = BCI_LANE / unit;
    const ptrdiff_t last_column = axes[0].extent - width, last_row = axes[1].extent - height;
    BCI_EACH_BLOCK(row, height, last_row) {
        BCI_EACH_BLOCK(column, width, last_column) {
            transpose_block(dst + row * dst_pitch + column * unit, dst_pitch,
                            src + column * src_pitch + row * unit, src_pitch, unit);
        }
    }
}
