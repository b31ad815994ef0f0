#include "worker/board.h"

#include <stdlib.h>
#include <sys/mman.h>

bk_board *bk_find_board(int *log, int *socket) {
    char *descriptors = getenv(BK_WORKER_VARIABLE);
    if (!descriptors)
        return NULL;
    const int board_fd = (int)strtol(descriptors, &descriptors, 10);
    *log = (int)strtol(descriptors + 1, &descriptors, 10);
    *socket = (int)strtol(descriptors + 1, NULL, 10);
    bk_board *board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, board_fd, 0);
    if (board == MAP_FAILED)
        bk_internal_error("cannot map the board");
    return board;
}

bk_abilities bk_read_abilities(const bk_board *board) {
    return board->abilities;
}
