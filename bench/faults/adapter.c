/* A tuned implementation of the protocol with faults planted in it. It is correct until
 * BUFCHECK_FAULT names one of those in catalogue.json:
 *
 *     BUFCHECK_FAULT=tile_tail bufcheck fuzz --adapter bench/faults/adapter.c --seconds 10 */
#include "planted/copy.h"
#include "planted/format.h"
#include "planted/kernels.h"
#include "planted/lending.h"

#include <stdio.h>

static void choose_fault(const char *name) {
    for (planted = 0; planted < FAULT_COUNT; planted++) {
        if (strcmp(fault_names[planted], name) == 0)
            return;
    }
    fprintf(stderr, "BUFCHECK_FAULT is %s, which is not in the catalogue\n", name);
    exit(2);
}

const bc_adapter *bufcheck_adapter(void) {
    static bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "catalogue",
        .promises = BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP,
        .get_pointer = get_pointer,
        .is_contiguous = is_contiguous,
        .to_contiguous = to_contiguous,
        .from_contiguous = from_contiguous,
        .copy = copy,
        .fill_contiguous_strides = fill_contiguous_strides,
        .size_from_format = size_from_format,
        .validate = validate,
        .validate_bounds = validate_bounds,
        .answer_request = answer_request,
        .slice = slice,
        .release = release,
        .list_values = list_values,
        .canonical_format = write_format,
        .same_format = compare_formats,
    };
    const char *name = getenv("BUFCHECK_FAULT");
    choose_fault(name && *name ? name : "none");
    /* Kernels would take time from the search for a fault in another entry. */
    adapter.kernels =
        planted == FAULT_none || planted >= FAULT_sum_assumes_alignment ? kernels : NULL;
    return &adapter;
}
