/* Formats. Those in the struct module's syntax are read here, and the rest by the library. */
#ifndef PLANTED_FORMAT_H
#define PLANTED_FORMAT_H

#include "../../../fuzzers/adapters/library_formats.h"
#include "faults.h"

static ptrdiff_t size_of_code(char code, bool native) {
    if (strchr("xcbB?sp", code))
        return 1;
    if (strchr("hHe", code))
        return 2;
    if (strchr("iIf", code))
        return 4;
    if (strchr("lL", code))
        return native || FAULT(native_long_under_standard_mark) ? (ptrdiff_t)sizeof(long) : 4;
    if (strchr("qQd", code))
        return 8;
    return native && strchr("nNP", code) ? (ptrdiff_t)sizeof(void *) : -1;
}

/* Returns -1 if the count overflows. */
static ptrdiff_t read_count(const char **at) {
    if (**at < '0' || **at > '9')
        return 1;
    const int base = FAULT(leading_zero_is_octal) && **at == '0' ? 8 : 10;
    ptrdiff_t count = 0;
    for (; **at >= '0' && **at <= '9'; ++*at) {
        bool wraps = __builtin_mul_overflow(count, base, &count);
        wraps |= __builtin_add_overflow(count, **at - '0', &count);
        if (wraps && !FAULT(repeat_count_wraps))
            return -1;
    }
    if (FAULT(repeat_count_in_16_bits))
        return (uint16_t)count;
    return FAULT(repeat_count_in_32_bits) ? (ptrdiff_t)(uint32_t)count : count;
}

static bool is_aligned_field(char mark, char code, ptrdiff_t count, char previous) {
    if ((FAULT(zero_count_does_not_align) && count == 0) ||
        (FAULT(half_float_unaligned) && code == 'e') ||
        (FAULT(array_after_string_unaligned) && previous == 's' && count > 1))
        return false;
    return mark == '@' || (FAULT(equals_mark_aligns) && mark == '=');
}

static ptrdiff_t size_of_struct(const char *at) {
    char mark = '@', previous = 0;
    if (*at && strchr("@=<>!", *at))
        mark = *at++;
    ptrdiff_t total = 0, widest = 1;
    for (int fields = 0; *at; at++) {
        if (strchr(FAULT(only_blanks_are_space) ? " " : " \t\n\r\v\f", *at))
            continue;
        ptrdiff_t count = read_count(&at), bytes;
        const ptrdiff_t size = *at ? size_of_code(*at, mark == '@') : -1;
        if (count < 0 || size < 0 || (FAULT(thirty_two_fields_at_most) && ++fields > 32))
            return BC_ERROR_FORMAT;
        if (FAULT(empty_pascal_string_takes_a_byte) && *at == 'p' && count == 0)
            count = 1;
        const ptrdiff_t alignment = is_aligned_field(mark, *at, count, previous) ? size : 1;
        widest = alignment > widest ? alignment : widest;
        if (__builtin_add_overflow(total, -total & (alignment - 1), &total) ||
            __builtin_mul_overflow(count, size, &bytes) ||
            __builtin_add_overflow(total, bytes, &total))
            return BC_ERROR_FORMAT;
        previous = *at;
    }
    return FAULT(trailing_padding_added) ? total + (-total & (widest - 1)) : total;
}

static bool has_additions(const char *format) {
    return strpbrk(format, "^tguwOZzFD&TX(:") || (*format && strpbrk(format + 1, "@=<>!"));
}

static ptrdiff_t size_from_format(const char *format) {
    if (!format || !has_additions(format))
        return size_of_struct(format ? format : "B");
    const char *shape = strchr(format, ')');
    if (FAULT(scalar_after_array_refused) && strchr(format, '{') && shape && strpbrk(shape, "fd"))
        return BC_ERROR_FORMAT;
    return bc_size_from_format(format);
}

static int compare_formats(const char *a, const char *b) {
    const int same = same_format(a, b);
    return FAULT(formats_compared_as_text) && same == 1 ? strcmp(a, b) == 0 : same;
}

static ptrdiff_t write_format(const char *format, char *out, ptrdiff_t capacity) {
    const ptrdiff_t length = canonical_format(format, out, capacity);
    for (ptrdiff_t i = 0; length < capacity && i < length; i++) {
        if (FAULT(packed_record_marked_aligned) && strchr("^=<>", out[i]))
            out[i] = '@';
        const bool is_last = out[i + 1] == '}' || out[i + 1] == '\0';
        if (out[i] == 'x' && (is_last ? FAULT(trailing_padding_left_out) : FAULT(padding_left_out)))
            out[i] = ' ';
    }
    return length;
}

#endif
