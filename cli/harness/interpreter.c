#include "harness/interpreter.h"

#include "harness/toolchain.h"

#include <string.h>

char *describe_interpreter(const char *name, list *cflags, list *ldflags) {
    TEXT found = find_program(name);
    if (!found)
        die("the cpython adapter needs an interpreter, and %s cannot be run; --python names one",
            name);
    TEXT script = installed(PLACE_DATA, "adapters/cpython/flags.py");
    TEXT failure = text("%s cannot be embedded in the cpython adapter", name);
    TOOL python = {.failure = failure};
    list_add(&python.command, "%s", found);
    list_add(&python.command, "-E");
    list_add(&python.command, "%s", script);
    run_tools(&python, 1);

    char *executable = NULL, *rest = python.output;
    for (const char *line; (line = strsep(&rest, "\n")) != NULL;) {
        if (strncmp(line, "cflag ", 6) == 0)
            list_add(cflags, "%s", line + 6);
        else if (strncmp(line, "ldflag ", 7) == 0)
            list_add(ldflags, "%s", line + 7);
        else if (strncmp(line, "executable ", 11) == 0 && !executable)
            executable = text("%s", line + 11);
    }
    if (!executable)
        die("%s: it does not answer as a Python interpreter would", failure);
    return executable;
}
