#include "harness/instrumentation.h"

#include "harness/toolchain.h"

#include <ar.h>
#include <elf.h>
#include <string.h>

enum { LARGEST_FILE = 1 << 30, HAS_CODE = 1, HAS_SANITIZER = 2, HAS_COVERAGE = 4 };

static bool holds(const char *bytes, size_t size, const char *name) {
    return memmem(bytes, size, name, strlen(name)) != NULL;
}

/* Instrumented code calls its runtime, so the names of those functions are in the file. */
static unsigned features_of_bytes(const char *bytes, size_t size, const options *o) {
    if (!starts_with(bytes, ELFMAG) && !starts_with(bytes, "BC\xc0\xde") &&
        !(starts_with(bytes, ARMAG) && size > SARMAG))
        return 0;
    const char *runtime = o->sanitizer == SANITIZER_MEMORY ? "__msan_init" : "__asan_init";
    const char *coverage =
        o->engine == ENGINE_AFL ? "__afl_area_ptr" : "__sanitizer_cov_8bit_counters_init";
    return HAS_CODE | (holds(bytes, size, runtime) ? HAS_SANITIZER : 0) |
           (holds(bytes, size, coverage) ? HAS_COVERAGE : 0);
}

/* A thin archive only lists its members, as "PATH/\n" after the header called "//". */
static void list_thin_members(list *members, const char *path, const char *bytes, size_t size) {
    static const char table[] = "//              ";
    const char *header = memmem(bytes, size, table, strlen(table));
    if (!header || header + sizeof(struct ar_hdr) > bytes + size)
        return;
    const char *name = header + sizeof(struct ar_hdr);
    for (const char *end; (end = strstr(name, "/\n")) != NULL; name = end + 2)
        list_add(members, "%.*s%.*s", *name == '/' ? 0 : (int)(base_name(path) - path), path,
                 (int)(end - name), name);
}

static unsigned features_of(const char *path, const options *o) {
    size_t size;
    TEXT bytes = read_file(path, LARGEST_FILE, &size);
    if (!bytes)
        return 0;
    LIST members = {0};
    if (starts_with(bytes, "!<thin>\n"))
        list_thin_members(&members, path, bytes, size);
    unsigned features = features_of_bytes(bytes, size, o);
    for (size_t i = 0; i < members.count; i++) {
        size_t member_size;
        TEXT member = read_file(members.items[i], LARGEST_FILE, &member_size);
        features |= member ? features_of_bytes(member, member_size, o) : 0;
    }
    return features;
}

static void add_with_response_files(list *words, const char *line, int depth) {
    enum { DEEPEST = 8 };
    TEXT copy = text("%s", line);
    for (char *rest = copy, *word; (word = strsep(&rest, " \t\r\n,'\"")) != NULL;) {
        size_t size;
        TEXT more =
            *word == '@' && depth < DEEPEST ? read_file(word + 1, LARGEST_FILE, &size) : NULL;
        if (more)
            add_with_response_files(words, more, depth + 1);
        else if (*word)
            list_add(words, "%s", word);
    }
}

/* The linker also reads the system's files and ours, which are not under test. */
static bool is_the_users(const char *path, const list *ldflags) {
    static const char *const runtime[] = {"c",      "m",      "dl",  "rt",  "pthread", "util",
                                          "atomic", "stdc++", "c++", "gcc", "gcc_s"};
    const char *name = base_name(path), *last_word = strrchr(name, ' ');
    TEXT library = starts_with(name, "lib") ? text("%s", name + 3) : text("/");
    char *extension = strstr(library, ".so") ? strstr(library, ".so") : strrchr(library, '.');
    if (extension)
        *extension = '\0';
    for (size_t i = 0; i < BK_COUNT(runtime); i++) {
        if (strcmp(library, runtime[i]) == 0)
            return false;
    }
    for (size_t i = 0; i < ldflags->count; i++) {
        const char *word = ldflags->items[i];
        word += starts_with(word, "-l:") ? 3 : starts_with(word, "-l") ? 2 : 0;
        if (strcmp(base_name(word), last_word ? last_word + 1 : name) == 0 ||
            strcmp(word, library) == 0)
            return true;
    }
    return false;
}

/* Linkers print "PATH", "PATH(MEMBER)", "(PATH)MEMBER" or "-lNAME (PATH)". */
static char *traced_file(const char *line) {
    const char *open = strrchr(line, '(');
    if (exists(line) || !open)
        return text("%s", line);
    if (open == line || starts_with(line, "-l"))
        return text("%.*s", (int)strcspn(open + 1, ")"), open + 1);
    return text("%.*s", (int)(open - line), line);
}

static void list_linked_files(list *files, const options *o, const char *trace) {
    LIST ldflags = {0};
    add_with_response_files(&ldflags, o->ldflags, 0);
    TEXT lines = text("%s", trace);
    for (char *rest = lines, *line; (line = strsep(&rest, "\n")) != NULL;) {
        TEXT path = traced_file(line);
        if (is_the_users(path, &ldflags) && !list_has(files, path))
            list_add(files, "%s", path);
    }
}

static void add_caveat(program *p, const options *o, const list *files, const char *lack,
                       const char *loss) {
    if (files->count == 0)
        return;
    TEXT names = list_join(files, ", ");
    const char *coverage = o->engine == ENGINE_AFL         ? " and afl-clang-fast"
                           : o->engine == ENGINE_LIBFUZZER ? ",fuzzer-no-link"
                                                           : "";
    list_add(&p->caveats, "%s %s no %s, so %s. Build %s with %s%s.", names,
             files->count > 1 ? "have" : "has", lack, loss, files->count > 1 ? "them" : "it",
             sanitizer_flags[o->sanitizer], coverage);
}

void inspect_instrumentation(program *p, const options *o, const char *trace) {
    const bool memory = o->sanitizer == SANITIZER_MEMORY;
    LIST files = {0};
    if (p->is_shared)
        list_add(&files, "%s", p->adapter);
    for (size_t i = 0; i < p->ldflags.count; i++) {
        if (starts_with(base_name(p->ldflags.items[i]), "libpython"))
            list_add(&files, "%s", p->ldflags.items[i]);
    }
    const size_t adapter_files = files.count;
    list_linked_files(&files, o, trace);

    LIST bare = {0};
    LIST uncovered = {0};
    for (size_t i = 0; i < files.count; i++) {
        const unsigned features = features_of(files.items[i], o);
        const bool is_bare = features && !(features & HAS_SANITIZER);
        if (is_bare && memory && i < adapter_files)
            die("--sanitizer memory would raise false alarms, because %s was built without %s",
                files.items[i], sanitizer_flags[o->sanitizer]);
        p->needs_runtime |= (features & (HAS_SANITIZER | HAS_COVERAGE)) != 0;
        if (is_bare)
            list_add(&bare, "%s", files.items[i]);
        else if (features && !(features & HAS_COVERAGE) && o->engine != ENGINE_NONE)
            list_add(&uncovered, "%s", files.items[i]);
    }
    p->is_uninstrumented = bare.count > 0 || p->is_shared || p->python;
    add_caveat(p, o, &bare, "instrumentation",
               memory ? "memory that is written there may be reported as uninitialized"
                      : "stray reads and undefined behaviour there go unseen");
    add_caveat(p, o, &uncovered, "coverage instrumentation", "the engine is not guided there");
    if (memory && p->is_cxx)
        list_add(&p->caveats, "memory that the C++ library writes may be reported as "
                              "uninitialized, unless that too was built with -fsanitize=memory.");
}
