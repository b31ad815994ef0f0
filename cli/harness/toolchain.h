/* The compilers, and running them. */
#ifndef CLI_TOOLCHAIN_H
#define CLI_TOOLCHAIN_H

#include "options.h"

/* The flags that turn a sanitizer on. */
extern const char *const sanitizer_flags[];

/* The compiler for an engine, followed by the flags that turn on the sanitizers. Dies, saying what
 * to install, if it or the engine is missing. */
void add_compiler(list *command, engine e, sanitizer s, bool cxx);

typedef struct tool {
    list command;
    const char *failure;     /* what to say if it fails */
    char *output, *messages; /* what it wrote to its standard output and error */
} tool;

void free_tool(tool *t);

#define TOOL __attribute__((cleanup(free_tool))) tool

/* Runs the tools side by side. If one fails, dies with its `failure` and its messages. */
void run_tools(tool *tools, size_t count);

/* Shows a tool's warnings, if it has any. */
void show_warnings(const char *subject, const char *messages);

#endif
