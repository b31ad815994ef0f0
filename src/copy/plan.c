#include "copy/plan.h"

#include "checked.h"

static void insert_sorted(bci_plan *plan, bci_axis axis) {
    int at = plan->rank++;
    for (; at > 0 && plan->axes[at - 1].dst_stride > axis.dst_stride; at--)
        plan->axes[at] = plan->axes[at - 1];
    plan->axes[at] = axis;
}

static bool continues(const bci_axis *inner, const bci_axis *outer) {
    ptrdiff_t dst_end, src_end;
    return !scale_overflows(inner->dst_stride, inner->extent, &dst_end) &&
           !scale_overflows(inner->src_stride, inner->extent, &src_end) &&
           outer->dst_stride == dst_end && outer->src_stride == src_end;
}

static void merge_axes(bci_plan *plan) {
    int kept = 0;
    for (int k = 0; k < plan->rank; k++) {
        const bci_axis axis = plan->axes[k];
        if (kept == 0 && axis.dst_stride == plan->unit && axis.src_stride == plan->unit)
            plan->unit *= axis.extent;
        else if (kept > 0 && continues(&plan->axes[kept - 1], &axis))
            plan->axes[kept - 1].extent *= axis.extent;
        else
            plan->axes[kept++] = axis;
    }
    plan->rank = kept;
}

void bci_plan_reverse(bci_plan *plan, bci_axis *axis) {
    plan->dst_offset += (axis->extent - 1) * axis->dst_stride;
    plan->src_offset += (axis->extent - 1) * axis->src_stride;
    axis->dst_stride = -axis->dst_stride;
    axis->src_stride = -axis->src_stride;
}

void bci_plan_make(bci_plan *plan, const bci_layout *dst, const bci_layout *src, int first) {
    plan->unit = dst->itemsize;
    plan->dst_offset = plan->src_offset = 0;
    plan->rank = 0;
    for (int dim = dst->ndim - 1; dim >= first; dim--) {
        bci_axis axis = {dst->shape[dim], dst->strides[dim], src->strides[dim], NULL, NULL};
        /* Items that share one destination need only one writer. */
        if (axis.extent == 1 || axis.dst_stride == 0)
            continue;
        if (axis.dst_stride < 0)
            bci_plan_reverse(plan, &axis);
        insert_sorted(plan, axis);
    }
    merge_axes(plan);
}
