/* The CPython that the cpython adapter embeds. */
#ifndef CLI_INTERPRETER_H
#define CLI_INTERPRETER_H

#include "system/system.h"

/* Asks the interpreter, a path or a name on $PATH, for the flags that embed it. Returns its full
 * path. Dies, saying what to install, if it cannot be embedded. */
char *describe_interpreter(const char *name, list *cflags, list *ldflags);

#endif
