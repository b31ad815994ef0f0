#include "harness/toolchain.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static char *find_afl_compiler(bool cxx) {
    TEXT fuzzer = find_program("afl-fuzz");
    char *compiler = find_program(cxx ? "afl-clang-fast++" : "afl-clang-fast");
    if (!fuzzer || !compiler)
        die("the afl engine needs AFL++, but %s is not on PATH (Debian and Ubuntu: apt install "
            "afl++)",
            fuzzer ? "afl-clang-fast" : "afl-fuzz");
    return compiler;
}

static char *find_compiler(engine e, bool cxx) {
    if (e == ENGINE_AFL)
        return find_afl_compiler(cxx);
    const char *variable = cxx ? "BUFCHECK_CXX" : "BUFCHECK_CC", *chosen = getenv(variable);
    chosen = chosen && *chosen ? chosen : NULL;
    char *compiler = find_program(chosen ? chosen : cxx ? "clang++" : "clang");
    if (!compiler && chosen)
        die("%s is %s, which cannot be run", variable, chosen);
    if (!compiler && e == ENGINE_NONE)
        compiler = find_program(cxx ? "g++" : "gcc");
    if (!compiler)
        die("%s needs clang, which is not on PATH (Debian and Ubuntu: apt install clang "
            "libclang-rt-dev llvm)",
            e == ENGINE_NONE ? "building with the sanitizers" : "the libfuzzer engine");
    return compiler;
}

void add_compiler(list *command, engine e, bool cxx) {
    TEXT compiler = find_compiler(e, cxx);
    list_add(command, "%s", compiler);
    list_add_words(command, "-g -O1 -fno-omit-frame-pointer -fno-optimize-sibling-calls "
                            "-fsanitize=address,undefined,pointer-overflow,alignment "
                            "-fno-sanitize-recover=all");
}

/* The limit holds for the log too, which may then be full before the cause is in it. */
static bool is_at_size_limit(int log) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
           (rlim_t)lseek(log, 0, SEEK_END) >= limit.rlim_cur;
}

static _Noreturn void die_of_tool(int log, const char *failure) {
    enum { SHOWN_BYTES = 6000 };
    TEXT messages = read_log(log, 1 << 24);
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

void run_tools(const list *commands, size_t count, int output, const char *failure) {
    enum { MOST_AT_ONCE = 16 };
    const size_t width = (size_t)bk_min(bk_max(sysconf(_SC_NPROCESSORS_ONLN), 1), MOST_AT_ONCE);
    LIST environment = {0};
    list_add_words(&environment, "LC_ALL=C AFL_QUIET=1 AFL_DONT_OPTIMIZE=1 AFL_LLVM_CMPLOG=1");
    pid_t running[MOST_AT_ONCE] = {0};
    const int log = open_log();
    for (size_t started = 0, finished = 0; finished < count; nap(0.001)) {
        if (interrupted())
            die("interrupted while building");
        for (size_t slot = 0; slot < width; slot++) {
            int status = 0;
            if (running[slot] && process_ended(running[slot], &status)) {
                running[slot] = 0;
                finished++;
            }
            if (status != 0)
                die_of_tool(log, failure);
            if (!running[slot] && started < count) {
                const int out = started == 0 && output >= 0 ? output : log;
                running[slot] = start_process(&(launch){.command = &commands[started++],
                                                        .environment = &environment,
                                                        .output = out,
                                                        .errors = log});
            }
        }
    }
    close(log);
}
