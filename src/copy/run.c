#include "copy/plan.h"

static inline void copy_units(char *dst, const char *src, bci_axis axis, size_t unit) {
    for (ptrdiff_t i = 0; i < axis.extent; i++)
        memcpy(dst + i * axis.dst_stride, src + i * axis.src_stride, unit);
}

/* A constant size turns each memcpy into one move. */
static void copy_line(char *dst, const char *src, bci_axis axis, ptrdiff_t unit) {
    switch (unit) {
    case 1:
        copy_units(dst, src, axis, 1);
        break;
    case 2:
        copy_units(dst, src, axis, 2);
        break;
    case 4:
        copy_units(dst, src, axis, 4);
        break;
    case 8:
        copy_units(dst, src, axis, 8);
        break;
    case 16:
        copy_units(dst, src, axis, 16);
        break;
    default:
        copy_units(dst, src, axis, (size_t)unit);
    }
}

static void copy_axis(const bci_plan *plan, int level, char *dst, const char *src) {
    const bci_axis axis = plan->axes[level];
    if (level == 0) {
        copy_line(dst, src, axis, plan->unit);
        return;
    }
    for (ptrdiff_t i = 0; i < axis.extent; i++)
        copy_axis(plan, level - 1, dst + i * axis.dst_stride, src + i * axis.src_stride);
}

void bci_plan_run(const bci_plan *plan, char *dst, const char *src) {
    dst += plan->dst_offset;
    src += plan->src_offset;
    if (plan->rank == 0)
        memcpy(dst, src, (size_t)plan->unit);
    else
        copy_axis(plan, plan->rank - 1, dst, src);
}
