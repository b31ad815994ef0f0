#include "gather.h"

#include <string.h>

char *gather(char *out, const char *first, int ndim, const ptrdiff_t *shape,
             const ptrdiff_t *strides, size_t itemsize) {
    if (ndim == 0)
        return (char *)memcpy(out, first, itemsize) + itemsize;
    for (ptrdiff_t i = 0; i < shape[0]; i++)
        out = gather(out, first + i * strides[0], ndim - 1, shape + 1, strides + 1, itemsize);
    return out;
}
