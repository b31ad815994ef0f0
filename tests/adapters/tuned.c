/* The library behind shortcuts that go by values, history, addresses, overlap or size. Each is
 * wrong only while the variable SHORTCUT names it. */
#include <bufcheck/adapter.h>

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *shortcut = "";

static int is(const char *name) {
    return strcmp(shortcut, name) == 0;
}

static int is_plane(const bc_view *view) {
    return view->ndim == 2 && view->strides && !view->suboffsets && view->len > 0;
}

static void by_values(unsigned char *out, ptrdiff_t len, ptrdiff_t itemsize) {
    ptrdiff_t zeros = 0;
    while (is("last-item-not-tested") && zeros < len && out[zeros] == 0)
        zeros++;
    if (zeros >= 64 && zeros >= len - itemsize)
        memset(out, 0, (size_t)len);
    for (ptrdiff_t at = 0; is("negative-zero") && itemsize == 8 && at < len; at += 8) {
        double value;
        memcpy(&value, out + at, sizeof value);
        if (value == 0)
            memset(out + at, 0, sizeof value);
    }
}

static void by_addresses(unsigned char *out, const bc_view *src) {
    const uintptr_t from = (uintptr_t)src->buf, to = (uintptr_t)out;
    if (src->suboffsets || src->len < 8 || src->len > 256 || !bc_is_contiguous(src, 'C'))
        return;
    if (is("page-aliasing") && (to - from) % 4096 - 1 < 32)
        out[0] ^= 1;
    if ((is("from-below") && to > from) || (is("from-above") && to < from))
        out[0] ^= 1;
    if (is("page-crossing") && from % 4096 + (uintptr_t)src->len > 4096)
        out[src->len - 1] ^= 1;
}

/* Returns the view to read: that of the last call, if this one is taken for it. */
static const bc_view *by_history(const bc_view *src) {
    static bc_view last;
    static const bc_view *kept;
    static ptrdiff_t shape[2], strides[2];
    if (!is_plane(src))
        return src;
    if (is("kept-pointer") && kept && src->itemsize == 3 && kept->itemsize == 0)
        return kept;
    kept = src;
    const int same_size =
        last.itemsize == src->itemsize && !memcmp(shape, src->shape, sizeof shape);
    const int is_hit = (is("plan-ignores-pitch") && strides[1] == src->strides[1] &&
                        strides[0] >= 0 && strides[0] < src->strides[0]) ||
                       (is("plan-by-address") && last.buf == src->buf && last.shape &&
                        strides[0] == 0 && strides[1] == 0);
    last = *src;
    last.shape = shape;
    last.strides = strides;
    if (same_size && is_hit)
        return &last;
    memcpy(shape, src->shape, sizeof shape);
    memcpy(strides, src->strides, sizeof strides);
    return src;
}

static void by_distant_past(unsigned char *out, const bc_view *src) {
    static int has_seen_deep, calls, calls_since;
    calls_since += has_seen_deep;
    has_seen_deep |= src->ndim == 64 && src->shape;
    if (is("poisoned-long-ago") && calls_since > 0 && src->itemsize == 24 && src->ndim == 3 &&
        src->len)
        out[0] ^= 1;
    if (is("pool-runs-out") && src->len > 0 && ++calls > 300)
        out[0] ^= 1;
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    const bc_view *read = order == 'A' ? src : by_history(src);
    const int status = bc_to_contiguous(out, read, len, order);
    by_values(out, len, src->itemsize);
    by_addresses(out, src);
    by_distant_past(out, src);
    if (is("slow"))
        usleep(50000);
    if (is("long-odd-rows") && is_plane(src) && src->shape[0] > 1 << 15 && src->itemsize == 3)
        memset(out, 0, 3);
    return status;
}

static int copy_row_by_row(const bc_view *dst, const bc_view *src) {
    for (ptrdiff_t row = 0; row < src->shape[0]; row++) {
        for (ptrdiff_t column = 0; column < src->shape[1]; column++) {
            const ptrdiff_t index[] = {row, column};
            memmove(bc_get_pointer(dst, index), bc_get_pointer(src, index), (size_t)src->itemsize);
        }
    }
    return 0;
}

static int has_pointer_rows(const bc_view *view) {
    return view->ndim == 2 && view->suboffsets && view->suboffsets[0] >= 0 && view->len > 0 &&
           view->shape[0] > 3;
}

static int rows_end_alike(const bc_view *dst, const bc_view *src) {
    const ptrdiff_t first[] = {0, 0}, last[] = {src->shape[0] - 1, src->shape[1] - 1};
    return bc_get_pointer(dst, first) == bc_get_pointer(src, first) &&
           bc_get_pointer(dst, last) == bc_get_pointer(src, last) &&
           dst->strides[1] == src->strides[1];
}

/* As AddressSanitizer's allocator places one of this size, and few others. */
static int temporary_is_aligned(void) {
    static void *temporary;
    temporary = temporary ? temporary : malloc(8000);
    return (uintptr_t)temporary % 256 == 0;
}

static int copy(const bc_view *dst, const bc_view *src) {
    if (is("aligned-temporary") && dst->buf == src->buf && src->len > 64 && temporary_is_aligned())
        return 0;
    const int are_planes = is_plane(dst) && is_plane(src) && src->shape[0] > 1;
    if (is("transposed-in-place") && are_planes && dst->buf == src->buf && src->shape[0] > 8 &&
        dst->strides[0] == src->strides[1] && dst->strides[1] == src->strides[0])
        return copy_row_by_row(dst, src);
    if (is("distance-in-32-bits") && bc_is_contiguous(dst, 'C') && bc_is_contiguous(src, 'C') &&
        dst->buf != src->buf && (uint32_t)((uintptr_t)dst->buf - (uintptr_t)src->buf) == 0)
        return 0;
    if (is("middle-rows-ignored") && has_pointer_rows(dst) && has_pointer_rows(src) &&
        rows_end_alike(dst, src))
        return 0;
    if (is("same-table-is-same-view") && has_pointer_rows(src) && dst->buf == src->buf &&
        memcmp(dst->strides, src->strides, 2 * sizeof *src->strides) == 0)
        return 0;
    return bc_copy(dst, src);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {.abi = BC_ADAPTER_ABI,
                                       .name = "tuned",
                                       .promises = BC_PROMISES_OVERLAP,
                                       .to_contiguous = to_contiguous,
                                       .copy = copy};
    const char *name = getenv("SHORTCUT");
    shortcut = name ? name : "";
    return &adapter;
}
