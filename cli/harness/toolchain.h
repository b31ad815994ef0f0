/* The compilers, and running them. */
#ifndef CLI_TOOLCHAIN_H
#define CLI_TOOLCHAIN_H

#include "options.h"

/* The compiler for an engine, followed by the flags that turn on the sanitizers. Dies, saying what
 * to install, if it or the engine is missing. */
void add_compiler(list *command, engine e, bool cxx);

/* Runs the commands side by side. If one fails, dies with `failure` and its messages. The first
 * one's standard output goes to `output`, unless that is -1. */
void run_tools(const list *commands, size_t count, int output, const char *failure);

#endif
