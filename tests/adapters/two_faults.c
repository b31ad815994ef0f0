/* An is_contiguous with two faults that look alike from afar. $FAULTS chooses the pair. */
#include <bufcheck/adapter.h>

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool is_chosen(const char *name) {
    const char *chosen = getenv("FAULTS");
    return chosen && strcmp(chosen, name) == 0;
}

static bool has_code(const bc_view *view, const char *code) {
    return view->shape && view->format &&
           strcmp(view->format + strspn(view->format, "=<>!"), code) == 0;
}

static int is_contiguous(const bc_view *view, char order) {
    if (is_chosen("codes") && (has_code(view, "c") || has_code(view, "d")))
        return 2;
    if (is_chosen("exits") && (has_code(view, "c") || has_code(view, "d")))
        exit(3);
    if (is_chosen("numbers") && view->shape && (view->ndim > 4 || view->itemsize == 32))
        return 2;
    /* The first needs nothing that the second lacks, so its mute covers the second whole. */
    if (is_chosen("covered") && view->ndim == 1 && view->strides && view->len == 24 &&
        view->itemsize == 8 && (order == 'C' ? view->strides[0] > 0 : view->strides[0] < 0))
        return 2;
    return bc_is_contiguous(view, order);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI, .name = "two faults", .is_contiguous = is_contiguous};
    return &adapter;
}
