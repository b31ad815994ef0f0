#include "copy/masks.h"

static bool is_written(const bci_shuffle *shuffle, ptrdiff_t byte) {
    return shuffle->written >> byte & 1;
}

/* Repeats the first `span` bytes of the store along `axis`, as far as the lane goes. */
static void repeat_along(bci_shuffle *shuffle, bci_axis axis, ptrdiff_t span) {
    for (ptrdiff_t byte = axis.dst_stride; byte < bci_min(span, BCI_LANE); byte++) {
        if (is_written(shuffle, byte - axis.dst_stride)) {
            shuffle->written |= 1U << byte;
            shuffle->from[byte] = shuffle->from[byte - axis.dst_stride] + axis.src_stride;
        }
    }
}

/* Lays out one store. Returns the units in a cell, or 0 if there is no line to run along. */
static ptrdiff_t lay_out_store(bci_shuffle *shuffle, const bci_plan *plan) {
    ptrdiff_t span = plan->unit, units = 1;
    shuffle->written = (1U << span) - 1;
    for (int byte = 0; byte < span; byte++)
        shuffle->from[byte] = byte;
    for (int k = 0; k < plan->rank; k++) {
        const bci_axis axis = plan->axes[k];
        if (axis.dst_stride < span || axis.dst_stride > BCI_LANE)
            return 0;
        span += (axis.extent - 1) * axis.dst_stride;
        repeat_along(shuffle, axis, span);
        if (span > BCI_LANE) {
            shuffle->cell_axes = k;
            return units;
        }
        units *= axis.extent;
    }
    return 0;
}

/* Adds the load that starts at the rearmost of the `pending` bytes, as the line runs, and returns
 * the bytes still pending. Whatever the load takes beyond them lies between later cells. */
static unsigned add_load(bci_shuffle *shuffle, unsigned pending, ptrdiff_t src_stride) {
    const ptrdiff_t ahead = src_stride < 0 ? -1 : 1;
    ptrdiff_t rear = PTRDIFF_MAX;
    for (int byte = 0; byte < BCI_LANE; byte++) {
        if (pending >> byte & 1)
            rear = bci_min(rear, ahead * shuffle->from[byte]);
    }
    const ptrdiff_t start = ahead > 0 ? rear : -rear - (BCI_LANE - 1);
    uint8_t *mask = shuffle->masks[shuffle->loads];
    shuffle->offsets[shuffle->loads++] = start;

    ptrdiff_t front = -1, front_byte = 0;
    for (int byte = 0; byte < BCI_LANE; byte++) {
        const ptrdiff_t place = pending >> byte & 1 ? ahead * shuffle->from[byte] - rear : BCI_LANE;
        mask[byte] = BCI_NO_BYTE;
        if (place >= BCI_LANE)
            continue;
        mask[byte] = (uint8_t)(shuffle->from[byte] - start);
        pending &= ~(1U << byte);
        if (place > front) {
            front = place;
            front_byte = byte;
        }
    }
    const int overhang = BCI_LANE - 1 - (int)front, step = (int)bci_abs(src_stride);
    const int last_cell = (int)front_byte / (int)shuffle->pitch + (overhang + step - 1) / step;
    shuffle->reach = bci_max(shuffle->reach, last_cell + 1);
    return pending;
}

bool bci_shuffle_make(bci_shuffle *shuffle, const bci_plan *plan) {
    const ptrdiff_t cell_units = plan->unit < BCI_LANE ? lay_out_store(shuffle, plan) : 0;
    if (cell_units == 0)
        return false;
    const bci_axis line = plan->axes[shuffle->cell_axes];
    if (line.src_stride == 0 || bci_abs(line.src_stride) > BCI_CACHE_LINE)
        return false;
    shuffle->pitch = line.dst_stride;
    shuffle->advance = BCI_LANE / (int)shuffle->pitch;
    shuffle->reach = (BCI_LANE - 1) / (int)shuffle->pitch + 1;
    const unsigned whole_cells = (1U << (shuffle->advance * shuffle->pitch)) - 1;
    shuffle->written &= whole_cells;
    shuffle->has_gaps = shuffle->written != whole_cells;
    const ptrdiff_t units = cell_units * shuffle->advance;
    /* A masked store is no faster than four plain ones, each of a whole unit. */
    if (shuffle->has_gaps && BCI_LANE % plan->unit == 0 && units <= 4)
        return false;
    shuffle->loads = 0;
    for (unsigned pending = shuffle->written; pending;)
        pending = add_load(shuffle, pending, line.src_stride);
    shuffle->moves_saved = units - shuffle->loads;
    return shuffle->moves_saved > 0;
}

void bci_weave_make(bci_weave *weave, bci_axis channels, ptrdiff_t unit, bool to_planes) {
    weave->dst_gap = to_planes ? channels.dst_stride : BCI_LANE;
    weave->src_gap = to_planes ? BCI_LANE : channels.src_stride;
    memset(weave->masks, BCI_NO_BYTE, sizeof weave->masks);
    size_t packed = 0;
    for (ptrdiff_t pixel = 0; pixel < BCI_LANE; pixel += unit) {
        for (ptrdiff_t plane = 0; plane < channels.extent; plane++) {
            for (ptrdiff_t byte = pixel; byte < pixel + unit; byte++, packed++) {
                if (to_planes)
                    weave->masks[plane][packed / BCI_LANE][byte] = (uint8_t)(packed % BCI_LANE);
                else
                    weave->masks[packed / BCI_LANE][plane][packed % BCI_LANE] = (uint8_t)byte;
            }
        }
    }
}

void bci_fill_make(bci_fill *fill, ptrdiff_t unit, ptrdiff_t width) {
    fill->step = width / unit * unit;
    for (ptrdiff_t byte = 0, phase = 0; byte < width; byte++) {
        fill->masks[0][byte] = (uint8_t)phase;
        fill->masks[1][width - 1 - byte] = (uint8_t)(unit - 1 - phase);
        phase = phase + 1 < unit ? phase + 1 : 0;
    }
}
