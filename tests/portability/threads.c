/* Uses shared objects from several threads at once, for ThreadSanitizer to watch. */
#include <bufcheck/objects.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 20000, READERS = 2 };

static bc_exporter *bytes, *borrowed, *shared_view;
static char memory[8];
static atomic_long slices_read;

static void require(int holds) {
    if (!holds)
        abort();
}

/* Frees the first slice before the second, which then has to keep the base lent. */
static void read_through_slices(bc_exporter *base) {
    bc_exporter *first, *second;
    const int status = bc_slice(&first, base, 0, 0, 4, 1);
    require(status == BC_OK || status == BC_ERROR_LOCKED);
    if (status < 0)
        return;
    require(bc_slice(&second, first, 0, 0, 4, 2) == BC_OK && bc_free(first) == BC_OK);
    bc_view view;
    char items[2];
    require(bc_get_buffer(second, &view, BC_FULL_RO) == BC_OK);
    require(bc_to_contiguous(items, &view, 2, 'C') == BC_OK && items[0] == items[1]);
    bc_release(&view);
    require(bc_free(second) == BC_OK);
    slices_read++;
}

static void *read_all(void *unused) {
    for (int round = 0; round < ROUNDS; round++) {
        read_through_slices(bytes);
        read_through_slices(borrowed);
        read_through_slices(shared_view);
    }
    return unused;
}

static void change_all(void) {
    for (int round = 0; round < ROUNDS; round++) {
        const int status = bc_resize_bytes(bytes, 4 + round % 100);
        require(status == BC_OK || status == BC_ERROR_LENT);
        if (bc_lock(borrowed) == BC_OK) {
            memset(memory, round, sizeof memory);
            bc_unlock(borrowed);
        }
        if (bc_lock(shared_view) == BC_OK)
            bc_unlock(shared_view);
    }
}

int main(void) {
    bc_exporter *other;
    const bc_view flat = {.buf = memory, .len = sizeof memory, .itemsize = 1, .ndim = 1};
    require(bc_new_bytes(&bytes, 4) == BC_OK && bc_borrow(&borrowed, &flat) == BC_OK);
    require(bc_new_bytes(&other, 4) == BC_OK && bc_memoryview(&shared_view, other) == BC_OK);
    pthread_t readers[READERS];
    for (int i = 0; i < READERS; i++)
        require(pthread_create(&readers[i], NULL, read_all, NULL) == 0);
    change_all();
    for (int i = 0; i < READERS; i++)
        pthread_join(readers[i], NULL);
    require(bc_free(shared_view) == BC_OK && bc_free(other) == BC_OK);
    require(bc_free(bytes) == BC_OK && bc_free(borrowed) == BC_OK);
    return slices_read == 0;
}
