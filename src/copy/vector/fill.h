/* Broadcast: axis 0 stands still in the source, and is packed and a vector long in the destination.
 */
#include "copy/vector/vector.h"

BCI_INLINE TARGET vector load_unit(const char *src, ptrdiff_t unit) {
    char lane[BCI_LANE] = {0};
    memcpy(lane, src, (size_t)unit);
    return load_lanes(lane, 0);
}

static TARGET void fill(const bci_job *job, const bci_axis axes[2], char *dst, const char *src) {
    const bci_axis rows = axes[1];
    const ptrdiff_t unit = job->plan.unit, step = job->fill.step;
    const uintptr_t ahead = job->dst_ahead;
    const ptrdiff_t last = axes[0].extent * unit - WIDTH;
    /* Where units divide a vector, a short first step brings the stores into alignment. */
    const uintptr_t skew_bits = step == WIDTH ? (uintptr_t)(WIDTH - unit) : 0;
    for (ptrdiff_t row = 0; row < rows.extent; row++) {
        const vector item = load_unit(src + row * rows.src_stride, unit);
        const vector pattern = shuffle(item, load(job->fill.masks[0]));
        char *to = dst + row * rows.dst_stride;
        store(to, pattern);
        for (ptrdiff_t at = step - (ptrdiff_t)((uintptr_t)to & skew_bits); at < last; at += step) {
            bci_prefetch(to + at, ahead);
            store(to + at, pattern);
        }
        store(to + last, shuffle(item, load(job->fill.masks[1])));
    }
}
