/* Transposition: axis 0 is packed in the destination and axis 1 in the source. */
#include "copy/vector/vector.h"

/* Transposes a square in each lane. A round of zips rotates the bits of (row, column) by one place,
 * so as many rounds as a row number has bits exchange the two. */
BCI_INLINE TARGET void transpose_lanes(vector *rows, int unit) {
    const ptrdiff_t side = BCI_LANE / unit;
    vector zipped[BCI_LANE];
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
}

BCI_INLINE TARGET void transpose(const bci_job *job, const bci_axis axes[2], char *dst,
                                 const char *src, int unit) {
    (void)job;
    const ptrdiff_t src_pitch = axes[0].src_stride, dst_pitch = axes[1].dst_stride;
    const ptrdiff_t side = BCI_LANE / unit, width = LANES * side;
    const ptrdiff_t last_column = axes[0].extent - width, last_row = axes[1].extent - side;
    vector rows[BCI_LANE];
    BCI_EACH_BLOCK(row, side, last_row) {
        BCI_EACH_BLOCK(column, width, last_column) {
            const char *from = src + column * src_pitch + row * unit;
            char *to = dst + row * dst_pitch + column * unit;
            FORGET_ORIGIN(from);
            FORGET_ORIGIN(to);
            BCI_UNROLL
            for (ptrdiff_t i = 0; i < side; i++)
                rows[i] = load_lanes(from + i * src_pitch, side * src_pitch);
            transpose_lanes(rows, unit);
            BCI_UNROLL
            for (ptrdiff_t i = 0; i < side; i++) {
                bci_prefetch(to + i * dst_pitch, BCI_CACHE_LINE);
                store(to + i * dst_pitch, rows[i]);
            }
        }
    }
}

/* Places the lane of the source that starts with `row`, or ends with the last row. Sets `to` for
 * each unit in it, to NULL for a gap or a row that is done. Returns the next row. */
BCI_INLINE ptrdiff_t place_lane(const bci_axis *rows, ptrdiff_t row, ptrdiff_t *lane, char **to,
                                char *dst, int unit) {
    const ptrdiff_t extent = rows->extent, *src_at = rows->src_at, *dst_at = rows->dst_at;
    const ptrdiff_t start = *lane = bci_min(src_at[row], src_at[extent - 1] + unit - BCI_LANE);
    BCI_UNROLL
    for (ptrdiff_t i = 0; i < BCI_LANE / unit; i++)
        to[i] = row < extent && src_at[row] == start + i * unit ? dst + dst_at[row++] : NULL;
    return row;
}

/* The same by a panel's lists, whose rows may have short gaps in the source. Those are transposed
 * too, and not stored. It goes `depth` lanes down each column before the next, so that it can use
 * up a cache line at once. */
BCI_INLINE TARGET void cross(const bci_job *job, const bci_axis axes[2], char *dst, const char *src,
                             int unit) {
    const bci_axis columns = axes[0];
    const ptrdiff_t side = BCI_LANE / unit, width = LANES * side;
    vector rows[BCI_LANE];
    for (ptrdiff_t row = 0; row < axes[1].extent;) {
        ptrdiff_t lanes[BCI_LINE_LANES], depth = 0;
        char *to[BCI_LINE_LANES][BCI_LANE];
        for (; depth < job->panel.depth && row < axes[1].extent; depth++)
            row =
                place_lane(&axes[1], row, &lanes[depth], to[depth], dst + columns.dst_at[0], unit);
        BCI_EACH_BLOCK(column, width, columns.extent - width) {
            const ptrdiff_t *at = columns.src_at + column;
            for (ptrdiff_t k = 0; k < depth; k++) {
                const char *from = src + lanes[k];
                FORGET_ORIGIN(from);
                BCI_UNROLL
                for (ptrdiff_t i = 0; i < side; i++)
                    rows[i] = load_pair(from + at[i], from + at[i + width - side]);
                transpose_lanes(rows, unit);
                BCI_UNROLL
                for (ptrdiff_t i = 0; i < side; i++) {
                    if (to[k][i])
                        store(to[k][i] + column * unit, rows[i]);
                }
            }
        }
    }
}

/* Units of 3 bytes are widened to 4 for the transposition. A lane then holds 4 bytes too many,
 * which belong to the next block. So blocks stop short of the edges, and plain moves finish those.
 */
static TARGET void transpose_3(const bci_job *job, const bci_axis axes[2], char *dst,
                               const char *src) {
    static const uint8_t widen[BCI_LANE] = {0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0};
    static const uint8_t narrow[BCI_LANE] = {0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14};
    const ptrdiff_t unit = 3, side = 4, width = LANES * side, spare = 2;
    const ptrdiff_t src_pitch = axes[0].src_stride, dst_pitch = axes[1].dst_stride;
    const ptrdiff_t columns = (axes[0].extent - spare) / width * width;
    const ptrdiff_t height = (axes[1].extent - spare) / side * side;
    vector rows[4];
    for (ptrdiff_t row = 0; row < height; row += side) {
        for (ptrdiff_t column = 0; column < columns; column += width) {
            const char *from = src + column * src_pitch + row * unit;
            char *to = dst + row * dst_pitch + column * unit;
            FORGET_ORIGIN(from);
            FORGET_ORIGIN(to);
            BCI_UNROLL
            for (ptrdiff_t i = 0; i < side; i++)
                rows[i] = shuffle(load_lanes(from + i * src_pitch, side * src_pitch),
                                  load_lanes(widen, 0));
            transpose_lanes(rows, 4);
            BCI_UNROLL
            for (ptrdiff_t i = 0; i < side; i++) {
                bci_prefetch(to + i * dst_pitch, BCI_CACHE_LINE);
                store_lanes(to + i * dst_pitch, side * unit,
                            shuffle(rows[i], load_lanes(narrow, 0)));
            }
        }
    }
    bci_axis right[2] = {axes[1], axes[0]}, bottom[2] = {axes[0], axes[1]};
    right[0].extent = height;
    right[1].extent -= columns;
    bottom[1].extent -= height;
    bci_kernel *move = bci_portable.kernels[BCI_MOVE_UNDER_4];
    move(job, right, dst + columns * unit, src + columns * src_pitch);
    move(job, bottom, dst + height * dst_pitch, src + height * unit);
}
