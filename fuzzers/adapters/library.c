/* The library, put under test in the same way as anyone else's code. */
#include <bufcheck/adapter.h>

#ifdef BC_TUNABLE
#include "copy/tuning.h"
#endif

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "library",
        .lacks = BC_LACKS_EXTENDED_FORMATS,
        .promises = BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP,
        .get_pointer = bc_get_pointer,
        .is_contiguous = bc_is_contiguous,
        .to_contiguous = bc_to_contiguous,
        .from_contiguous = bc_from_contiguous,
        .copy = bc_copy,
        .fill_contiguous_strides = bc_fill_contiguous_strides,
        .size_from_format = bc_size_from_format,
        .validate = bc_validate,
        .validate_bounds = bc_validate_bounds,
#ifdef BC_TUNABLE
        .select_variant = bci_select_variant,
#endif
    };
    return &adapter;
}
