/* The byte shuffles that vector kernels apply, worked out once for each copy. */
#ifndef BC_MASKS_H
#define BC_MASKS_H

#include "copy/kernels/kernel.h"

/* Short inner axes make a cell of up to one lane, which repeats along a line. Each store ORs
 * together a few shuffled loads. For RGB out of RGBA, with `pitch` 3:
 *
 *     loads    RGB.RGB.RGB.RGB.  RGB.RGB.RGB.RGB.     `reach` is 9: the last gap must have an end
 *     store    RGBRGBRGBRGBRGB0                       `advance` is 5
 *
 * The 0 lands on the next cell, which is written later. */
typedef struct bci_shuffle {
    int cell_axes;            /* how many of the plan's axes make the cell */
    ptrdiff_t pitch;          /* from one cell of the destination to the next */
    ptrdiff_t advance, reach; /* cells that one store completes, and that its loads need to exist */
    bool has_gaps;            /* so that the store must be masked */
    unsigned written;         /* a bit for each byte of an item in those whole cells */
    ptrdiff_t from[BCI_LANE]; /* the source offset of each of those bytes */
    int loads;
    ptrdiff_t moves_saved; /* by each store */
    ptrdiff_t offsets[BCI_LANE];
    uint8_t masks[BCI_LANE][BCI_LANE];
} bci_shuffle;

/* False if the plan has no such cell and line, or if plain moves would be no more than the loads.
 */
bool bci_shuffle_make(bci_shuffle *shuffle, const bci_plan *plan);

/* Turns a lane from each of a few planes into as many lanes of packed pixels, or the reverse. */
typedef struct bci_weave {
    ptrdiff_t dst_gap, src_gap;                                  /* between the lanes of one step */
    uint8_t masks[BCI_MAX_CHANNELS][BCI_MAX_CHANNELS][BCI_LANE]; /* by store, then load */
} bci_weave;

/* `unit` divides a lane. The side whose stride along `channels` is `unit` has the pixels. */
void bci_weave_make(bci_weave *weave, bci_axis channels, ptrdiff_t unit, bool to_planes);

/* Repeats one unit across a vector. */
typedef struct bci_fill {
    ptrdiff_t step;                 /* the bytes of the whole units in a vector */
    uint8_t masks[2][2 * BCI_LANE]; /* for a vector that starts with a unit, and one that ends so */
} bci_fill;

void bci_fill_make(bci_fill *fill, ptrdiff_t unit, ptrdiff_t width);

#endif
