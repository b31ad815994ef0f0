#include "worker/board.h"

#include "check/declaration.h"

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
    for (int i = bk_target_count; i < BK_MAX_TARGETS && *board->targets[i]; i++)
        bk_list_kernel(board->targets[i], false);
    return board;
}

void bk_write_targets(bk_board *board) {
    for (int i = 0; i < bk_target_count; i++)
        snprintf(board->targets[i], sizeof board->targets[i], "%s", bk_targets[i]->name);
}

void bk_write_abilities(bk_board *board, const bk_abilities *abilities) {
    board->abilities = (bk_abilities){.lacks = abilities->lacks,
                                      .promises = abilities->promises,
                                      .routines = abilities->routines,
                                      .takes_settings = abilities->takes_settings};
    if (abilities->declared)
        board->declared = *abilities->declared;
}

bk_abilities bk_read_abilities(const bk_board *board) {
    bk_abilities abilities = board->abilities;
    abilities.declared = bk_keep_declaration(&board->declared);
    return abilities;
}
