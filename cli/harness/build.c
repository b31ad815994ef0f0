/* Only the implementation and the entry points are compiled here, with sanitizers and coverage. The
 * kit is linked in ready-made, so it runs at full speed and its branches guide no engine. */
#include "harness/harness.h"
#include "harness/interpreter.h"
#include "harness/toolchain.h"
#include "mutate/comparisons.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30, SECONDS_KEPT = 14 * 24 * 3600 };

typedef struct recipe {
    const options *o;
    const program *p;
    list sources; /* the adapter first */
    char *failure;
} recipe;

static bool is_elf(const char *path) {
    char magic[SELFMAG] = "";
    FILE *in = fopen(path, "rbe");
    if (!in)
        die("cannot read the adapter %s: %s", path, strerror(errno));
    const bool whole = fread(magic, 1, SELFMAG, in) == SELFMAG;
    fclose(in);
    return whole && memcmp(magic, ELFMAG, SELFMAG) == 0;
}

static program identify_adapter(const char *name, const char *python) {
    program p = {0};
    if (name && strcmp(name, "cpython") == 0) {
        p.adapter = installed(PLACE_DATA, "adapters/cpython/adapter.c");
        p.python = describe_interpreter(python ? python : "python3", &p.cflags, &p.ldflags);
        return p;
    }
    if (python)
        die("--python goes with --adapter cpython");
    if (!name || strcmp(name, "library") == 0)
        return p;
    if (!exists(name) || is_folder(name))
        die("the adapter %s is no file, and not a built-in name (`library` or `cpython`)", name);
    p.adapter = absolute_path(name);
    p.is_shared = is_elf(name);
    const char *extension = strrchr(base_name(name), '.');
    static const char *const cxx_extensions[] = {".cc", ".cpp", ".cxx", ".c++", ".C"};
    for (size_t i = 0; extension && i < BK_COUNT(cxx_extensions); i++)
        p.is_cxx |= strcmp(extension, cxx_extensions[i]) == 0;
    if (!p.is_shared && !p.is_cxx && !ends_with(name, ".c"))
        die("the adapter %s is not a C file, a C++ file or a shared object", name);
    return p;
}

static void add_installed(list *l, const char *prefix, place where, const char *name) {
    TEXT path = installed(where, name);
    list_add(l, "%s%s", prefix, path);
}

static void list_library(list *files) {
    TEXT folder = installed(PLACE_DATA, "src");
    list_tree(files, folder);
}

static void list_sources(recipe *r) {
    if (r->p->is_shared)
        add_installed(&r->sources, "", PLACE_DATA, "adapters/shared_object.c");
    else if (r->p->adapter)
        list_add(&r->sources, "%s", r->p->adapter);
    else
        add_installed(&r->sources, "", PLACE_DATA, "adapters/library.c");
    LIST library = {0};
    if (!r->p->adapter)
        list_library(&library);
    for (size_t i = 0; i < library.count; i++) {
        if (ends_with(library.items[i], ".c"))
            list_add(&r->sources, "%s", library.items[i]);
    }
    add_installed(&r->sources, "", PLACE_DATA, "worker/entry.c");
}

static list compile_command(const recipe *r, size_t source) {
    const bool is_adapter = source == 0, is_entry = source + 1 == r->sources.count;
    const bool cxx = is_adapter && r->p->is_cxx;
    list command = {0};
    add_compiler(&command, r->o->engine, cxx);
    if (r->o->engine == ENGINE_LIBFUZZER)
        list_add(&command, "-fsanitize=fuzzer-no-link");
    if (r->o->engine == ENGINE_NONE && is_entry)
        list_add(&command, "-DBK_NO_ENGINE");
    add_installed(&command, "-I", PLACE_INCLUDE, ".");
    if (!r->p->adapter) {
        add_installed(&command, "-I", PLACE_DATA, "src");
        list_add(&command, "-DBC_TUNABLE");
    }
    if (is_adapter)
        list_add_all(&command, &r->p->cflags);
    if (!is_entry)
        list_add_words(&command, r->o->cflags);
    list_add(&command, "-x%s", cxx ? "c++" : "c");
    list_add(&command, "%s", r->sources.items[source]);
    return command;
}

static list link_command(const recipe *r, const list *objects) {
    list command = {0};
    add_compiler(&command, r->o->engine, r->p->is_cxx);
    if (r->o->engine != ENGINE_NONE)
        list_add(&command, "-fsanitize=fuzzer");
    if (r->o->engine == ENGINE_LIBFUZZER)
        list_add(&command, BK_COMPARISON_LINK_FLAG);
    list_add_all(&command, objects);
    list_add_all(&command, &r->p->ldflags);
    list_add_words(&command, r->o->ldflags);
    add_installed(&command, "", PLACE_LIBRARY, "bufcheck/libbufcheck-kit.a");
    /* An adapter may lean on the library for what it does not test. */
    if (r->p->adapter)
        add_installed(&command, "", PLACE_LIBRARY, "libbufcheck.a");
    list_add_words(&command, "-ldl -lm -pthread");
    return command;
}

/* Hashes each word, and the size and time of any file that it names. */
static uint64_t hash_words(uint64_t hash, const list *words) {
    for (size_t i = 0; i < words->count; i++) {
        hash = bk_hash(hash, words->items[i], strlen(words->items[i]));
        struct stat file;
        if (stat(words->items[i], &file) == 0 && S_ISREG(file.st_mode)) {
            const int64_t stamp[] = {file.st_size, file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                                     file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
            hash = bk_hash(hash, stamp, sizeof stamp);
        }
    }
    return hash;
}

/* The preprocessor's output covers whatever the adapter includes. */
static uint64_t fingerprint(const recipe *r) {
    LIST compile = compile_command(r, 0);
    LIST link = link_command(r, &r->sources);
    LIST library = {0};
    list_library(&library);
    const uint64_t hash = hash_words(hash_words(hash_words(0, &compile), &link), &library);
    list_add(&compile, "-E");
    const int output = open_log();
    run_tools(&compile, 1, output, r->failure);
    TEXT preprocessed = read_log(output, LARGEST_FILE);
    close(output);
    return bk_hash(hash, preprocessed, strlen(preprocessed));
}

static void compile_and_link(const recipe *r, const char *folder, const char *path) {
    LIST objects = {0};
    list *commands = bk_allocate(r->sources.count, sizeof *commands);
    for (size_t i = 0; i < r->sources.count; i++) {
        list_add(&objects, "%s/%zu.o", folder, i);
        commands[i] = compile_command(r, i);
        list_add_words(&commands[i], "-c -o");
        list_add(&commands[i], "%s", objects.items[i]);
    }
    run_tools(commands, r->sources.count, -1, r->failure);
    for (size_t i = 0; i < r->sources.count; i++)
        list_free(&commands[i]);
    free(commands);

    LIST link = link_command(r, &objects);
    list_add(&link, "-o");
    list_add(&link, "%s/worker", folder);
    run_tools(&link, 1, -1, "the adapter does not link (--ldflags adds libraries and objects)");
    if (rename(link.items[link.count - 1], path) != 0)
        die("cannot write %s: %s", path, strerror(errno));
}

static char *scratch;

static void remove_scratch(void) {
    if (scratch)
        remove_tree(scratch);
    free(scratch);
    scratch = NULL;
}

static void forget_old_builds(const char *cache) {
    LIST entries = {0};
    list_folder(&entries, cache);
    for (size_t i = 0; i < entries.count; i++) {
        struct stat entry;
        if (strncmp(base_name(entries.items[i]), "bufcheck-worker-", 16) == 0 &&
            lstat(entries.items[i], &entry) == 0 && time(NULL) - entry.st_mtime > SECONDS_KEPT)
            remove_tree(entries.items[i]);
    }
}

program build_program(const options *o) {
    program p = identify_adapter(o->adapter, o->python);
    TEXT failure = text("the adapter %s does not compile", p.adapter ? o->adapter : "library");
    recipe r = {.o = o, .p = &p, .failure = failure};
    list_sources(&r);
    TEXT cache = cache_folder();
    p.path = text("%s/bufcheck-worker-%016" PRIx64, cache, fingerprint(&r));
    /* A library that -l finds may have changed unseen. */
    const bool cached = !strstr(o->ldflags, "-l") && utimensat(AT_FDCWD, p.path, NULL, 0) == 0;
    if (!cached) {
        note("building %s with the sanitizers", p.adapter ? o->adapter : "the library");
        forget_old_builds(cache);
        scratch = text("%s.%s", p.path, run_tag());
        atexit(remove_scratch);
        make_folders(scratch);
        compile_and_link(&r, scratch, p.path);
        remove_scratch();
    }
    list_free(&r.sources);
    return p;
}

void free_program(program *p) {
    free(p->path);
    free(p->adapter);
    free(p->python);
    list_free(&p->cflags);
    list_free(&p->ldflags);
}
