#ifndef BK_WORKER_H
#define BK_WORKER_H

#include "worker/board.h"

/* Under the bufcheck command this does what the board says, and returns only if that is to fuzz.
 * On its own it prepares to fuzz the target named, or else the one in $BUFCHECK_TARGET. */
void bk_worker_start(const char *target_name);

/* Aborts if the input fails. */
void bk_worker_input(const uint8_t *data, size_t size);

/* The kit's mutator, with the engine's own as `mutate_bytes` if it has one. */
size_t bk_worker_mutate(uint8_t *data, size_t size, size_t max_size, unsigned seed,
                        size_t (*mutate_bytes)(uint8_t *, size_t, size_t));

/* Within the worker */

/* Loads the adapter and describes it on the board, or puts the reason there and returns false. */
bool bk_load_adapter(bk_board *board, bc_adapter *adapter);
void bk_die_with_parent(void);
_Noreturn void bk_serve(bk_board *board, int socket);

#endif
