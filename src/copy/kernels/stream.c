/* A transposition that is too large for the caches, into rows that are whole cache lines apart.
 * Such rows compete for a few cache sets, and each store would first read the line that it is about
 * to replace. So another kernel transposes a block into a buffer, and whole lines go from there
 * straight to memory. Doing one narrow band of all rows at a time keeps the source to a few
 * sequential streams. */
#include "copy/job.h"

#ifdef BCI_X86
#include <emmintrin.h>

enum {
    LINE = BCI_CACHE_LINE,
    BLOCK_BYTES = 256,                /* of each row of the source */
    BUFFER_BYTES = BLOCK_BYTES * LINE /* bytes fill it, and larger units need less */
};

/* The bytes from `low` up to `high` in each row of the destination. */
typedef struct band {
    ptrdiff_t low, high;
} band;

static void write_band(char *dst, const char *src, ptrdiff_t bytes) {
    if (bytes % LINE != 0) {
        memcpy(dst, src, (size_t)bytes);
        return;
    }
    for (ptrdiff_t line = 0; line < bytes; line += LINE) {
        BCI_UNROLL
        for (int lane = 0; lane < LINE; lane += BCI_LANE) {
            const __m128i piece = _mm_loadu_si128((const void *)(src + line + lane));
            _mm_stream_si128((void *)(dst + line + lane), piece);
        }
    }
}

static void stream_band(const bci_job *job, const bci_axis axes[2], band b, char *dst,
                        const char *src) {
    _Alignas(LINE) char buffer[BUFFER_BYTES];
    const bci_axis line = axes[0], rows = axes[1];
    const ptrdiff_t unit = job->plan.unit, height = BLOCK_BYTES / unit;
    const ptrdiff_t first = bci_min(b.low / unit, line.extent - job->least[0]);
    const ptrdiff_t columns = bci_max((b.high + unit - 1) / unit - first, job->least[0]);
    const ptrdiff_t pitch = (columns * unit + LINE - 1) / LINE * LINE;
    const ptrdiff_t rows_in_a_line = bci_max(LINE / bci_abs(rows.src_stride), 1);
    const char *staged = buffer + (b.low - first * unit);

    for (ptrdiff_t due = 0; due < rows.extent; due += height) {
        const ptrdiff_t top = bci_min(due, rows.extent - job->least[1]);
        const ptrdiff_t count = bci_min(height, rows.extent - top);
        const bci_axis block[2] = {{columns, unit, line.src_stride},
                                   {count, pitch, rows.src_stride}};
        const char *from = src + first * line.src_stride + top * rows.src_stride;
        job->staged(job, block, buffer, from);

        /* The next block is asked for bit by bit, so that reading and writing overlap. */
        for (ptrdiff_t i = 0, column = 0; i < count; i++) {
            for (; column * count < (i + 1) * columns; column++) {
                for (ptrdiff_t next = height; next < 2 * height; next += rows_in_a_line)
                    bci_prefetch_far(from + column * line.src_stride,
                                     (uintptr_t)next * (uintptr_t)rows.src_stride);
            }
            write_band(dst + (top + i) * rows.dst_stride + b.low, staged + i * pitch,
                       b.high - b.low);
        }
    }
}

void bci_stream(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {
    const ptrdiff_t row_bytes = axes[0].extent * job->plan.unit;
    const ptrdiff_t width = job->plan.unit < 3 ? LINE : 2 * LINE;
    /* The first band ends where a cache line does. If that makes it short, it is not streamed. */
    band b = {0, LINE - (ptrdiff_t)((uintptr_t)dst % LINE)};
    for (; b.low < row_bytes; b = (band){b.high, b.high + width})
        stream_band(job, axes, (band){b.low, bci_min(b.high, row_bytes)}, dst, src);
    /* Streaming stores are not ordered with later ones, such as the release of a lock. */
    _mm_sfence();
}
#endif
