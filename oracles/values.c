/* Values, moved one bit at a time. */
#include "format.h"

#include <math.h>
#include <string.h>

static oracle_slot *list_from(const oracle_field *fields, size_t first, size_t end, uint64_t base,
                              oracle_slot *slots) {
    for (size_t at = first; at < end; at = fields[at].next) {
        const oracle_field *field = &fields[at];
        for (uint64_t i = 0; field->values > 0 && i < field->count; i++) {
            uint64_t offset = base + field->offset + i * field->size, size = field->size, bit = 0;
            if (field->kind == ORACLE_BITS) {
                bit = (uint64_t)field->bit_offset + i * (uint64_t)field->bit_width;
                offset = base + field->offset + bit / 8;
                size = (bit % 8 + (uint64_t)field->bit_width + 7) / 8;
            }
            if (field->kind == ORACLE_RECORD)
                slots = list_from(fields, at + 1, field->next, offset, slots);
            else
                *slots++ = (oracle_slot){field->kind,      field->order,    (int)(bit % 8),
                                         field->bit_width, (int64_t)offset, (int64_t)size};
        }
    }
    return slots;
}

void oracle_list_slots(const oracle_format *format, const oracle_field *fields,
                       oracle_slot *slots) {
    list_from(fields, 0, format->field_count, 0, slots);
}

bool oracle_same_slot(const oracle_slot *a, const oracle_slot *b) {
    return a->kind == b->kind && a->order == b->order && a->bit_offset == b->bit_offset &&
           a->bit_width == b->bit_width && a->offset == b->offset && a->size == b->size;
}

/* Whole numbers. Big-endian ones are a stream of bits from the highest down, and the others from
 * the lowest up. */

static int width_of(const oracle_slot *slot) {
    return slot->kind == ORACLE_BITS ? slot->bit_width : (int)slot->size * 8;
}

typedef struct bit_place {
    int64_t byte;
    unsigned mask;
} bit_place;

static bit_place place_of(const oracle_slot *slot, int power) {
    const bool big = slot->order == '>';
    const int step = slot->bit_offset + (big ? width_of(slot) - 1 - power : power);
    return (bit_place){slot->offset + step / 8, big ? 0x80U >> step % 8 : 1U << step % 8};
}

static bool bit_at(const oracle_slot *slot, const unsigned char *item, int power) {
    const bit_place place = place_of(slot, power);
    return item[place.byte] & place.mask;
}

static uint64_t get_bits(const oracle_slot *slot, const unsigned char *item, bool inverted) {
    uint64_t bits = 0;
    for (int power = width_of(slot) - 1; power >= 0; power--)
        bits = bits * 2 + (bit_at(slot, item, power) != inverted);
    return bits;
}

static void put_bits(const oracle_slot *slot, unsigned char *item, uint64_t bits) {
    for (int power = 0; power < width_of(slot); power++, bits /= 2) {
        const bit_place place = place_of(slot, power);
        item[place.byte] =
            (unsigned char)((item[place.byte] & ~place.mask) | (bits % 2) * place.mask);
    }
}

static bool write_whole(const oracle_slot *slot, unsigned char *item, const oracle_value *value) {
    const bool is_signed = slot->kind == ORACLE_SIGNED;
    int needed = is_signed;
    for (uint64_t rest = value->magnitude - value->negative; rest > 0; rest /= 2)
        needed++;
    if ((value->negative && !is_signed) ||
        needed > (slot->kind == ORACLE_BOOL ? 1 : width_of(slot)))
        return false;
    put_bits(slot, item, value->negative ? 0 - value->magnitude : value->magnitude);
    return true;
}

/* Real numbers */

enum { HALF_SIGN = 0x8000, HALF_INFINITY = 0x7c00, HALF_NAN = 0x7e00 };

/* As if the exponents went on, so that HALF_INFINITY is 65536. */
static long double size_of_half(uint64_t bits) {
    long double size = (long double)(bits < 1024 ? bits : 1024 + bits % 1024) / (1 << 24);
    for (uint64_t exponent = bits / 1024; exponent > 1; exponent--)
        size *= 2;
    return size;
}

static uint64_t nearest_half(long double size) {
    uint64_t low = 0;
    for (uint64_t step = 1 << 14; step > 0; step /= 2)
        low += low + step < HALF_INFINITY && size_of_half(low + step) <= size ? step : 0;
    const long double middle = (size_of_half(low) + size_of_half(low + 1)) / 2;
    return size < middle || (size == middle && low % 2 == 0) ? low : low + 1;
}

static int part_count(const oracle_slot *slot) {
    return slot->kind == ORACLE_COMPLEX ? 2 : 1;
}

static oracle_slot part_of(const oracle_slot *slot, int part) {
    oracle_slot result = *slot;
    result.size /= part_count(slot);
    result.offset += part * result.size;
    return result;
}

typedef union real_bits {
    uint32_t short_bits;
    uint64_t long_bits;
    float single;
    double twice;
    long double longest;
} real_bits;

static long double get_real(const oracle_slot *slot, const unsigned char *item) {
    if (slot->size > 8) {
        real_bits real;
        memcpy(&real, item + slot->offset, sizeof real.longest);
        return real.longest;
    }
    const uint64_t bits = get_bits(slot, item, false), rest = bits % HALF_SIGN;
    if (slot->size == 8)
        return (real_bits){.long_bits = bits}.twice;
    if (slot->size == 4)
        return (real_bits){.short_bits = (uint32_t)bits}.single;
    const long double size = rest > HALF_INFINITY    ? NAN
                             : rest == HALF_INFINITY ? INFINITY
                                                     : size_of_half(rest);
    return bits >= HALF_SIGN ? -size : size;
}

static void put_real(const oracle_slot *slot, unsigned char *item, long double real) {
    if (slot->size > 8)
        memcpy(item + slot->offset, &real, sizeof real);
    else if (slot->size == 8)
        put_bits(slot, item, (real_bits){.twice = (double)real}.long_bits);
    else if (slot->size == 4)
        put_bits(slot, item, (real_bits){.single = (float)real}.short_bits);
    else if (isnan(real))
        put_bits(slot, item, HALF_NAN);
    else
        put_bits(slot, item, signbit(real) ? HALF_SIGN + nearest_half(-real) : nearest_half(real));
}

static bool write_real(const oracle_slot *slot, unsigned char *item, const oracle_value *value) {
    long double parts[2] = {value->parts[0], value->parts[1]};
    if (value->kind == ORACLE_SIGNED || value->kind == ORACLE_UNSIGNED)
        parts[0] = (value->negative ? -1 : 1) * (long double)value->magnitude;
    else if (value->kind != ORACLE_FLOAT && value->kind != slot->kind)
        return false;
    unsigned char trial[sizeof parts] = {0};
    oracle_slot alone = *slot;
    alone.offset = 0;
    for (int i = 0; i < part_count(slot); i++) {
        const oracle_slot part = part_of(&alone, i);
        put_real(&part, trial, parts[i]);
        if (isfinite(parts[i]) && !isfinite(get_real(&part, trial)))
            return false;
    }
    memcpy(item + slot->offset, trial, (size_t)slot->size);
    return true;
}

/* A Pascal string starts with its length. */
static bool write_string(const oracle_slot *slot, unsigned char *item, const oracle_value *value) {
    const bool counted = slot->kind == ORACLE_PASCAL;
    if (counted + value->length > slot->size || (counted && value->length > 255))
        return false;
    unsigned char *at = memset(item + slot->offset, 0, (size_t)slot->size);
    if (counted)
        *at++ = (unsigned char)value->length;
    memcpy(at, value->bytes, (size_t)value->length);
    return true;
}

oracle_value oracle_read_value(const oracle_slot *slot, const unsigned char *item) {
    oracle_value value = {.kind = slot->kind};
    if (oracle_is_string(slot->kind)) {
        value.bytes = item + slot->offset;
        value.length = slot->size;
        if (slot->kind == ORACLE_PASCAL) {
            const int64_t stated = *value.bytes++;
            value.length = stated < slot->size - 1 ? stated : slot->size - 1;
        }
    } else if (oracle_is_real(slot->kind)) {
        for (int i = 0; i < part_count(slot); i++) {
            const oracle_slot part = part_of(slot, i);
            value.parts[i] = get_real(&part, item);
        }
    } else {
        value.negative = slot->kind == ORACLE_SIGNED && bit_at(slot, item, width_of(slot) - 1);
        value.magnitude = get_bits(slot, item, value.negative) + value.negative;
        if (slot->kind == ORACLE_BOOL)
            value.magnitude = value.magnitude != 0;
    }
    return value;
}

bool oracle_write_value(const oracle_slot *slot, unsigned char *item, const oracle_value *value) {
    if (oracle_is_real(slot->kind))
        return write_real(slot, item, value);
    if (oracle_is_string(slot->kind))
        return oracle_is_string(value->kind) && write_string(slot, item, value);
    return !oracle_is_string(value->kind) && !oracle_is_real(value->kind) &&
           write_whole(slot, item, value);
}

/* In two halves, each of which any long double holds exactly. */
static bool is_whole_number(const oracle_value *real, const oracle_value *whole) {
    const uint64_t low = whole->magnitude & UINT32_MAX, high = whole->magnitude - low;
    const long double size = whole->negative ? -real->parts[0] : real->parts[0];
    return real->parts[1] == 0 && size - (long double)high == (long double)low;
}

/* Strings, characters and numbers never equal each other. */
bool oracle_values_equal(const oracle_value *a, const oracle_value *b) {
    if (oracle_is_string(a->kind) != oracle_is_string(b->kind) ||
        (a->kind == ORACLE_CHARACTER) != (b->kind == ORACLE_CHARACTER))
        return false;
    if (oracle_is_string(a->kind))
        return a->length == b->length && memcmp(a->bytes, b->bytes, (size_t)a->length) == 0;
    if (oracle_is_real(a->kind) && oracle_is_real(b->kind))
        return a->parts[0] == b->parts[0] && a->parts[1] == b->parts[1];
    if (oracle_is_real(a->kind) || oracle_is_real(b->kind))
        return oracle_is_real(a->kind) ? is_whole_number(a, b) : is_whole_number(b, a);
    return a->negative == b->negative && a->magnitude == b->magnitude;
}
