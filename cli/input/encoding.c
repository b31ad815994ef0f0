#include "input/input.h"

#include <iconv.h>
#include <string.h>

static const struct {
    const char *name, *mark;
    size_t mark_size;
    const char *zeros; /* how ASCII starts when there is no mark: 0 is a zero byte, x any other */
} encodings[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, "x000"},
    {"UTF-32BE", "\0\0\xfe\xff", 4, "000x"},
    {"UTF-16LE", "\xff\xfe", 2, "x0x0"},
    {"UTF-16BE", "\xfe\xff", 2, "0x0x"},
};

static const char *detect(const char *bytes, size_t size) {
    char zeros[5] = "";
    for (size_t i = 0; i < 4 && i < size; i++)
        zeros[i] = bytes[i] ? 'x' : '0';
    for (size_t i = 0; i < BK_COUNT(encodings); i++) {
        if ((size >= encodings[i].mark_size &&
             memcmp(bytes, encodings[i].mark, encodings[i].mark_size) == 0) ||
            strcmp(zeros, encodings[i].zeros) == 0)
            return encodings[i].name;
    }
    return NULL;
}

static bool convert(const char *encoding, const char *bytes, size_t size, char *utf8,
                    size_t *utf8_size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes, *out = utf8;
    size_t room = 2 * size;
    const bool whole = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    *utf8_size = (size_t)(out - utf8);
    return whole;
}

char *to_utf8(const char *bytes, size_t size, size_t *utf8_size) {
    char *utf8 = bk_allocate(2 * size + 1, 1);
    const char *encoding = detect(bytes, size);
    *utf8_size = size;
    if (!encoding) {
        memcpy(utf8, bytes, size);
    } else if (!convert(encoding, bytes, size, utf8, utf8_size)) {
        free(utf8);
        return NULL;
    }
    /* Some tools add a mark in front of one that is already there. */
    size_t start = 0;
    while (strncmp(utf8 + start, "\xef\xbb\xbf", 3) == 0)
        start += 3;
    /* DOS tools end a file with Ctrl-Z. */
    if (*utf8_size > start && utf8[*utf8_size - 1] == '\x1a')
        utf8[--*utf8_size] = '\0';
    *utf8_size -= start;
    return memmove(utf8, utf8 + start, *utf8_size + 1);
}
