/* The library, behind entries that turn down what the variable CHOICE names. */
#include <bufcheck/adapter.h>

#include <stdlib.h>
#include <string.h>

static int is(const char *choice) {
    const char *chosen = getenv("CHOICE");
    return chosen && strcmp(chosen, choice) == 0;
}

static int has_idle_suboffsets(const bc_view *view) {
    int is_idle = view->suboffsets != NULL;
    for (int dim = 0; is_idle && dim < view->ndim; dim++)
        is_idle = view->suboffsets[dim] < 0;
    return is_idle;
}

static int declines(const bc_view *view) {
    return is("all") || (is("deep") && view->ndim > 4) || (is("most") && view->ndim != 1);
}

static int copy(const bc_view *dst, const bc_view *src) {
    if (is("after-writing") && src->ndim == 1 && bc_copy(dst, src) == 0)
        return BC_UNSUPPORTED;
    if (is("refuses-deep") && src->ndim > 4)
        return -1;
    if (is("broken-exports") &&
        (has_idle_suboffsets(src) ||
         (src->format && bc_size_from_format(src->format) != src->itemsize)))
        return -1;
    return declines(src) ? BC_UNSUPPORTED : bc_copy(dst, src);
}

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    return declines(view) ? BC_UNSUPPORTED_POINTER : bc_get_pointer(view, indices);
}

static int is_contiguous(const bc_view *view, char order) {
    return declines(view) || is("contiguity") ? BC_UNSUPPORTED : bc_is_contiguous(view, order);
}

static int is_even(const bc_view *view) {
    return view->len % 2 == 0;
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_limits even = {.takes = is_even}, impossible = {.min_ndim = 3, .max_ndim = 2};
    static bc_adapter adapter = {.abi = BC_ADAPTER_ABI,
                                 .name = "choosy",
                                 .get_pointer = get_pointer,
                                 .is_contiguous = is_contiguous,
                                 .copy = copy};
    adapter.limits = is("even") ? &even : is("impossible") ? &impossible : NULL;
    return &adapter;
}
