/* MemorySanitizer does not see what the system's Jansson writes, so its memory starts as written.
 */
#include <jansson.h>
#include <stdlib.h>

static void *allocate_zeroed(size_t size) {
    return calloc(1, size);
}

__attribute__((constructor)) static void use_zeroed_memory(void) {
    json_set_alloc_funcs(allocate_zeroed, free);
}
