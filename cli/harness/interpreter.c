#include "harness/interpreter.h"

#include "harness/toolchain.h"

#include <string.h>
#include <unistd.h>

char *describe_interpreter(const char *name, list *cflags, list *ldflags) {
    enum { LONGEST_ANSWER = 1 << 16 };
    TEXT found = find_program(name);
    if (!found)
        die("the cpython adapter needs an interpreter, and %s cannot be run; --python names one",
            name);
    TEXT script = installed(PLACE_DATA, "adapters/cpython/flags.py");
    LIST command = {0};
    list_add(&command, "%s", found);
    list_add(&command, "-E");
    list_add(&command, "%s", script);
    TEXT failure = text("%s cannot be embedded in the cpython adapter", name);
    const int output = open_log();
    run_tools(&command, 1, output, failure);
    TEXT answer = read_log(output, LONGEST_ANSWER);
    close(output);

    char *executable = NULL, *rest = answer;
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
