/* The kit's mutator as a module for afl-fuzz, which inherits the board from the command. */
#include "mutate/mutate.h"
#include "worker/board.h"

#include <stdlib.h>
#include <string.h>

typedef struct module {
    bk_mutator mutator;
    uint64_t state;
    uint8_t input[BK_MAX_INPUT];
} module;

BC_API void *afl_custom_init(void *afl, unsigned seed);
BC_API size_t afl_custom_fuzz(void *self, uint8_t *data, size_t size, uint8_t **out, uint8_t *other,
                              size_t other_size, size_t max_size);
BC_API void afl_custom_deinit(void *self);

void *afl_custom_init(void *afl, unsigned seed) {
    (void)afl;
    int log, socket;
    const bk_board *board = bk_find_board(&log, &socket);
    if (!board)
        bk_internal_error("this mutator works only under `bufcheck fuzz --engine afl`");
    module *m = bk_allocate(1, sizeof *m);
    m->mutator.target = bk_targets[board->target];
    m->mutator.abilities = bk_read_abilities(board);
    m->state = seed;
    return m;
}

size_t afl_custom_fuzz(void *self, uint8_t *data, size_t size, uint8_t **out, uint8_t *other,
                       size_t other_size, size_t max_size) {
    (void)other, (void)other_size;
    module *m = self;
    size = size < BK_MAX_INPUT ? size : BK_MAX_INPUT;
    *out = memcpy(m->input, data, size);
    return bk_mutate(&m->mutator, m->input, size, max_size < BK_MAX_INPUT ? max_size : BK_MAX_INPUT,
                     bk_random(&m->state));
}

void afl_custom_deinit(void *self) {
    free(self);
}
