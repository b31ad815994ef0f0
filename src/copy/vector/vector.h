/* What the vector kernels share. kernels.h lists what must be defined first. */
#ifndef BC_VECTOR_H
#define BC_VECTOR_H

#include "copy/job.h"

enum { WIDTH = LANES * BCI_LANE };

BCI_INLINE TARGET vector load_lanes(const void *from, ptrdiff_t gap) {
    return load_pair(from, (const char *)from + (LANES - 1) * gap);
}

/* Stops the compiler from keeping a pointer for each row of a block, which would spill them. */
#define FORGET_ORIGIN(pointer) __asm__("" : "+r"(pointer))

/* Makes a kernel of `body`, with its last argument fixed. */
#define VECTOR_KERNEL(name, body, constant)                                                        \
    static TARGET void name(const bci_job *job, const bci_axis axes[2], char *dst,                 \
                            const char *src) {                                                     \
        body(job, axes, dst, src, constant);                                                       \
    }

#endif
