/* A transposition that is too large for the caches. Scattered stores would each wait to read a
 * cache line that they are about to replace. So another kernel transposes a block into a buffer,
 * and whole lines go from there straight to memory.
 *
 * The destination's rows are written in bands, which keeps the source to a few sequential streams.
 * In each row a band starts on a cache line, so rows of an odd length have ragged bands:
 *
 *     row 0   ..|0000|1111|2222|2.
 *     row 1   .0|0000|1111|22..
 */
#include "copy/job.h"

#ifdef BCI_X86
#include <emmintrin.h>

enum { LINE = BCI_CACHE_LINE, BUFFER_BYTES = 16 << 10 };

typedef struct band {
    ptrdiff_t start, width; /* in bytes, from a row's first whole cache line */
    ptrdiff_t first, count; /* the units that cover it in every row */
} band;

static ptrdiff_t bytes_to_next_line(const char *at) {
    return (ptrdiff_t)(-(uintptr_t)at % LINE);
}

static void write_through(char *dst, const char *src, ptrdiff_t bytes) {
    ptrdiff_t at = bci_min(bytes_to_next_line(dst), bytes);
    if (at > 0)
        memcpy(dst, src, (size_t)at);
    for (; at + LINE <= bytes; at += LINE) {
        BCI_UNROLL
        for (int lane = 0; lane < LINE; lane += BCI_LANE)
            _mm_stream_si128((void *)(dst + at + lane),
                             _mm_loadu_si128((const void *)(src + at + lane)));
    }
    if (at < bytes)
        memcpy(dst + at, src + at, (size_t)(bytes - at));
}

static void stream_band(const bci_job *job, const bci_axis axes[2], band b, char *dst,
                        const char *src) {
    _Alignas(LINE) char buffer[BUFFER_BYTES];
    const bci_axis line = axes[0], rows = axes[1];
    const ptrdiff_t unit = job->plan.unit, row_bytes = line.extent * unit;
    const ptrdiff_t pitch = (b.count * unit + LINE - 1) / LINE * LINE;
    const ptrdiff_t height = bci_min(BUFFER_BYTES / pitch / BCI_LANE * BCI_LANE, 512 / unit);
    src += b.first * line.src_stride;

    for (ptrdiff_t due = 0; due < rows.extent; due += height) {
        const ptrdiff_t top = bci_min(due, rows.extent - job->least[1]);
        const bci_axis block[2] = {{b.count, unit, line.src_stride},
                                   {bci_min(height, rows.extent - top), pitch, rows.src_stride}};
        const char *from = src + top * rows.src_stride;
        job->staged(job, block, buffer, from);

        ptrdiff_t column = 0, depth = 0;
        const ptrdiff_t per_line = bci_max(LINE / bci_abs(rows.src_stride), 1);
        const ptrdiff_t hints = (b.count + per_line - 1) / per_line;
        for (ptrdiff_t i = 0; i < block[1].extent; i++) {
            for (ptrdiff_t k = 0; k < hints; k++) {
                bci_prefetch(from, column * line.src_stride + (height + depth) * rows.src_stride);
                if (++column == b.count)
                    column = 0, depth += per_line;
            }
            char *row = dst + (top + i) * rows.dst_stride;
            const ptrdiff_t start = b.start + bytes_to_next_line(row);
            const ptrdiff_t low = bci_max(start, 0), high = bci_min(start + b.width, row_bytes);
            if (low < high)
                write_through(row + low, buffer + i * pitch + (low - b.first * unit), high - low);
        }
    }
}

void bci_stream(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {
    const ptrdiff_t unit = job->plan.unit, extent = axes[0].extent;
    const bool ragged = axes[1].dst_stride % LINE != 0;
    const ptrdiff_t least_skew = ragged ? 0 : bytes_to_next_line(dst);
    const ptrdiff_t most_skew = ragged ? LINE - 1 : least_skew;
    band b = {.width = ragged ? 4 * LINE : unit == 1 ? LINE : 2 * LINE};
    for (b.start = most_skew ? -LINE : 0; b.start + least_skew < extent * unit;
         b.start += b.width) {
        const ptrdiff_t end = bci_min((b.start + most_skew + b.width + unit - 1) / unit, extent);
        b.first = bci_min(bci_max(b.start + least_skew, 0) / unit, extent - job->least[0]);
        b.count = bci_max(end - b.first, job->least[0]);
        stream_band(job, axes, b, dst, src);
    }
    /* Streaming stores are not ordered with later ones, such as the release of a lock. */
    _mm_sfence();
}
#endif
