#include <bufcheck/buffer.h>

#include "checked.h"

#include <string.h>

typedef struct code_sizes {
    unsigned char standard; /* 0: the code exists in native mode only */
    unsigned char native, alignment;
} code_sizes;

#define NATIVE(type) sizeof(type), _Alignof(type)

static const code_sizes codes[128] = {
    ['x'] = {1, NATIVE(char)},      ['c'] = {1, NATIVE(char)},      ['s'] = {1, NATIVE(char)},
    ['p'] = {1, NATIVE(char)},      ['b'] = {1, NATIVE(char)},      ['B'] = {1, NATIVE(char)},
    ['?'] = {1, NATIVE(_Bool)},     ['h'] = {2, NATIVE(short)},     ['H'] = {2, NATIVE(short)},
    ['i'] = {4, NATIVE(int)},       ['I'] = {4, NATIVE(int)},       ['l'] = {4, NATIVE(long)},
    ['L'] = {4, NATIVE(long)},      ['q'] = {8, NATIVE(long long)}, ['Q'] = {8, NATIVE(long long)},
    ['n'] = {0, NATIVE(ptrdiff_t)}, ['N'] = {0, NATIVE(size_t)},    ['P'] = {0, NATIVE(void *)},
    ['e'] = {2, NATIVE(short)},     ['f'] = {4, NATIVE(float)},     ['d'] = {8, NATIVE(double)},
};

/* Not <ctype.h>, whose answers depend on the locale. */
static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static ptrdiff_t read_count(const char **cursor) {
    if (!is_digit(**cursor))
        return 1;
    ptrdiff_t count = 0;
    for (; is_digit(**cursor); ++*cursor) {
        if (scale_overflows(count, 10, &count) || add_overflows(count, **cursor - '0', &count))
            return BC_ERROR_OVERFLOW;
    }
    return count;
}

ptrdiff_t bc_size_from_format(const char *format) {
    if (!format)
        return 1;
    bool native = true;
    if (*format && strchr("@=<>!", *format))
        native = *format++ == '@';

    ptrdiff_t size = 0;
    for (; *format; format++) {
        if (is_space(*format))
            continue;
        const ptrdiff_t count = read_count(&format);
        if (count < 0)
            return count;
        const unsigned char letter = (unsigned char)*format;
        const code_sizes code = codes[letter < 128 ? letter : 0];
        ptrdiff_t bytes = native ? code.native : code.standard;
        if (bytes == 0)
            return BC_ERROR_FORMAT;
        const ptrdiff_t padding = native ? -size & (code.alignment - 1) : 0;
        if (scale_overflows(bytes, count, &bytes) || add_overflows(size, padding, &size) ||
            add_overflows(size, bytes, &size))
            return BC_ERROR_OVERFLOW;
    }
    return size;
}
