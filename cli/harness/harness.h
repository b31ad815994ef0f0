/* The command never runs an implementation itself. It builds a worker program and drives that. */
#ifndef CLI_HARNESS_H
#define CLI_HARNESS_H

#include "options.h"
#include "worker/board.h"

/* Building (build.c) */

typedef struct program {
    char *path;
    char *adapter;  /* its absolute path, or NULL for the library */
    bool is_shared; /* the adapter is a shared object, perhaps without sanitizers */
    bool is_cxx;
    char *python;         /* the interpreter that the cpython adapter embeds, or NULL */
    list cflags, ldflags; /* that embed it */
    sanitizer sanitizer;
    char *library;          /* an archive with libbufcheck that suits the sanitizer */
    bool needs_runtime;     /* what it links ready-made calls a sanitizer */
    char *compiler;         /* that linked it */
    bool is_uninstrumented; /* some of its code may be out of the sanitizers' sight */
    list caveats;           /* what that leaves unseen, in sentences that were shown as warnings */
} program;

/* Builds the adapter into a worker for o->engine, or finds it in the cache. */
program build_program(const options *o);
void free_program(program *p);

/* The compiler and flags for a finding's test, as a shell takes them. */
char *test_compiler(const program *p, bool needs_sanitizers);

/* Workers (worker.c) */

typedef struct worker {
    pid_t pid; /* 0 when it is not running */
    bk_board *board;
    int board_fd, log, socket;
} worker;

void open_worker(worker *w, const program *p);

/* `command` is the program or an engine that runs it; `settings` add to its environment. */
void start_worker(worker *w, const program *p, const list *command, const list *settings,
                  int stop_signal);
void stop_worker(worker *w);
void close_worker(worker *w);

/* Dies with `what` and the end of the worker's output. */
_Noreturn void die_of_worker(const worker *w, const char *what);

/* Single cases (prober.c) */

typedef struct prober {
    program program;
    worker worker;
    char name[64];
    bk_abilities abilities;
    void (*while_waiting)(void *context);
    void *context;
    double last_wait;
    bool ignores_leaks; /* a search for them runs a case again, which a routine may remember */
    pid_t child;        /* of the worker, which sent the last reply */
    bool ready;         /* a child has loaded the adapter and waits for a case */
} prober;

/* Builds and starts a worker, and learns what the adapter can do. */
void open_prober(prober *p, const options *o);
void close_prober(prober *p);

/* Runs a case, and calls it hung after `patience` seconds. False if interrupted first. */
bool probe(prober *p, const bk_case *c, double patience, bk_verdict *verdict);

/* The next case gets a process that has run no other. */
void freshen(prober *p);

/* Reading a worker's last words (autopsy.c) */

bool has_sanitizer_report(const char *log);

/* Whether there is a report whose stack is all bare addresses. */
bool lacks_symbols(const char *log);

/* Sets the verdict on a case that was aborted because it did not return. `output` is the log from
 * before the abort. */
void autopsy_of_hang(bk_verdict *verdict, const char *output, const char *log, double patience);

/* Sets the verdict on a worker that died in a case. Dies if the kit itself was at fault. */
void autopsy(bk_verdict *verdict, const char *log, int wait_status);

#endif
