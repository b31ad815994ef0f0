#include "harness/harness.h"

#include <signal.h>
#include <string.h>
#include <sys/wait.h>

static const char address_error[] = "ERROR: AddressSanitizer: ",
                  leak_error[] = "ERROR: LeakSanitizer: ", undefined_error[] = ": runtime error: ";

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static const char *find_report(const char *log) {
    const char *report = strstr(log, undefined_error);
    while (report && report > log && report[-1] != '\n')
        report--;
    if (!report)
        report = strstr(log, address_error);
    return report ? report : strstr(log, leak_error);
}

bool has_sanitizer_report(const char *log) {
    return find_report(log) != NULL;
}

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
    static const char *const functions[] = {"__",       "raise ", "abort ",   "gsignal ",
                                            "pthread_", "free ",  "operator "};
    static const char *const places[] = {"libsanitizer/", "compiler-rt/", "sysdeps/", "+0x", "#"};
    bool runtime = false;
    for (size_t i = 0; i < BK_COUNT(functions); i++)
        runtime |= starts_with(frame, functions[i]);
    for (size_t i = 0; i < BK_COUNT(places); i++)
        runtime |= strstr(frame, places[i]) != NULL;
    return runtime;
}

static void blame(bk_verdict *verdict, const char *kind, const char *frame) {
    const char *file = base_name(frame), *line = strchr(file, ':');
    snprintf(verdict->signature, sizeof verdict->signature, "%s %.*s", kind,
             (int)strcspn(frame, " ("), frame);
    if (line)
        snprintf(verdict->site, sizeof verdict->site, "%.*s",
                 (int)(line - file) + 1 + (int)strspn(line + 1, "0123456789"), file);
}

/* Keeps the error, the implementation's part of the first stack, and where the address lies. */
static void digest(FILE *out, bk_verdict *verdict, const char *kind, const char *report) {
    enum { MOST_FRAMES = 12 };
    LIST lines = {0};
    split_lines(&lines, report);
    size_t at = 0;
    for (; at < lines.count && !frame_text(lines.items[at]); at++) {
        const char *line = lines.items[at],
                   *past_pid = strstr(*line == '=' ? line + 2 : line, "==");
        if (*line && at < MOST_FRAMES)
            fprintf(out, "%s\n", *line == '=' && past_pid ? past_pid + 2 : line);
    }
    for (int shown = 0; at < lines.count && shown < MOST_FRAMES; at++, shown++) {
        const char *frame = frame_text(lines.items[at]);
        const char *caller = at + 1 < lines.count ? frame_text(lines.items[at + 1]) : NULL;
        if (!frame || starts_with(frame, "bk_run") || (caller && starts_with(caller, "bk_run")))
            break;
        const bool runtime = is_runtime_frame(frame);
        const char *module = runtime ? strstr(frame, " (/") : NULL;
        fprintf(out, "    in %.*s\n", module ? (int)(module - frame) : (int)strlen(frame), frame);
        if (!runtime && !*verdict->site)
            blame(verdict, kind, frame);
    }
    for (; at < lines.count; at++) {
        if (strstr(lines.items[at], " is located ") || strstr(lines.items[at], "<== Memory access"))
            fprintf(out, "%s\n", lines.items[at]);
    }
}

static bk_outcome classify(const char *report, char *kind, size_t size) {
    static const char summary[] = "SUMMARY: UndefinedBehaviorSanitizer: ";
    if (starts_with(report, leak_error))
        return BK_LEAK;
    const bool undefined = !starts_with(report, address_error);
    const char *word = undefined ? strstr(report, summary) : report;
    word = word ? word + strlen(undefined ? summary : address_error) : "";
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
    end = banner && banner < end ? banner : end;
    const char *start = end - log > SHOWN_BYTES ? end - SHOWN_BYTES : log;
    fprintf(out, "%.*s", (int)(end - start), start);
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
