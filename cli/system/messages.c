#include "system/system.h"

#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool status_is_shown;

void clear_status(void) {
    if (status_is_shown)
        fputs("\r\033[K", stderr);
    status_is_shown = false;
}

static bool is_live_terminal(void) {
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

void show_status(const char *line) {
    static double last;
    const bool live = is_live_terminal();
    if (last == 0)
        last = now();
    if (now() - last < (live ? 0.1 : 10))
        return;
    last = now();
    if (!live) {
        fprintf(stderr, "%s\n", line);
        return;
    }
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 79, line);
    status_is_shown = true;
}

BK_PRINTF(1, 0) static void say(const char *format, va_list arguments) {
    clear_status();
    fflush(stdout);
    fputs("bufcheck: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

void note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void warn_once(const char *warning) {
    static list said;
    if (list_has(&said, warning))
        return;
    list_add(&said, "%s", warning);
    note("warning: %s", warning);
}

void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    exit(EXIT_TROUBLE);
}
