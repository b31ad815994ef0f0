/* Copies between random layouts of the classes that kernels serve, under every variant. It needs
 * only libc, so that it also runs on emulated processors.
 *
 * It is stricter than the protocol: each side touches an unreadable page, and under ASan the gaps
 * that the library promises not to read are poisoned. */
#ifndef COPY_SWEEP_H
#define COPY_SWEEP_H

#include "copy/tuning.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#ifdef BCI_ASAN
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

enum { SWEEP_DIMS = 4, ARENA = 1 << 18, GUARD = 1 << 16, MARGIN = 64, MAX_ISAS = 4 };

/* Which kernels ran, by the number of instruction sets that are narrower than theirs. */
static bool kernels_run[MAX_ISAS][BCI_KERNEL_COUNT];

static inline int isa_level(const bci_isa *isa) {
    return isa->narrower ? 1 + isa_level(isa->narrower) : 0;
}

static inline void note_kernel(const bci_isa *isa, bci_kernel_id id) {
    kernels_run[isa_level(isa)][id] = true;
}

static inline void watch_kernels(void) {
    memset(kernels_run, 0, sizeof kernels_run);
    bci_kernel_watcher = note_kernel;
}

/* Counts the kernels that this processor has and that did not run. `log` may be NULL. */
static inline int count_unrun_kernels(FILE *log) {
    int count = 0;
    bci_select_variant(0);
    for (const bci_isa *isa = bci_current_tuning().isa; isa; isa = isa->narrower) {
        for (int id = 0; id < BCI_KERNEL_COUNT; id++) {
            if (isa->kernels[id] && !kernels_run[isa_level(isa)][id]) {
                if (log)
                    fprintf(log, "%s: kernel %d of bci_kernel_id did not run\n", isa->name, id);
                count++;
            }
        }
    }
    return count;
}

static uint64_t sweep_state;

static inline ptrdiff_t below(ptrdiff_t bound) {
    sweep_state = sweep_state * 6364136223846793005U + 1442695040888963407U;
    return (ptrdiff_t)((sweep_state >> 33) % (uint64_t)bound);
}

typedef struct sweep_side {
    bc_view view;
    ptrdiff_t strides[SWEEP_DIMS];
    char *start;
    ptrdiff_t span;
} sweep_side;

static inline void draw_shape(bc_view *view) {
    static const ptrdiff_t sizes[] = {1, 1, 1, 1, 2, 2, 4, 4, 8, 8, 3, 16};
    const ptrdiff_t limit = below(8) ? 40 : 300;
    view->itemsize = below(6) ? sizes[below(12)] : 1 + below(limit);
    view->ndim = 1 + (int)below(SWEEP_DIMS);
    view->len = view->itemsize;
    for (int dim = 0; dim < view->ndim; dim++) {
        static const ptrdiff_t longest[] = {3, 3, 3, 16, 70, 70, 300};
        view->shape[dim] = 2 + below(longest[below(7)]);
        if (view->len * view->shape[dim] > ARENA / 16)
            view->shape[dim] = 1;
        view->len *= view->shape[dim];
    }
}

/* Nests the dimensions in any order, and steps, pads, reverses or broadcasts a few. */
static inline void draw_strides(sweep_side *side, bool may_broadcast) {
    const bc_view *view = &side->view;
    int order[SWEEP_DIMS] = {0};
    for (int k = 0; k < view->ndim; k++) {
        const ptrdiff_t place = below(2) ? k : below(k + 1);
        order[k] = order[place];
        order[place] = k;
    }
    side->span = view->itemsize;
    for (int k = 0; k < view->ndim; k++) {
        const int dim = order[k];
        const ptrdiff_t bend = below(24);
        const ptrdiff_t stride = bend == 0                    ? side->span * (2 + below(3))
                                 : bend == 1                  ? side->span + 1 + below(4)
                                 : bend == 2                  ? side->span + 56 + below(40)
                                 : bend == 3                  ? (side->span + 63) / 64 * 64
                                 : bend == 4 && may_broadcast ? 0
                                                              : side->span;
        side->strides[dim] = below(6) ? stride : -stride;
        side->span += (view->shape[dim] - 1) * stride;
    }
}

static inline void lay_out(sweep_side *side, const bc_view *model, char *arena, bool is_source) {
    side->view = *model;
    side->view.strides = side->strides;
    do
        draw_strides(side, is_source);
    while (side->span > ARENA - 2 * MARGIN);
    const ptrdiff_t slack = is_source ? 0 : MARGIN + below(MARGIN);
    side->start = arena + (below(2) ? slack : ARENA - side->span - slack);
    char *buf = side->start;
    for (int dim = 0; dim < model->ndim; dim++)
        buf -= bci_min(side->strides[dim], 0) * (model->shape[dim] - 1);
    side->view.buf = buf;
}

/* From the side's start, to the item with this number. */
static inline ptrdiff_t item_offset(const sweep_side *side, ptrdiff_t number) {
    ptrdiff_t offset = (char *)side->view.buf - side->start;
    for (int dim = 0; dim < side->view.ndim; number /= side->view.shape[dim++])
        offset += number % side->view.shape[dim] * side->strides[dim];
    return offset;
}

static inline void poison_long_gaps(const sweep_side *src, const char *is_item) {
    for (ptrdiff_t at = 0, gap = 0; at < src->span; gap = is_item[at++] ? 0 : gap + 1) {
        if (is_item[at] && gap >= BCI_CACHE_LINE)
            ASAN_POISON_MEMORY_REGION(src->start + at - gap, (size_t)gap);
    }
}

static inline bool copies_rightly(const sweep_side *dst, const sweep_side *src) {
    static char expected[ARENA], is_item[ARENA];
    const size_t watched = (size_t)(dst->span + MARGIN + MARGIN);
    const ptrdiff_t itemsize = src->view.itemsize;
    memset(expected, 0, watched);
    memset(is_item, 0, (size_t)src->span);
    for (ptrdiff_t number = 0; number < src->view.len / itemsize; number++) {
        const ptrdiff_t from = item_offset(src, number);
        memcpy(expected + MARGIN + item_offset(dst, number), src->start + from, (size_t)itemsize);
        memset(is_item + from, 1, (size_t)itemsize);
    }
    poison_long_gaps(src, is_item);
    bool right = true;
    for (int turn = 0; turn < 4 && right; turn++) {
        const unsigned variant = (unsigned)below(BCI_VARIANT_COUNT);
        bci_select_variant(variant);
        memset(dst->start - MARGIN, 0, watched);
        right = bc_copy(&dst->view, &src->view) == BC_OK &&
                memcmp(dst->start - MARGIN, expected, watched) == 0;
        if (!right)
            fprintf(stderr, "wrong under variant %u, with itemsize %td\n", variant, itemsize);
    }
    ASAN_UNPOISON_MEMORY_REGION(src->start, (size_t)src->span);
    return right;
}

/* Returns false, and prints the layouts, at the first wrong copy. */
static inline bool sweep_layouts(int count) {
    const size_t size = 2 * ARENA + 3 * GUARD;
    char *map = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *from = map + GUARD, *to = from + ARENA + GUARD;
    if (map == MAP_FAILED || mprotect(from, ARENA, PROT_READ | PROT_WRITE) != 0 ||
        mprotect(to, ARENA, PROT_READ | PROT_WRITE) != 0)
        abort();
    for (int at = 0; at < ARENA; at++)
        from[at] = (char)(1 + below(255));
    bool right = true;
    while (right && count-- > 0) {
        ptrdiff_t shape[SWEEP_DIMS];
        bc_view model = {.shape = shape};
        sweep_side dst, src;
        draw_shape(&model);
        lay_out(&dst, &model, to, false);
        lay_out(&src, &model, from, true);
        right = copies_rightly(&dst, &src);
        for (int dim = 0; !right && dim < model.ndim; dim++)
            fprintf(stderr, "extent %td, dst stride %td, src stride %td\n", shape[dim],
                    dst.strides[dim], src.strides[dim]);
    }
    munmap(map, size);
    return right;
}

#endif
