/* A kernel copies the two innermost axes of a job. It writes no gap, and reads neither outside the
 * source's extent nor in a gap of 64 bytes or more. It may write an item more than once, as long
 * as the last time is right: a last vector that would overhang is moved back instead. */
#ifndef BC_KERNEL_H
#define BC_KERNEL_H

#include "copy/plan.h"

#include <stdint.h>

#if defined(__has_feature)
#define BCI_HAS_FEATURE(feature) __has_feature(feature)
#else
#define BCI_HAS_FEATURE(feature) 0
#endif

/* MSan cannot follow a byte through a shuffle, so it would blame items for the gaps beside them. */
#if defined(__GNUC__) && !defined(BC_PORTABLE) && !BCI_HAS_FEATURE(memory_sanitizer)
#if defined(__x86_64__)
#define BCI_X86
#elif defined(__aarch64__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)
#define BCI_NEON
#endif
#endif

#if defined(__SANITIZE_ADDRESS__) || BCI_HAS_FEATURE(address_sanitizer)
#define BCI_ASAN
#endif

/* Inlining and unrolling turn a kernel's arguments into constants and its arrays into registers.
 * Under ASan they would mostly make users wait for the compiler. */
#if !defined(__GNUC__) || defined(BCI_ASAN)
#define BCI_INLINE static inline
#define BCI_UNROLL
#define BCI_UNROLL_BY_4
#else
#define BCI_INLINE static inline __attribute__((always_inline))
#define BCI_UNROLL_BY_4 _Pragma("GCC unroll 4")
#if defined(__clang__)
#define BCI_UNROLL _Pragma("clang loop unroll(full)")
#else
#define BCI_UNROLL _Pragma("GCC unroll 16")
#endif
#endif

enum {
    BCI_LANE = 16,       /* bytes that one shuffle can rearrange */
    BCI_CACHE_LINE = 64, /* also the shortest gap that is never read */
    BCI_LINE_LANES = BCI_CACHE_LINE / BCI_LANE,
    BCI_NO_BYTE = 0x80,  /* in a shuffle's mask, gives zero */
    BCI_LONG_UNIT = 256, /* from here on, memcpy's call is cheap and any order of units will do */
    BCI_MAX_CHANNELS = 4
};

typedef enum bci_kernel_id {
    BCI_MOVE_1, /* units of this many bytes */
    BCI_MOVE_2,
    BCI_MOVE_4,
    BCI_MOVE_8,
    BCI_MOVE_16,
    BCI_MOVE_UNDER_4,
    BCI_MOVE_UNDER_8,
    BCI_MOVE_UNDER_16,
    BCI_MOVE_UNDER_32,
    BCI_MOVE_MEDIUM,
    BCI_MOVE_LONG,
    BCI_GATHER_1, /* the same sizes, in a panel */
    BCI_GATHER_MEDIUM = BCI_GATHER_1 + BCI_MOVE_MEDIUM,
    BCI_TRANSPOSE_1, /* units of this many bytes */
    BCI_TRANSPOSE_2,
    BCI_TRANSPOSE_4,
    BCI_TRANSPOSE_8,
    BCI_TRANSPOSE_3,
    BCI_CROSS_1, /* the same, by a panel's lists */
    BCI_CROSS_2,
    BCI_CROSS_4,
    BCI_CROSS_8,
    BCI_WEAVE_2, /* this many channels */
    BCI_WEAVE_3,
    BCI_WEAVE_4,
    BCI_SHUFFLE_1, /* this many loads for each store */
    BCI_SHUFFLE_2,
    BCI_SHUFFLE_3,
    BCI_SHUFFLE_4,
    BCI_SHUFFLE_MANY,
    BCI_SCATTER_1,
    BCI_SCATTER_MANY,
    BCI_FILL,
    BCI_STREAM,
    BCI_KERNEL_COUNT
} bci_kernel_id;

typedef struct bci_job bci_job;
typedef void bci_kernel(const bci_job *job, const bci_axis axes[2], char *dst, const char *src);

typedef struct bci_isa {
    const char *name;
    const struct bci_isa *narrower; /* has what this one lacks, and takes shorter axes */
    ptrdiff_t width;                /* of a vector, in bytes */
    bci_kernel *kernels[BCI_KERNEL_COUNT];
} bci_isa;

extern const bci_isa bci_portable, bci_ssse3, bci_avx2, bci_avx512, bci_neon;

/* The widest instruction set, from `isa` down, that has the kernel and a vector within `bytes`. */
static inline const bci_isa *bci_find_isa(const bci_isa *isa, bci_kernel_id id, ptrdiff_t bytes) {
    while (isa && (!isa->kernels[id] || isa->width > bytes))
        isa = isa->narrower;
    return isa;
}

/* The base-2 logarithm of a unit that divides a lane, or -1. */
static inline int bci_unit_log(ptrdiff_t unit) {
    static const signed char logs[BCI_LANE + 1] = {-1, 0,  1,  -1, 2,  -1, -1, -1, 3,
                                                   -1, -1, -1, -1, -1, -1, -1, 4};
    return unit <= BCI_LANE ? logs[unit] : -1;
}

static inline bci_kernel_id bci_move_for(ptrdiff_t unit) {
    const int log = bci_unit_log(unit);
    return log >= 0               ? (bci_kernel_id)(BCI_MOVE_1 + log)
           : unit < 4             ? BCI_MOVE_UNDER_4
           : unit < 8             ? BCI_MOVE_UNDER_8
           : unit < 16            ? BCI_MOVE_UNDER_16
           : unit < 32            ? BCI_MOVE_UNDER_32
           : unit < BCI_LONG_UNIT ? BCI_MOVE_MEDIUM
                                  : BCI_MOVE_LONG;
}

/* In stream.c, for SSSE3's table. */
bci_kernel bci_stream;

/* Streaming stores are not ordered with later ones, such as the release of a lock. */
static inline void bci_stream_fence(void) {
#ifdef BCI_X86
    __builtin_ia32_sfence();
#endif
}

#if defined(__GNUC__)
#define BCI_HINT(address, nearness) __builtin_prefetch((const void *)(address), 0, nearness)
#else
#define BCI_HINT(address, nearness) ((void)(address))
#endif

/* Into the second-level cache. A hint reads nothing, so its address may lie outside the view. */
BCI_INLINE void bci_prefetch_far(const char *base, uintptr_t offset) {
    BCI_HINT((uintptr_t)base + offset, 2);
}

/* Into the first-level cache, where stores that miss would queue up one behind the other. */
BCI_INLINE void bci_prefetch(const char *base, uintptr_t offset) {
    BCI_HINT((uintptr_t)base + offset, 3);
}

/* Counts `start` from 0 by `step`, and ends exactly on `last`: 0, 4, 8, 9. The last block has a
 * pass of its own, so that the others make a plain loop. */
#define BCI_EACH_BLOCK(start, step, last)                                                          \
    for (ptrdiff_t pass_##start = 0; pass_##start < 2; pass_##start++)                             \
        for (ptrdiff_t start = pass_##start * (last); (start) < (last) + pass_##start;             \
             (start) += (step))

#endif
