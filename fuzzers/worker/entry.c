/* The entry points that libFuzzer, AFL++ and other engines call. Define BK_TARGET as a target's
 * name, in quotes, for a program that fuzzes that one alone. */
#include <stddef.h>
#include <stdint.h>

#ifndef BK_TARGET
#define BK_TARGET NULL
#endif

/* Declared again because this file is installed without the kit's headers. */
void bk_worker_start(const char *target_name);
void bk_worker_input(const uint8_t *data, size_t size);
size_t bk_worker_mutate(uint8_t *data, size_t size, size_t max_size, unsigned seed,
                        size_t (*mutate_bytes)(uint8_t *, size_t, size_t));

/* Weak, because only some engines have it. */
__attribute__((weak)) size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
// NOLINTNEXTLINE(bugprone-reserved-identifier)
__attribute__((weak)) void __msan_unpoison(const volatile void *start, size_t size);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc, (void)argv;
    bk_worker_start(BK_TARGET);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bk_worker_input(data, size);
    return 0;
}

/* libFuzzer is built without MemorySanitizer, which so takes the bytes it writes for unset. */
static size_t mark_as_set(const uint8_t *data, size_t size) {
    if (__msan_unpoison)
        __msan_unpoison(data, size);
    return size;
}

static size_t mutate_bytes(uint8_t *data, size_t size, size_t max_size) {
    return mark_as_set(data, LLVMFuzzerMutate(data, size, max_size));
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed) {
    return bk_worker_mutate(data, mark_as_set(data, size), max_size, seed,
                            LLVMFuzzerMutate ? mutate_bytes : NULL);
}

#ifdef BK_NO_ENGINE
int main(void) {
    bk_worker_start(BK_TARGET);
    return 0;
}
#endif
