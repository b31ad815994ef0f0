#include "oracle.h"

#include <string.h>

static unsigned char *bytes_of_item(const oracle_memory *memory, const oracle_view *view,
                                    char order, int64_t rank) {
    return oracle_bytes(memory, oracle_item_at(memory, view, order, rank), oracle_itemsize(view));
}

void oracle_gather(const oracle_memory *memory, const oracle_view *view, char order,
                   unsigned char *items) {
    const int64_t count = oracle_item_count(view), size = oracle_itemsize(view);
    for (int64_t rank = 0; rank < count; rank++)
        memcpy(items + rank * size, bytes_of_item(memory, view, order, rank), (size_t)size);
}

void oracle_scatter(const oracle_memory *memory, const oracle_view *view, char order,
                    const unsigned char *items) {
    const int64_t count = oracle_item_count(view), size = oracle_itemsize(view);
    for (int64_t rank = 0; rank < count; rank++)
        memcpy(bytes_of_item(memory, view, order, rank), items + rank * size, (size_t)size);
}

void oracle_accept_winners(const oracle_memory *expected, const oracle_memory *actual,
                           const oracle_view *view, char order, const unsigned char *items) {
    const int64_t count = oracle_item_count(view), size = oracle_itemsize(view);
    for (int64_t rank = 0; rank < count; rank++) {
        unsigned char *accepted = bytes_of_item(expected, view, order, rank);
        const unsigned char *found = bytes_of_item(actual, view, order, rank);
        for (int64_t byte = 0; byte < size; byte++) {
            if (found[byte] == items[rank * size + byte])
                accepted[byte] = found[byte];
        }
    }
}
