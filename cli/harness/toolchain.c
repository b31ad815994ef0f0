#include "harness/toolchain.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { SHOWN_BYTES = 6000, LONGEST_MESSAGES = 1 << 24, LONGEST_OUTPUT = 1 << 30 };

const char *const sanitizer_flags[] = {
    [SANITIZER_ADDRESS] = "-fsanitize=address,undefined", [SANITIZER_MEMORY] = "-fsanitize=memory"};

static char *find_afl_compiler(bool cxx) {
    TEXT fuzzer = find_program("afl-fuzz");
    char *compiler = find_program(cxx ? "afl-clang-fast++" : "afl-clang-fast");
    if (!fuzzer || !compiler)
        die("the afl engine needs AFL++, but %s is not on PATH (Debian and Ubuntu: apt install "
            "afl++)",
            fuzzer ? "afl-clang-fast" : "afl-fuzz");
    return compiler;
}

static char *find_compiler(engine e, sanitizer s, bool cxx) {
    if (e == ENGINE_AFL)
        return find_afl_compiler(cxx);
    const char *variable = cxx ? "BUFCHECK_CXX" : "BUFCHECK_CC", *chosen = getenv(variable);
    chosen = chosen && *chosen ? chosen : NULL;
    char *compiler = find_program(chosen ? chosen : cxx ? "clang++" : "clang");
    if (!compiler && chosen)
        die("%s is %s, which cannot be run", variable, chosen);
    if (!compiler && e == ENGINE_NONE && s == SANITIZER_ADDRESS)
        compiler = find_program(cxx ? "g++" : "gcc");
    if (!compiler)
        die("%s needs clang, which is not on PATH (Debian and Ubuntu: apt install clang "
            "libclang-rt-dev llvm)",
            e == ENGINE_NONE ? "building with the sanitizers" : "the libfuzzer engine");
    return compiler;
}

void add_compiler(list *command, engine e, sanitizer s, bool cxx) {
    TEXT compiler = find_compiler(e, s, cxx);
    list_add(command, "%s", compiler);
    list_add_words(command, "-g -O1 -fno-omit-frame-pointer -fno-optimize-sibling-calls");
    list_add(command, "%s", sanitizer_flags[s]);
    list_add(command, s == SANITIZER_MEMORY ? "-fsanitize-memory-track-origins"
                                            : "-fsanitize=pointer-overflow,alignment");
    list_add(command, "-fno-sanitize-recover=all");
}

/* The limit holds for the log too, which may then be full before the cause is in it. */
static bool is_at_size_limit(int log) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
           (rlim_t)lseek(log, 0, SEEK_END) >= limit.rlim_cur;
}

static _Noreturn void die_of_tool(int log, const char *failure) {
    TEXT messages = read_log(log, LONGEST_MESSAGES);
    if (strstr(messages, "No space left") || strstr(messages, "File too large") ||
        strstr(messages, "File size limit") || is_at_size_limit(log))
        failure = "cannot write the build: the disk is full or a size limit was reached";
    else if (strstr(messages, "libclang_rt."))
        failure = "clang's sanitizer and libFuzzer runtimes are missing (Debian and Ubuntu: apt "
                  "install libclang-rt-dev)";
    else if (strstr(messages, "undefined") && strstr(messages, "bufcheck_adapter'"))
        failure = "the adapter does not define bufcheck_adapter()";
    die("%s:\n%.*s", failure, SHOWN_BYTES, messages);
}

typedef struct slot {
    tool *tool; /* NULL while it is free */
    pid_t pid;
    int output, errors;
} slot;

static slot start_tool(tool *t) {
    LIST environment = {0};
    list_add_words(&environment, "LC_ALL=C AFL_QUIET=1 AFL_DONT_OPTIMIZE=1 AFL_LLVM_CMPLOG=1");
    /* An interpreter that was built with the sanitizers would fail for what it leaks at exit. */
    list_add(&environment, "LSAN_OPTIONS=detect_leaks=0");
    slot s = {.tool = t, .output = open_log(), .errors = open_log()};
    s.pid = start_process(&(launch){.command = &t->command,
                                    .environment = &environment,
                                    .output = s.output,
                                    .errors = s.errors});
    return s;
}

static bool collect_tool(slot *s) {
    int status;
    if (!s->tool || !process_ended(s->pid, &status))
        return false;
    if (status != 0)
        die_of_tool(s->errors, s->tool->failure);
    s->tool->output = read_log(s->output, LONGEST_OUTPUT);
    s->tool->messages = read_log(s->errors, LONGEST_MESSAGES);
    close(s->output);
    close(s->errors);
    s->tool = NULL;
    return true;
}

void run_tools(tool *tools, size_t count) {
    enum { MOST_AT_ONCE = 16 };
    const size_t width = (size_t)bk_min(bk_max(sysconf(_SC_NPROCESSORS_ONLN), 1), MOST_AT_ONCE);
    slot slots[MOST_AT_ONCE] = {0};
    for (size_t started = 0, finished = 0; finished < count; nap(0.001)) {
        if (interrupted())
            die("interrupted while building");
        for (slot *s = slots; s < slots + width; s++) {
            finished += collect_tool(s);
            if (!s->tool && started < count)
                *s = start_tool(&tools[started++]);
        }
    }
}

void free_tool(tool *t) {
    list_free(&t->command);
    free(t->output);
    free(t->messages);
}

void show_warnings(const char *subject, const char *messages) {
    size_t length = strnlen(messages, SHOWN_BYTES);
    const bool is_cut = messages[length] != '\0';
    while (length > 0 && messages[length - 1] == '\n')
        length--;
    TEXT warning = text("%s builds with warnings:\n%.*s%s", subject, (int)length, messages,
                        is_cut ? "\n..." : "");
    if (length > 0)
        warn_once(warning);
}
