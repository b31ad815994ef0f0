/* A copy whose answers are all right, with a mistake that only a sanitizer sees: it loads each RGB
 * pixel as a 32-bit word, and so reads one byte past the last. -DFIXED corrects it.
 *
 *     bufcheck fuzz --adapter examples/wide_load.c
 */
#include <bufcheck/adapter.h>

#include <stdint.h>
#include <string.h>

static void copy_pixel(char *to, const char *from) {
    uint32_t word;
#ifdef FIXED
    memcpy(&word, from, 3);
#else
    memcpy(&word, from, sizeof word);
#endif
    memcpy(to, &word, 3);
}

static void copy_from(const bc_view *dst, const bc_view *src, int dim, char *to, const char *from) {
    if (dim < src->ndim) {
        for (ptrdiff_t i = 0; i < src->shape[dim]; i++)
            copy_from(dst, src, dim + 1, to + i * dst->strides[dim], from + i * src->strides[dim]);
    } else if (src->itemsize == 3) {
        copy_pixel(to, from);
    } else {
        memcpy(to, from, (size_t)src->itemsize);
    }
}

static int copy(const bc_view *dst, const bc_view *src) {
    copy_from(dst, src, 0, dst->buf, src->buf);
    return 0;
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "wide_load",
        .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NULL_STRIDES,
        .copy = copy,
    };
    return &adapter;
}
