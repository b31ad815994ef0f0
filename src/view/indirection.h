#ifndef BC_INDIRECTION_H
#define BC_INDIRECTION_H

#include <stdbool.h>
#include <stddef.h>

/* Suboffsets that are all negative lead through no pointer, just as NULL ones. */
static inline bool bci_has_pointers(int ndim, const ptrdiff_t *suboffsets) {
    for (int dim = 0; suboffsets && dim < ndim; dim++) {
        if (suboffsets[dim] >= 0)
            return true;
    }
    return false;
}

#endif
