#ifndef GATHER_H
#define GATHER_H

#include <stddef.h>

/* Packs the items of a strided array with no extent of 0 into `out`, last index fastest. Returns
 * the end of what it wrote. */
char *gather(char *out, const char *first, int ndim, const ptrdiff_t *shape,
             const ptrdiff_t *strides, size_t itemsize);

#endif
