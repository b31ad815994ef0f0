#include "format/record.h"

#include "checked.h"

bool bci_round_up(ptrdiff_t *size, ptrdiff_t alignment) {
    return !add_overflows(*size, -*size & (alignment - 1), size);
}

/* Bit fields of one byte order follow each other with no gap. */
static bool add_bits(bci_record *record, bc_field *field) {
    const int spare = field->byte_order == record->bit_order ? record->spare_bits : 0;
    field->offset = record->size - (spare > 0);
    field->bit_offset = -spare & 7;
    field->size = field->bit_width ? (field->bit_offset + field->bit_width + 7) / 8 : 0;

    const ptrdiff_t fresh = field->count * field->bit_width - spare;
    record->spare_bits = (int)(-fresh & 7);
    record->bit_order = field->byte_order;
    return fresh <= 0 || !add_overflows(record->size, (fresh - 1) / 8 + 1, &record->size);
}

static bool add_bytes(bci_record *record, bc_field *field) {
    record->spare_bits = 0;
    if (field->alignment > record->alignment)
        record->alignment = field->alignment;
    if (!bci_round_up(&record->size, field->alignment))
        return false;
    field->offset = record->size;
    return !add_overflows(record->size, field->size * field->count, &record->size);
}

bool bci_record_add(bci_record *record, bci_node *node) {
    bc_field *field = &node->field;
    if (!(field->kind == BC_KIND_BITS ? add_bits(record, field) : add_bytes(record, field)))
        return false;
    node->end = record->size;
    node->first_value = record->value_count;
    if (field->kind != BC_KIND_RECORD)
        field->value_count = field->kind != BC_KIND_PADDING && field->size > 0;
    ptrdiff_t values;
    if (scale_overflows(field->value_count, field->count, &values) ||
        add_overflows(record->value_count, values, &record->value_count))
        record->value_count = PTRDIFF_MAX;
    return true;
}
