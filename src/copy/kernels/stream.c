/* A transposition that is too large for the caches, into rows that are whole cache lines apart.
 * Such rows compete for a few cache sets, and each store would first read the line that it is about
 * to replace. So another kernel transposes a block into a buffer, and whole lines go from there
 * straight to memory. */
#include "copy/job.h"

#ifdef BCI_X86
#include <emmintrin.h>

/* The largest strip has 34 rows of 64 units of 3 bytes. The tallest has bytes, and a rest. */
enum { BUFFER_BYTES = 34 * 64 * 3, BUFFER_ROWS = BCI_CACHE_LINE + BCI_LANE };

void bci_stream(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {
    _Alignas(BCI_CACHE_LINE) char buffer[BUFFER_BYTES];
    ptrdiff_t buffer_rows[BUFFER_ROWS];
    const ptrdiff_t pitch = axes[0].extent * job->plan.unit, start = axes[0].dst_at[0];
    for (ptrdiff_t row = 0; row < axes[1].extent; row++)
        buffer_rows[row] = row * pitch;
    bci_axis staged[2] = {axes[0], axes[1]};
    staged[0].dst_at = job->panel.columns.dst;
    staged[1].dst_at = buffer_rows;
    staged[1].dst_stride = pitch;
    job->kernel(job, staged, buffer, src);

    for (ptrdiff_t row = 0; row < axes[1].extent; row++) {
        char *to = dst + (start + axes[1].dst_at[row]);
        for (ptrdiff_t line = 0; line < pitch; line += BCI_CACHE_LINE) {
            BCI_UNROLL
            for (ptrdiff_t at = line; at < line + BCI_CACHE_LINE; at += BCI_LANE)
                _mm_stream_si128((void *)(to + at),
                                 _mm_load_si128((const void *)(buffer + row * pitch + at)));
        }
    }
}
#endif
