/* Targets as a command line names them. */
#ifndef CLI_TARGETS_H
#define CLI_TARGETS_H

#include "system/system.h"

/* Its BK_BIT. Ends the run if there can be no such target. */
uint64_t target_named(const char *name);

#endif
