/* Compares two formats value by value, in the order of memory, and leaps over repeats.
 *
 * Inside an array a format is periodic. Two sequences with periods p and q that agree on
 * p + q - gcd(p, q) bytes agree for as long as both go on (Fine and Wilf), so 1000000T{ib} needs
 * one element looked at, and against i999999T{bi}b under ^ hardly more. */
#include "format/tree.h"

typedef struct repeat {
    ptrdiff_t start, end, period;
} repeat;

/* A value, and the arrays that it lies in. */
typedef struct finding {
    const bc_field *field;
    bci_position position;
    int repeat_count;
    repeat repeats[BC_MAX_FORMAT_DEPTH + 1];
} finding;

static ptrdiff_t divide_up(size_t a, size_t b) {
    return (ptrdiff_t)(a / b + (a % b != 0));
}

/* The first element that starts at or after `from`; for a record, that ends after it. */
static ptrdiff_t first_index(const bc_field *field, bci_position from) {
    if (from.byte < field->offset)
        return 0;
    const size_t bytes = (size_t)(from.byte - field->offset);
    if (field->kind == BC_KIND_RECORD)
        return (ptrdiff_t)bytes / field->size;
    if (field->kind != BC_KIND_BITS)
        return divide_up(bytes + (from.bit > 0), (size_t)field->size);
    const size_t bits = bytes * 8 + (size_t)from.bit, before = (size_t)field->bit_offset;
    return bits <= before ? 0 : divide_up(bits - before, (size_t)field->bit_width);
}

static ptrdiff_t first_member_past(const bc_field *record, ptrdiff_t byte) {
    ptrdiff_t low = 0, high = record->member_count;
    while (low < high) {
        const ptrdiff_t middle = low + (high - low) / 2;
        if (bci_node_of(record->members[middle])->end > byte)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* An array of records that hold nothing but an array is one long array. */
static ptrdiff_t period_of(const bc_field *field) {
    while (field->kind == BC_KIND_RECORD && field->member_count == 1) {
        const bc_field *member = field->members[0];
        if (member->kind == BC_KIND_BITS || member->size * member->count != field->size)
            break;
        field = member;
    }
    return field->size;
}

/* Eight elements of a bit field fill whole bytes. Its first and last byte may be shared. */
static void note_repeat(finding *found, const bc_field *field, ptrdiff_t base) {
    const ptrdiff_t start = base + field->offset, end = base + bci_node_of(field)->end;
    if (field->count > 1)
        found->repeats[found->repeat_count++] = field->kind == BC_KIND_BITS
                                                    ? (repeat){start + 1, end - 1, field->bit_width}
                                                    : (repeat){start, end, period_of(field)};
}

/* The first value at or after `from` in the record that starts at `base`. */
static bool find_value(finding *found, const bc_field *record, ptrdiff_t base, bci_position from) {
    const bci_position inside = {from.byte - base, from.bit};
    for (ptrdiff_t i = first_member_past(record, inside.byte); i < record->member_count; i++) {
        const bc_field *field = record->members[i];
        if (field->value_count == 0)
            continue;
        for (ptrdiff_t index = first_index(field, inside); index < field->count; index++) {
            bci_position at = bci_element_position(field, index);
            at.byte += base;
            if (field->kind != BC_KIND_RECORD) {
                found->field = field;
                found->position = at;
            } else if (!find_value(found, field, at.byte, from)) {
                continue;
            }
            note_repeat(found, field, base);
            return true;
        }
    }
    return false;
}

static bool are_alike(const finding *a, const finding *b) {
    return a->position.byte == b->position.byte && a->position.bit == b->position.bit &&
           a->field->kind == b->field->kind && a->field->byte_order == b->field->byte_order &&
           a->field->bit_width == b->field->bit_width &&
           (a->field->kind == BC_KIND_BITS || a->field->size == b->field->size);
}

static ptrdiff_t common_divisor(ptrdiff_t a, ptrdiff_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

/* Where the comparison goes on, given that the formats agree up to and including these values. */
static bci_position leap(const finding *a, const finding *b) {
    const ptrdiff_t here = a->position.byte;
    ptrdiff_t proven = here;
    for (const repeat *x = a->repeats; x < a->repeats + a->repeat_count; x++) {
        for (const repeat *y = b->repeats; y < b->repeats + b->repeat_count; y++) {
            const ptrdiff_t agreed = here - (x->start > y->start ? x->start : y->start);
            const ptrdiff_t end = x->end < y->end ? x->end : y->end;
            if (end > proven && agreed >= x->period &&
                agreed - x->period >= y->period - common_divisor(x->period, y->period))
                proven = end;
        }
    }
    if (proven > here)
        return (bci_position){proven, 0};
    return (bci_position){here + (a->position.bit == 7), (a->position.bit + 1) % 8};
}

int bc_format_same(const bc_format *a, const bc_format *b) {
    if (!a || !b)
        return BC_ERROR_NULL;
    if (a->root.field.size != b->root.field.size ||
        a->root.field.value_count != b->root.field.value_count)
        return 0;
    finding in_a, in_b;
    for (bci_position from = {0, 0};; from = leap(&in_a, &in_b)) {
        in_a.repeat_count = in_b.repeat_count = 0;
        const bool a_has_more = find_value(&in_a, &a->root.field, 0, from);
        const bool b_has_more = find_value(&in_b, &b->root.field, 0, from);
        if (!a_has_more || !b_has_more)
            return a_has_more == b_has_more;
        if (!are_alike(&in_a, &in_b))
            return 0;
    }
}
