/* The memory that the bufcheck command shares with a worker: a program made of the kit, one
 * adapter and perhaps an engine. Whatever kills the worker, the board still says which input did.
 */
#ifndef BK_BOARD_H
#define BK_BOARD_H

#include "case/limits.h"
#include "targets/target.h"
#include "worker/journal.h"
#include "worker/mute.h"

#include <stdatomic.h>

/* Holds the descriptors of the board, the log and the socket, as "3,4,5". */
#define BK_WORKER_VARIABLE "BUFCHECK_WORKER"

typedef enum bk_mode {
    BK_SERVE,  /* run the board's case whenever the socket asks */
    BK_SAMPLE, /* run numbered cases from a seed, of every target that has some left */
    BK_FUZZ    /* run what the engine supplies */
} bk_mode;

/* One byte each way on the socket. */
enum { BK_ASK_RUN = 'r', BK_ASK_RESTART = 'n', BK_ASK_DESCRIBE = 'd' };
enum { BK_REPLY_DONE = 'k', BK_REPLY_DIED = 'x' };

/* One target's part in a worker's run. */
typedef struct bk_share {
    uint64_t next, end; /* the case numbers that are left to sample */
    double clock;       /* the target with the lowest is sampled next */
    uint64_t cases, muted, declined;
    double seconds;
    int64_t until_retrial; /* nominal microseconds of cases; after them the mutes are lifted */
} bk_share;

typedef struct bk_board {
    /* Set by the command. */
    bk_mode mode;
    bool uninstrumented;
    bool counts_cases; /* sampling shares out cases, so that it repeats exactly, and not time */
    int target;        /* a worker that samples changes it as it goes */
    uint64_t seed;
    bk_share shares[BK_MAX_TARGETS];
    char targets[BK_MAX_TARGETS][BK_MAX_NAME + 1]; /* so that both sides number kernels alike */
    bk_mutes mutes;
    bk_case c;
    bool ignores_leaks; /* so that it is run just once */

    /* Set by the worker. */
    char name[64], error[256];
    bk_abilities abilities; /* these two through bk_write_abilities and bk_read_abilities */
    bk_declaration declared;
    _Atomic uint64_t cases, muted; /* finished, and set aside or passed over */
    atomic_bool running;           /* `input` is being run, or has failed */
    atomic_bool died;              /* an engine restarted the worker during that input */
    _Atomic int patience_ms;
    _Atomic uint64_t earlier_calls;
    size_t input_size;
    uint8_t input[BK_MAX_INPUT];
    bk_verdict verdict;
    int wait_status; /* with BK_REPLY_DIED */
    bk_journals journals;
} bk_board;

/* Maps the board that BK_WORKER_VARIABLE names, or returns NULL if that is not set. */
bk_board *bk_find_board(int *log, int *socket);

/* For a worker that is to run targets. bk_find_board lists the same ones. */
void bk_write_targets(bk_board *board);

void bk_write_abilities(bk_board *board, const bk_abilities *abilities);

/* What is read outlasts the board, and its kernels become targets. */
bk_abilities bk_read_abilities(const bk_board *board);

#endif
