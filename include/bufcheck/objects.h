/* Ready-made exporters: three that own memory, and views of any exporter, as memoryview gives.
 *
 * Each function that has `out` makes an exporter. Read it with bc_get_buffer, and end it with
 * bc_free. On failure *out is as it was, and nothing is left acquired. */
#ifndef BUFCHECK_OBJECTS_H
#define BUFCHECK_OBJECTS_H

#include <bufcheck/exporter.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Fails with BC_ERROR_LENT while bc_get_buffer has a view of the object out, or an owner has any.
 * Takes NULL. */
BC_API int bc_free(bc_exporter *object);

/* Owners. Their memory starts as zeros, and a NULL format means "B". */

BC_API int bc_new_bytes(bc_exporter **out, ptrdiff_t len);

/* Keeps the bytes that fit, and adds zeros. Fails with BC_ERROR_LENT while the memory is lent. */
BC_API int bc_resize_bytes(bc_exporter *bytes, ptrdiff_t len);

/* Packed in order 'C' or 'F'. Slice or transpose it for other strides. */
BC_API int bc_new_array(bc_exporter **out, const char *format, int ndim, const ptrdiff_t *shape,
                        char order);

/* A table of `height` pointers to rows of `width` items: suboffsets (0, -1). */
BC_API int bc_new_image(bc_exporter **out, const char *format, ptrdiff_t height, ptrdiff_t width);

/* Views. Each keeps all that it descends from lent, so that bc_lock fails on any of those, and none
 * can be made of a locked exporter. A view may be freed before the views made from it. */

/* Of memory that the caller keeps alive, or frees under bc_lock. Copies the description, and
 * ignores its obj. Items with no format get "B", or "12s" for an itemsize of 12. */
BC_API int bc_borrow(bc_exporter **out, const bc_view *memory);

BC_API int bc_memoryview(bc_exporter **out, bc_exporter *base);
BC_API int bc_to_readonly(bc_exporter **out, bc_exporter *base);

/* Python's start:stop:step in one dimension: negative bounds count from the end, and bounds beyond
 * an end stop there. For an omitted bound pass PTRDIFF_MIN or PTRDIFF_MAX.
 *
 * Fails with BC_ERROR_INDIRECT if a suboffset would have to be negative. */
BC_API int bc_slice(bc_exporter **out, bc_exporter *base, int dim, ptrdiff_t start, ptrdiff_t stop,
                    ptrdiff_t step);

/* Fixes one index, and so drops its dimension. A negative index counts from the end.
 *
 * Fails as bc_slice does, and if the dimension and the one before it are both indirect. */
BC_API int bc_index(bc_exporter **out, bc_exporter *base, int dim, ptrdiff_t index);

/* Dimension i of the result is dimension axes[i] of a direct base. NULL reverses them. */
BC_API int bc_transpose(bc_exporter **out, bc_exporter *base, const int *axes);

/* The bytes of a C-contiguous base as other items, with the same len. A NULL shape with ndim 1
 * means as many items as there are. */
BC_API int bc_cast(bc_exporter **out, bc_exporter *base, const char *format, int ndim,
                   const ptrdiff_t *shape);

/* The base's items, packed in order 'C', 'F', or 'A' for either. Returns 0 with a view of the base
 * if they lie so already. Otherwise returns 1 with a writable copy that does not hold the base. */
BC_API int bc_get_contiguous(bc_exporter **out, bc_exporter *base, char order);

/* dst[start:stop:step] = src, in one dimension. The shapes must agree and the formats mean the
 * same. The two may overlap. */
BC_API int bc_assign_slice(bc_exporter *dst, int dim, ptrdiff_t start, ptrdiff_t stop,
                           ptrdiff_t step, bc_exporter *src);

#ifdef __cplusplus
}
#endif

#endif
