#include "harness/harness.h"

#include <signal.h>
#include <string.h>
#include <sys/wait.h>

static const char address_error[] = "ERROR: AddressSanitizer: ",
                  leak_error[] = "ERROR: LeakSanitizer: ", undefined_error[] = ": runtime error: ",
                  memory_error[] = "ERROR: MemorySanitizer: ",
                  memory_warning[] = "WARNING: MemorySanitizer: use-of-";

static const char *find_report(const char *log) {
    static const char *const openings[] = {address_error, leak_error, memory_warning, memory_error};
    const char *report = strstr(log, undefined_error);
    while (report && report > log && report[-1] != '\n')
        report--;
    for (size_t i = 0; i < BK_COUNT(openings) && !report; i++)
        report = strstr(log, openings[i]);
    return report;
}

bool has_sanitizer_report(const char *log) {
    return find_report(log) != NULL;
}

enum { MOST_FRAMES = 12 };

static void split_lines(list *lines, const char *text) {
    enum { MOST_LINES = 200 };
    for (; *text && lines->count < MOST_LINES; text += *text == '\n') {
        const int length = (int)strcspn(text, "\n");
        list_add(lines, "%.*s", length, text);
        text += length;
    }
}

/* "    #0 0x4f1 in copy_row /src/a.c:12:5" gives "copy_row /src/a.c:12:5". */
static const char *frame_text(const char *line) {
    line += strspn(line, " ");
    if (*line != '#')
        return NULL;
    const char *name = strstr(line, " in ");
    return name ? name + strlen(" in ") : line;
}

static bool is_runtime_frame(const char *frame) {
    static const char *const functions[] = {
        "__asan",           "__lsan",          "__msan",       "__ubsan",     "__sanitizer",
        "__interceptor_",   "___interceptor_", "__libc_",      "__GI_",       "__pthread",
        "__assert",         "__cxa_",          "__cxxabiv1::", "__gnu_cxx::", "__wrap___sanitizer",
        "__stack_chk_fail", "__fortify_fail",  "__chk_fail",   "raise ",      "abort ",
        "gsignal ",         "pthread_",        "free ",        "operator "};
    static const char *const places[] = {"libsanitizer/", "compiler-rt/", "sysdeps/", "+0x", "#"};
    bool runtime = false;
    for (size_t i = 0; i < BK_COUNT(functions); i++)
        runtime |= starts_with(frame, functions[i]);
    for (size_t i = 0; i < BK_COUNT(places); i++)
        runtime |= strstr(frame, places[i]) != NULL;
    return runtime;
}

static bool is_kit_frame(const char *frame) {
    TEXT kit = installed(PLACE_DATA, "kit/fuzzers");
    TEXT oracles = installed(PLACE_DATA, "kit/oracles");
    return (strstr(frame, kit) && !strstr(frame, "/fuzzers/adapters/")) || strstr(frame, oracles);
}

static void blame(bk_verdict *verdict, const char *kind, const char *frame) {
    const char *file = base_name(frame), *line = strchr(file, ':');
    snprintf(verdict->signature, sizeof verdict->signature, "%s %.*s", kind,
             (int)strcspn(frame, " ("), frame);
    if (line)
        snprintf(verdict->site, sizeof verdict->site, "%.*s",
                 (int)(line - file) + 1 + (int)strspn(line + 1, "0123456789"), file);
}

static size_t next_stack(const list *lines, size_t at) {
    while (at < lines->count && !frame_text(lines->items[at]))
        at++;
    return at;
}

/* Writes the implementation's part of the stack that starts at a line. Returns its innermost frame
 * outside the runtime, or NULL. */
static const char *write_stack(FILE *out, const list *lines, size_t at, bool passes_over_kit) {
    const char *innermost = NULL;
    for (int shown = 0; at < lines->count && shown < MOST_FRAMES; at++, shown++) {
        const char *frame = frame_text(lines->items[at]);
        const char *caller = at + 1 < lines->count ? frame_text(lines->items[at + 1]) : NULL;
        if (!frame || starts_with(frame, "bk_run") || (caller && starts_with(caller, "bk_run")))
            break;
        const bool runtime = is_runtime_frame(frame);
        const char *module = runtime && *frame != '#' ? strstr(frame, " (/") : NULL;
        fprintf(out, "    in %.*s\n", module ? (int)(module - frame) : (int)strlen(frame), frame);
        if (!runtime && !innermost && !(passes_over_kit && is_kit_frame(frame)))
            innermost = frame;
    }
    return innermost;
}

/* Keeps the error, the first stack, and where the address lies or the value comes from. */
static void digest(FILE *out, bk_verdict *verdict, const char *kind, const char *report) {
    LIST lines = {0};
    split_lines(&lines, report);
    const size_t stack = next_stack(&lines, 0);
    for (size_t at = 0; at < stack && at < MOST_FRAMES; at++) {
        const char *line = lines.items[at],
                   *past_pid = strstr(*line == '=' ? line + 2 : line, "==");
        if (*line)
            fprintf(out, "%s\n", *line == '=' && past_pid ? past_pid + 2 : line);
    }
    const char *culprit = write_stack(out, &lines, stack, starts_with(report, memory_warning));
    for (size_t at = stack; at < lines.count; at++) {
        const char *line = lines.items[at];
        const bool is_origin = strstr(line, "Uninitialized value was created");
        if (is_origin || strstr(line, " is located ") || strstr(line, "<== Memory access"))
            fprintf(out, "%s\n", line + (is_origin ? strspn(line, " ") : 0));
        /* A value that is only passed on is first used by the check. */
        const char *origin = is_origin ? write_stack(out, &lines, at + 1, true) : NULL;
        culprit = culprit ? culprit : origin;
    }
    if (culprit)
        blame(verdict, kind, culprit);
}

static bk_outcome classify(const char *report, char *kind, size_t size) {
    static const char summary[] = "SUMMARY: UndefinedBehaviorSanitizer: ";
    if (starts_with(report, leak_error))
        return BK_LEAK;
    const bool undefined = !starts_with(report, address_error) &&
                           !starts_with(report, memory_error) &&
                           !starts_with(report, memory_warning);
    const char *opening = undefined ? summary : "Sanitizer: ", *word = strstr(report, opening);
    word = word ? word + strlen(opening) : "";
    snprintf(kind, size, "%.*s", (int)strcspn(word, " :\n"), word);
    if (undefined)
        return BK_UNDEFINED;

    const bool write = strstr(report, "\nWRITE of size") || strstr(report, "by a WRITE memory");
    const bool read = strstr(report, "\nREAD of size") || strstr(report, "by a READ memory");
    static const char *const signals[] = {"SEGV", "BUS", "ABRT", "FPE", "ILL", "stack-overflow"};
    if ((read || write) && !strstr(report, "points to the zero page")) {
        /* What a stray access happens to hit changes as the case shrinks. */
        *kind = '\0';
        return write ? BK_BAD_WRITE : BK_BAD_READ;
    }
    for (size_t i = 0; i < BK_COUNT(signals); i++) {
        if (strcmp(kind, signals[i]) == 0)
            return BK_CRASH;
    }
    return BK_MEMORY_ERROR;
}

/* Such as the text of a failed assertion. */
static void write_last_words(FILE *out, const char *log, const char *end) {
    enum { SHOWN_BYTES = 400 };
    const char *banner = strstr(log, "AddressSanitizer:DEADLYSIGNAL");
    banner = banner ? banner : strstr(log, "MemorySanitizer:DEADLYSIGNAL");
    end = banner && banner < end ? banner : end;
    const char *start = end - log > SHOWN_BYTES ? end - SHOWN_BYTES : log;
    fprintf(out, "%.*s", (int)(end - start), start);
    if (end > start && end[-1] != '\n')
        fputc('\n', out);
}

void autopsy(bk_verdict *verdict, const char *log, int wait_status) {
    const char *internal = strstr(log, BK_INTERNAL_ERROR);
    if (internal)
        die("the worker cannot go on: %s", internal + strlen(BK_INTERNAL_ERROR));
    const char *report = find_report(log);
    if (!report && verdict->outcome)
        return;
    if (!report && WIFSIGNALED(wait_status) && WTERMSIG(wait_status) == SIGKILL)
        die("the worker process was killed, perhaps for lack of memory");

    char kind[48] = "";
    const bk_outcome outcome = report                     ? classify(report, kind, sizeof kind)
                               : WIFSIGNALED(wait_status) ? BK_CRASH
                                                          : BK_EXIT;
    FILE *out = bk_fail_at_length(verdict, outcome);
    snprintf(verdict->signature, sizeof verdict->signature, "%s", kind);
    if (outcome == BK_CRASH || outcome == BK_EXIT)
        write_last_words(out, log, report ? report : log + strlen(log));
    if (report)
        digest(out, verdict, kind, report);
    else if (outcome == BK_CRASH)
        fprintf(out, "killed by signal %d (%s)\n", WTERMSIG(wait_status),
                strsignal(WTERMSIG(wait_status)));
    else
        fprintf(out, "the process exited with status %d\n", WEXITSTATUS(wait_status));
    fclose(out);
}

void autopsy_of_hang(bk_verdict *verdict, const char *output, const char *log, double patience) {
    FILE *out = bk_fail_at_length(verdict, BK_HANG);
    fprintf(out, "expected  a result\nactual    none after %.0f seconds\n", patience);
    const char *report = find_report(log);
    LIST lines = {0};
    split_lines(&lines, report ? report : "");
    /* Where it happens to be stopped differs from run to run, so no line is blamed. */
    write_stack(out, &lines, next_stack(&lines, 0), false);
    if (*output) {
        fputs("its last output:\n", out);
        write_last_words(out, output, output + strlen(output));
    }
    fclose(out);
}

bool lacks_symbols(const char *log) {
    const char *report = find_report(log);
    LIST lines = {0};
    split_lines(&lines, report ? report : "");
    const size_t stack = next_stack(&lines, 0);
    for (size_t at = stack; at < lines.count && frame_text(lines.items[at]); at++) {
        if (*frame_text(lines.items[at]) != '#')
            return false;
    }
    return stack < lines.count;
}
