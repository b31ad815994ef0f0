#include "equality.h"

static oracle_value value_at(const oracle_memory *memory, const oracle_operand *side, int64_t rank,
                             int64_t number) {
    const oracle_address item = oracle_item_at(memory, side->view, 'C', rank);
    return oracle_read_value(&side->slots[number],
                             oracle_bytes(memory, item, oracle_itemsize(side->view)));
}

oracle_comparison oracle_compare_views(const oracle_memory *memory, const oracle_operand *a,
                                       const oracle_operand *b) {
    if (oracle_ndim(a->view) != oracle_ndim(b->view))
        return (oracle_comparison){.contrast = ORACLE_SHAPES_DIFFER};
    for (int dim = 0; dim < oracle_ndim(a->view); dim++) {
        if (oracle_extent(a->view, dim) != oracle_extent(b->view, dim))
            return (oracle_comparison){.contrast = ORACLE_SHAPES_DIFFER};
        /* After an extent of 0 nothing is left to tell the views apart. */
        if (oracle_extent(a->view, dim) == 0)
            return (oracle_comparison){.contrast = ORACLE_EQUAL};
    }
    if (a->slot_count != b->slot_count)
        return (oracle_comparison){.contrast = ORACLE_COUNTS_DIFFER};
    for (int64_t rank = 0; rank < oracle_item_count(a->view); rank++) {
        for (int64_t number = 0; number < a->slot_count; number++) {
            const oracle_value in_a = value_at(memory, a, rank, number);
            const oracle_value in_b = value_at(memory, b, rank, number);
            if (!oracle_values_equal(&in_a, &in_b))
                return (oracle_comparison){ORACLE_VALUES_DIFFER, rank, number, in_a, in_b};
        }
    }
    return (oracle_comparison){.contrast = ORACLE_EQUAL};
}
