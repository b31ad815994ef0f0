/* The choices that a copy makes by processor and by size. With BC_TUNABLE, which only the kit and
 * the tests define, a caller can force them and see what ran. Both are per thread. */
#ifndef BC_TUNING_H
#define BC_TUNING_H

#include "copy/kernels/kernel.h"

/* Sizes are in bytes. */
typedef struct bci_tuning {
    const bci_isa *isa;
    ptrdiff_t choose_from;     /* a smaller copy would not repay the choice of a kernel */
    ptrdiff_t tile;            /* small beside the second-level cache */
    ptrdiff_t prefetch_from;   /* a smaller copy is likely to be in a cache already */
    ptrdiff_t stream_from;     /* a smaller destination is worth keeping in the caches */
    ptrdiff_t stream_row;      /* a shorter row has too few whole cache lines */
    ptrdiff_t wide_unit_grace; /* multiplies the sizes for prefetching and streaming, for units of 8
                                  bytes or more */
} bci_tuning;

bci_tuning bci_current_tuning(void);

#ifdef BC_TUNABLE
/* The bits of a variant. Stored cases depend on these values. */
enum {
    BCI_VARIANT_ISA = 3, /* 0 is the best that the processor has, and the others are limits */
    BCI_VARIANT_PORTABLE = 1,
    BCI_VARIANT_ONE_LANE = 2, /* SSSE3 or NEON */
    BCI_VARIANT_AVX2 = 3,
    BCI_VARIANT_ALWAYS_CHOOSE = 4,
    BCI_VARIANT_SMALL_TILES = 8,
    BCI_VARIANT_ALWAYS_PREFETCH = 16,
    BCI_VARIANT_ALWAYS_STREAM = 32,
    BCI_VARIANT_COUNT = 64
};

/* Takes any number. 0 restores the usual choices. */
void bci_select_variant(unsigned variant);

/* If set, is told of each kernel that a copy is about to run. */
extern _Thread_local void (*bci_kernel_watcher)(const bci_isa *isa, bci_kernel_id id);

bool bci_skips_plans(void);
#else
static inline bool bci_skips_plans(void) {
    return true;
}
#endif

static inline bci_kernel *bci_take_kernel(const bci_isa *isa, bci_kernel_id id) {
#ifdef BC_TUNABLE
    if (bci_kernel_watcher)
        bci_kernel_watcher(isa, id);
#endif
    return isa->kernels[id];
}

/* For so few items, a plan would cost more than it saves. */
enum { BCI_FEW = 16 };
static inline bool bci_are_few(ptrdiff_t len, ptrdiff_t itemsize) {
    return len / BCI_FEW < itemsize && bci_skips_plans();
}

#endif
