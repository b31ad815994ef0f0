/* Packed pixels to planes and back, in one pass. Axis 0 runs along the pixels. */
#include "copy/vector/vector.h"

BCI_INLINE TARGET void weave(const bci_job *job, const bci_axis axes[2], char *dst, const char *src,
                             int channels) {
    const bci_axis line = axes[0], rows = axes[1];
    const ptrdiff_t dst_gap = job->weave.dst_gap, src_gap = job->weave.src_gap;
    const ptrdiff_t pixels = job->least[0], last = line.extent - pixels;
    const ptrdiff_t dst_lane = pixels / LANES * line.dst_stride;
    const ptrdiff_t src_lane = pixels / LANES * line.src_stride;
    const uintptr_t dst_ahead = job->dst_ahead, src_ahead = job->src_ahead;
    vector masks[BCI_MAX_CHANNELS][BCI_MAX_CHANNELS], in[BCI_MAX_CHANNELS];
    BCI_UNROLL
    for (int k = 0; k < channels * channels; k++)
        masks[k / channels][k % channels] =
            load_lanes(job->weave.masks[k / channels][k % channels], 0);

    for (ptrdiff_t row = 0; row < rows.extent; row++) {
        BCI_EACH_BLOCK(pixel, pixels, last) {
            char *to = dst + row * rows.dst_stride + pixel * line.dst_stride;
            const char *from = src + row * rows.src_stride + pixel * line.src_stride;
            BCI_UNROLL
            for (int k = 0; k < channels; k++) {
                bci_prefetch(from + k * src_gap, src_ahead);
                in[k] = load_lanes(from + k * src_gap, src_lane);
            }
            BCI_UNROLL
            for (int out = 0; out < channels; out++) {
                vector bytes = shuffle(in[0], masks[out][0]);
                BCI_UNROLL
                for (int k = 1; k < channels; k++)
                    bytes = either(bytes, shuffle(in[k], masks[out][k]));
                bci_prefetch(to + out * dst_gap, dst_ahead);
                store_lanes(to + out * dst_gap, dst_lane, bytes);
            }
        }
    }
}
