/* Reading, writing and comparing single values. */
#include "format/real.h"
#include "format/tree.h"

#include <string.h>

enum { MAX_PASCAL_LENGTH = 255 };

static bool is_string(bc_kind kind) {
    return kind == BC_KIND_BYTES || kind == BC_KIND_PASCAL;
}

static bool is_real(bc_kind kind) {
    return kind == BC_KIND_FLOAT || kind == BC_KIND_COMPLEX;
}

static bool is_whole(bc_kind kind) {
    return kind > BC_KIND_PADDING && kind < BC_KIND_RECORD && !is_string(kind) && !is_real(kind);
}

static bool is_negative(const bc_value *whole) {
    return whole->kind == BC_KIND_SIGNED && whole->integer < 0;
}

/* In two's complement. */
static uint64_t bits_of(const bc_value *whole) {
    return whole->kind == BC_KIND_SIGNED ? (uint64_t)whole->integer : whole->natural;
}

static uint64_t all_ones(int width) {
    return UINT64_MAX >> (64 - width);
}

static int check_access(const bc_field *field, const void *record, ptrdiff_t index,
                        const bc_value *value) {
    if (!field || !record || !value)
        return BC_ERROR_NULL;
    if (index < 0 || index >= field->count)
        return BC_ERROR_INDEX;
    return field->kind == BC_KIND_RECORD || field->value_count == 0 ? BC_ERROR_KIND : BC_OK;
}

/* Little-endian bit fields fill a byte from its lowest bit, and big-endian ones from its highest.
 * This is where the bit worth 2^`power` lies, counted from the lowest bit of the first byte. */
static int place_of_bit(const bc_field *field, int first, int power) {
    return field->byte_order == '<' ? first + power : (first + field->bit_width - 1 - power) ^ 7;
}

static uint64_t read_bits(const bc_field *field, const unsigned char *at, int first) {
    uint64_t number = 0;
    for (int power = 0; power < field->bit_width; power++) {
        const int place = place_of_bit(field, first, power);
        number |= (uint64_t)(at[place / 8] >> place % 8 & 1) << power;
    }
    return number;
}

static void write_bits(const bc_field *field, unsigned char *at, int first, uint64_t number) {
    for (int power = 0; power < field->bit_width; power++) {
        const int place = place_of_bit(field, first, power), mask = 1 << place % 8;
        at[place / 8] =
            (unsigned char)(number >> power & 1 ? at[place / 8] | mask : at[place / 8] & ~mask);
    }
}

static int64_t extend_sign(uint64_t bits, int width) {
    const uint64_t highest = all_ones(width - 1);
    return bits > highest ? -(int64_t)(~bits & highest) - 1 : (int64_t)bits;
}

int bc_field_read(const bc_field *field, const void *record, ptrdiff_t index, bc_value *value) {
    const int status = check_access(field, record, index, value);
    if (status)
        return status;
    const bci_position position = bci_element_position(field, index);
    const unsigned char *at = (const unsigned char *)record + position.byte;
    const char order = field->byte_order;
    bc_value result = {.kind = field->kind};
    if (is_string(field->kind)) {
        const bool is_pascal = field->kind == BC_KIND_PASCAL;
        result.bytes = at + is_pascal;
        result.length = is_pascal && *at < field->size ? *at : field->size - is_pascal;
    } else if (is_real(field->kind)) {
        result.real = bci_load_real(at, field->code, order);
        if (field->kind == BC_KIND_COMPLEX)
            result.imaginary = bci_load_real(at + field->size / 2, field->code, order);
    } else if (field->kind == BC_KIND_BITS) {
        result.natural = read_bits(field, at, position.bit);
    } else if (field->kind == BC_KIND_SIGNED) {
        result.integer = extend_sign(bci_load(at, field->size, order), (int)field->size * 8);
    } else {
        const uint64_t number = bci_load(at, field->size, order);
        result.natural = field->kind == BC_KIND_BOOL ? number != 0 : number;
    }
    *value = result;
    return BC_OK;
}

static int write_string(const bc_field *field, unsigned char *at, const bc_value *value) {
    const bool is_pascal = field->kind == BC_KIND_PASCAL;
    const ptrdiff_t length = value->length, room = field->size - is_pascal;
    if (!is_string(value->kind))
        return BC_ERROR_KIND;
    if (length < 0 || length > room || (is_pascal && length > MAX_PASCAL_LENGTH))
        return BC_ERROR_RANGE;
    if (length > 0 && !value->bytes)
        return BC_ERROR_NULL;
    if (length > 0)
        memmove(at + is_pascal, value->bytes, (size_t)length);
    memset(at + is_pascal + length, 0, (size_t)(room - length));
    if (is_pascal)
        *at = (unsigned char)length;
    return BC_OK;
}

static int write_real(const bc_field *field, unsigned char *at, const bc_value *value) {
    long double parts[2] = {value->real, 0};
    if (value->kind == BC_KIND_SIGNED)
        parts[0] = (long double)value->integer;
    else if (value->kind == BC_KIND_UNSIGNED)
        parts[0] = (long double)value->natural;
    else if (value->kind == BC_KIND_COMPLEX && field->kind == BC_KIND_COMPLEX)
        parts[1] = value->imaginary;
    else if (value->kind != BC_KIND_FLOAT)
        return BC_ERROR_KIND;

    unsigned char bytes[sizeof parts];
    if (!bci_store_real(bytes, field->code, field->byte_order, parts[0]) ||
        (field->kind == BC_KIND_COMPLEX &&
         !bci_store_real(bytes + field->size / 2, field->code, field->byte_order, parts[1])))
        return BC_ERROR_RANGE;
    memcpy(at, bytes, (size_t)field->size);
    return BC_OK;
}

static bool fits(const bc_field *field, const bc_value *whole) {
    const int width = field->kind == BC_KIND_BOOL   ? 1
                      : field->kind == BC_KIND_BITS ? field->bit_width
                                                    : (int)field->size * 8;
    if (field->kind != BC_KIND_SIGNED)
        return !is_negative(whole) && bits_of(whole) <= all_ones(width);
    return (is_negative(whole) ? ~bits_of(whole) : bits_of(whole)) <= all_ones(width - 1);
}

int bc_field_write(const bc_field *field, void *record, ptrdiff_t index, const bc_value *value) {
    const int status = check_access(field, record, index, value);
    if (status)
        return status;
    const bci_position position = bci_element_position(field, index);
    unsigned char *at = (unsigned char *)record + position.byte;
    if (is_string(field->kind))
        return write_string(field, at, value);
    if (is_real(field->kind))
        return write_real(field, at, value);
    if (!is_whole(value->kind))
        return BC_ERROR_KIND;
    if (!fits(field, value))
        return BC_ERROR_RANGE;
    if (field->kind == BC_KIND_BITS)
        write_bits(field, at, position.bit, bits_of(value));
    else
        bci_store_number(at, field->size, field->byte_order, bits_of(value));
    return BC_OK;
}

/* Converts both ways, because long double may hold fewer than 64 bits. */
static bool equals_whole(long double real, const bc_value *whole) {
    const uint64_t size = is_negative(whole) ? 0 - bits_of(whole) : bits_of(whole);
    real = is_negative(whole) ? -real : real;
    return real == (long double)size && real < 0x1p64L && (uint64_t)real == size;
}

bool bci_values_equal(const bc_value *a, const bc_value *b) {
    if (is_string(a->kind) || is_string(b->kind))
        return is_string(a->kind) && is_string(b->kind) && a->length == b->length &&
               memcmp(a->bytes, b->bytes, (size_t)a->length) == 0;
    if ((a->kind == BC_KIND_CHARACTER) != (b->kind == BC_KIND_CHARACTER))
        return false;
    if (!is_real(a->kind) && !is_real(b->kind))
        return is_negative(a) == is_negative(b) && bits_of(a) == bits_of(b);
    if (a->imaginary != b->imaginary)
        return false;
    if (is_real(a->kind) && is_real(b->kind))
        return a->real == b->real;
    return is_real(a->kind) ? equals_whole(a->real, b) : equals_whole(b->real, a);
}
