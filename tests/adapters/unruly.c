/* The library, plus the misdeeds that $MISDEED lists, to show that each of the kit's checks can
 * fail. With none it is correct. */
#include <bufcheck/adapter.h>

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int does(const char *misdeed) {
    const char *chosen = getenv("MISDEED");
    const char *at = chosen ? strstr(chosen, misdeed) : NULL;
    return at && (at == chosen || at[-1] == ' ');
}

static int is_row(const bc_view *view, ptrdiff_t least_items) {
    return bc_validate(view) == BC_OK && view->len > 0 && view->ndim == 1 && view->strides &&
           view->shape[0] >= least_items;
}

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    char *item = bc_get_pointer(view, indices);
    return does("wrong-pointer") && view->suboffsets ? item + 1 : item;
}

static int is_contiguous(const bc_view *view, char order) {
    if (does("two-faults") && is_row(view, 2) && view->strides[0] == -view->itemsize)
        return !bc_is_contiguous(view, order);
    if (does("wrong-answer") || does("two-faults"))
        return view->itemsize == 0 ? 0 : bc_is_contiguous(view, order);
    return bc_is_contiguous(view, order);
}

static void end_badly(char *out, ptrdiff_t len) {
    static void *volatile kept;
    volatile int largest = INT_MAX;
    if (does("leak"))
        kept = malloc(24);
    if (kept)
        kept = NULL;
    if (does("bad-read"))
        largest = (unsigned char)((volatile char *)out)[len];
    if (does("bad-write"))
        out[len] = 0;
    if (does("memory-error"))
        free(out + 1);
    if (does("undefined-behaviour"))
        largest = largest + 1;
    if (does("crash"))
        abort();
    if (does("exit"))
        exit(0);
    while (does("hang"))
        pause();
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    const int status = bc_to_contiguous(out, src, len, order);
    if (status < 0 || !is_row(src, 3))
        return does("accepted-invalid") ? 0 : status;
    if (does("wrong-items"))
        ((char *)out)[len - 1] ^= 1;
    if (does("source-changed") && !src->suboffsets)
        *(char *)src->buf ^= 1;
    if (does("table-changed") && src->suboffsets && src->suboffsets[0] >= 0)
        *(char *)src->buf ^= 1;
    if (does("argument-changed"))
        src->strides[0]++;
    end_badly(out, len);
    return does("refused-valid") ? -1 : 0;
}

static int from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    const int status = bc_from_contiguous(dst, in, len, order);
    if (!is_row(dst, 2) || dst->suboffsets)
        return status;
    if (does("wrote-and-refused") && status < 0)
        *(char *)dst->buf ^= 1;
    if (does("gap-written") && status == 0 && dst->strides[0] > dst->itemsize)
        ((char *)dst->buf)[dst->itemsize] ^= 1;
    return status;
}

static int copy(const bc_view *dst, const bc_view *src) {
    if (!does("overlap") || !is_row(dst, 2) || !is_row(src, 2) || dst->readonly ||
        dst->len != src->len || dst->itemsize != src->itemsize)
        return bc_copy(dst, src);
    for (ptrdiff_t i = 0; i < dst->shape[0]; i++)
        memmove(bc_get_pointer(dst, &i), bc_get_pointer(src, &i), (size_t)dst->itemsize);
    return 0;
}

static int fill_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides, ptrdiff_t itemsize,
                        char order) {
    return bc_fill_contiguous_strides(ndim, shape, strides, itemsize,
                                      (char)(does("wrong-strides") ? 'C' : order));
}

static ptrdiff_t size_from_format(const char *format) {
    const ptrdiff_t size = bc_size_from_format(format);
    return does("wrong-size") && (size < 0 || strchr(format, 'h')) ? 0 : size;
}

static int validate(const bc_view *view) {
    return does("lax-validate") && view->ndim > BC_MAX_NDIM ? 0 : bc_validate(view);
}

static int validate_bounds(const bc_view *view, const void *block, ptrdiff_t size) {
    return bc_validate_bounds(view, block, size + does("lax-bounds"));
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "unruly",
        .promises = BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP,
        .get_pointer = get_pointer,
        .is_contiguous = is_contiguous,
        .to_contiguous = to_contiguous,
        .from_contiguous = from_contiguous,
        .copy = copy,
        .fill_contiguous_strides = fill_strides,
        .size_from_format = size_from_format,
        .validate = validate,
        .validate_bounds = validate_bounds,
    };
    return &adapter;
}
