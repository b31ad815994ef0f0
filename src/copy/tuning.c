#include "copy/tuning.h"

static const bci_isa *best_isa(void) {
#if defined(BCI_X86)
    if (!__builtin_cpu_supports("avx2"))
        return __builtin_cpu_supports("ssse3") ? &bci_ssse3 : &bci_portable;
    const bool masks = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    return masks ? &bci_avx512 : &bci_avx2;
#elif defined(BCI_NEON)
    return &bci_neon;
#else
    return &bci_portable;
#endif
}

/* AMD's last cache is fast enough that plain moves of wide units beat streaming for longer. */
static ptrdiff_t wide_unit_grace(void) {
#if defined(BCI_X86)
    return __builtin_cpu_is("amd") ? 4 : 1;
#else
    return 1;
#endif
}

static bci_tuning usual_tuning(void) {
    return (bci_tuning){.isa = best_isa(),
                        .choose_from = 256,
                        .tile = 64 << 10,
                        .prefetch_from = 6 << 20,
                        .stream_from = 4 << 20,
                        .stream_row = 512,
                        .wide_unit_grace = wide_unit_grace()};
}

#ifdef BC_TUNABLE
static _Thread_local unsigned selected;
_Thread_local void (*bci_kernel_watcher)(const bci_isa *isa, bci_kernel_id id);

void bci_select_variant(unsigned variant) {
    selected = variant;
}

bool bci_skips_plans(void) {
    return !(selected & BCI_VARIANT_ALWAYS_CHOOSE);
}

/* Counts the portable one too. */
static unsigned isa_count(const bci_isa *isa) {
    return isa ? 1 + isa_count(isa->narrower) : 0;
}

bci_tuning bci_current_tuning(void) {
    bci_tuning tuning = usual_tuning();
    const unsigned limit = selected & BCI_VARIANT_ISA;
    while (limit && isa_count(tuning.isa) > limit)
        tuning.isa = tuning.isa->narrower;
    if (selected & BCI_VARIANT_ALWAYS_CHOOSE)
        tuning.choose_from = 0;
    if (selected & BCI_VARIANT_SMALL_TILES)
        tuning.tile = 32;
    if (selected & BCI_VARIANT_ALWAYS_PREFETCH)
        tuning.prefetch_from = 0;
    if (selected & BCI_VARIANT_ALWAYS_STREAM)
        tuning.stream_from = tuning.stream_row = 0;
    return tuning;
}
#else
bci_tuning bci_current_tuning(void) {
    return usual_tuning();
}
#endif
