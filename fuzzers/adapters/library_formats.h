/* The library's format functions, as adapter entries that take text. */
#ifndef BK_LIBRARY_FORMATS_H
#define BK_LIBRARY_FORMATS_H

#include <bufcheck/adapter.h>

static inline bc_slot slot_at(const bc_place *place) {
    const bc_field *field = place->field;
    bc_slot slot = {.kind = field->kind,
                    .byte_order = field->byte_order,
                    .bit_width = field->bit_width,
                    .offset = place->record + field->offset,
                    .size = field->size};
    if (field->kind != BC_KIND_BITS) {
        slot.offset += place->index * field->size;
        return slot;
    }
    const ptrdiff_t bit = field->bit_offset + place->index * field->bit_width;
    slot.offset += bit / 8;
    slot.bit_offset = (int)(bit % 8);
    slot.size = (slot.bit_offset + slot.bit_width + 7) / 8;
    return slot;
}

static inline ptrdiff_t list_values(const char *text, bc_slot *slots, ptrdiff_t capacity) {
    bc_format *format;
    const int status = bc_format_parse(&format, text, 0, NULL);
    if (status)
        return status;
    bc_place place;
    for (ptrdiff_t i = 0; i < capacity && bc_format_locate(format, i, &place) == BC_OK; i++)
        slots[i] = slot_at(&place);
    const ptrdiff_t count = bc_format_root(format)->value_count;
    bc_format_free(format);
    return count;
}

static inline ptrdiff_t canonical_format(const char *text, char *out, ptrdiff_t capacity) {
    bc_format *format;
    const int status = bc_format_parse(&format, text, 0, NULL);
    if (status)
        return status;
    const ptrdiff_t length = bc_format_canonical(format, out, capacity);
    bc_format_free(format);
    return length;
}

static inline int same_format(const char *a, const char *b) {
    bc_format *left = NULL, *right = NULL;
    int result = bc_format_parse(&left, a, 0, NULL);
    if (!result)
        result = bc_format_parse(&right, b, 0, NULL);
    if (!result)
        result = bc_format_same(left, right);
    bc_format_free(left);
    bc_format_free(right);
    return result;
}

/* The caller frees *format even after a failure. */
static inline int find_value(bc_format **format, const char *text, ptrdiff_t number,
                             bc_place *place) {
    *format = NULL;
    const int status = bc_format_parse(format, text, 0, NULL);
    return status ? status : bc_format_locate(*format, number, place);
}

static inline int read_value(const char *text, const void *item, ptrdiff_t number,
                             bc_value *value) {
    bc_format *format;
    bc_place place;
    int status = find_value(&format, text, number, &place);
    if (!status)
        status = bc_field_read(place.field, (const char *)item + place.record, place.index, value);
    bc_format_free(format);
    return status;
}

static inline int write_value(const char *text, void *item, ptrdiff_t number,
                              const bc_value *value) {
    bc_format *format;
    bc_place place;
    int status = find_value(&format, text, number, &place);
    if (!status)
        status = bc_field_write(place.field, (char *)item + place.record, place.index, value);
    bc_format_free(format);
    return status;
}

#endif
