/* The loops around a kernel, where the job has no panel. */
#include "copy/job.h"

static void run_axes(const bci_job *job, int rank, char *dst, const char *src) {
    const bci_axis *axes = job->plan.axes;
    if (rank > 2) {
        const bci_axis axis = axes[rank - 1];
        for (ptrdiff_t i = 0; i < axis.extent; i++)
            run_axes(job, rank - 1, dst + i * axis.dst_stride, src + i * axis.src_stride);
        return;
    }
    if (job->segment >= axes[0].extent) {
        job->kernel(job, axes, dst, src);
        return;
    }
    bci_axis part[2] = {axes[0], axes[1]};
    for (ptrdiff_t first = 0; first < axes[0].extent; first += part[0].extent) {
        part[0].extent = bci_piece_end(job->segment, axes[0].extent - first, job->least[0]);
        job->kernel(job, part, dst + first * axes[0].dst_stride, src + first * axes[0].src_stride);
    }
}

void bci_job_run(const bci_job *job, char *dst, const char *src) {
    dst += job->plan.dst_offset;
    src += job->plan.src_offset;
    if (job->listed)
        bci_panel_run(job, dst, src);
    else
        run_axes(job, job->plan.rank, dst, src);
}
