/* Targets as a command line names them. */
#ifndef CLI_TARGETS_H
#define CLI_TARGETS_H

#include "system/system.h"

/* Its BK_BIT. Any name that a kernel could have will do, until check_targets. */
uint64_t target_named(const char *name);

/* Once the adapters are loaded, ends the run if none has a target that was named. */
void check_targets(void);

#endif
