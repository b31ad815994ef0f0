#include "support/support.h"

#include <endian.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void bk_internal_error(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs(BK_INTERNAL_ERROR, stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    fflush(NULL);
    _Exit(2);
}

static void *present(void *memory) {
    if (!memory)
        bk_internal_error("out of memory");
    return memory;
}

void *bk_allocate(size_t count, size_t size) {
    return present(calloc(count ? count : 1, size ? size : 1));
}

void *bk_reallocate(void *old, size_t count, size_t size) {
    return present(count > SIZE_MAX / size ? NULL : realloc(old, count ? count * size : 1));
}

FILE *bk_open_text(char **text, size_t *size) {
    return present(open_memstream(text, size));
}

double bk_seconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* FNV-1a, finished by the mixer so that every bit counts. */
uint64_t bk_hash(uint64_t seed, const void *data, size_t size) {
    uint64_t hash = seed ^ 0xcbf29ce484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3U;
    return bk_random(&hash);
}

/* SplitMix64 */
uint64_t bk_random(uint64_t *state) {
    uint64_t mixed = *state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31);
}

void bk_random_bytes(uint64_t *state, uint8_t *out, size_t size) {
    uint64_t own = *state;
    for (; size >= 8; size -= 8, out += 8) {
        const uint64_t bits = htole64(bk_random(&own));
        memcpy(out, &bits, 8);
    }
    for (uint64_t bits = size ? bk_random(&own) : 0; size > 0; size--, bits >>= 8)
        *out++ = (uint8_t)bits;
    *state = own;
}
