/* Every program runs under a keeper: a process that ends it, and what it has started, when it is
 * told to or when the command dies. A killed command could not do that itself. */
#ifndef CLI_KEEPER_H
#define CLI_KEEPER_H

#include "system/system.h"

#include <signal.h>

enum { KEEPER_STOP_SIGNAL = SIGTERM };

/* For a new child of `parent`, with all signals blocked. It ends in the way that the program does.
 */
_Noreturn void keep_program(const launch *how, pid_t parent);

#endif
