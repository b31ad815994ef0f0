/* Only the implementation and the entry points are compiled here, with sanitizers and coverage. The
 * kit is linked in ready-made, so it runs at full speed and its branches guide no engine. */
#include "harness/cache.h"
#include "harness/harness.h"
#include "harness/instrumentation.h"
#include "harness/interpreter.h"
#include "harness/toolchain.h"
#include "mutate/comparisons.h"

#include <elf.h>
#include <errno.h>
#include <string.h>

/* Sources in --ldflags are compiled with its other words, and linked with the same. */
#define SHARED_FLAGS_ARE_FINE "-Wno-unused-command-line-argument"

typedef struct recipe {
    const options *o;
    program *p;
    list ldflags;
    list archives;    /* ours */
    uint64_t own_key; /* covers the installed files that go into the program */
} recipe;

static bool is_cxx_file(const char *name) {
    static const char *const extensions[] = {".cc", ".cpp", ".cxx", ".c++", ".C"};
    const char *extension = strrchr(base_name(name), '.');
    bool found = false;
    for (size_t i = 0; extension && i < BK_COUNT(extensions); i++)
        found |= strcmp(extension, extensions[i]) == 0;
    return found;
}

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
    p.is_cxx = is_cxx_file(name);
    if (!p.is_shared && !p.is_cxx && !ends_with(name, ".c"))
        die("the adapter %s is not a C file, a C++ file or a shared object", name);
    return p;
}

static void add_installed(list *l, const char *prefix, place where, const char *name) {
    TEXT path = installed(where, name);
    list_add(l, "%s%s", prefix, path);
}

static void list_installed(list *files, place where, const char *name) {
    TEXT folder = installed(where, name);
    list_tree(files, folder);
}

static list instrumenting_compiler(const recipe *r, bool cxx) {
    list command = {0};
    add_compiler(&command, r->o->engine, r->o->sanitizer, cxx);
    if (r->o->engine == ENGINE_LIBFUZZER)
        list_add(&command, "-fsanitize=fuzzer-no-link");
    return command;
}

static void add_own_unit(units *all, const list *compiler, const char *source, uint64_t key) {
    unit u = {.label = "a source of bufcheck's", .is_ours = true};
    list_add_all(&u.command, compiler);
    list_add(&u.command, "-xc");
    list_add(&u.command, "%s", source);
    u.key = hash_words(key, &u.command);
    add_unit(all, u);
}

static list adapter_compiler(const recipe *r) {
    list command = instrumenting_compiler(r, r->p->is_cxx);
    add_installed(&command, "-I", PLACE_INCLUDE, ".");
    if (!r->p->adapter) {
        add_installed(&command, "-I", PLACE_DATA, "src");
        list_add(&command, "-DBC_TUNABLE");
    }
    list_add_all(&command, &r->p->cflags);
    list_add_words(&command, r->o->cflags);
    return command;
}

static void add_adapter(units *all, const recipe *r, const char *label) {
    unit u = {.command = adapter_compiler(r), .label = label};
    list_add(&u.command, "-x%s", r->p->is_cxx ? "c++" : "c");
    if (r->p->is_shared)
        add_installed(&u.command, "", PLACE_DATA, "adapters/shared_object.c");
    else if (r->p->adapter)
        list_add(&u.command, "%s", r->p->adapter);
    else
        add_installed(&u.command, "", PLACE_DATA, "adapters/library.c");
    add_unit(all, u);
}

/* The adapter's key stands for whatever --cflags brings in. */
static void add_library(units *all, const recipe *r, uint64_t adapter_key) {
    LIST compiler = adapter_compiler(r);
    LIST files = {0};
    list_installed(&files, PLACE_DATA, "src");
    for (size_t i = 0; i < files.count; i++) {
        if (ends_with(files.items[i], ".c"))
            add_own_unit(all, &compiler, files.items[i], r->own_key ^ adapter_key);
    }
}

static void add_entry_points(units *all, const recipe *r) {
    LIST compiler = instrumenting_compiler(r, false);
    if (r->o->engine == ENGINE_NONE)
        list_add(&compiler, "-DBK_NO_ENGINE");
    TEXT source = installed(PLACE_DATA, "worker/entry.c");
    add_own_unit(all, &compiler, source, r->own_key);
}

static bool is_source(const char *word) {
    return *word != '-' && (is_cxx_file(word) || ends_with(word, ".c")) && exists(word);
}

/* With some flags, only the compiler can tell which words are sources. It then gets them as it
 * links, which is on every run. */
static bool has_plain_sources(const list *ldflags) {
    for (size_t i = 0; i < ldflags->count; i++) {
        const char *word = ldflags->items[i];
        if (*word == '@' || starts_with(word, "-x") || starts_with(word, "-include") ||
            (*word != '-' && (ends_with(word, ".s") || ends_with(word, ".i"))))
            return false;
    }
    return true;
}

/* Returns whether --ldflags holds nothing else. */
static bool add_linked_sources(units *all, const recipe *r) {
    if (!has_plain_sources(&r->ldflags))
        return false;
    LIST compiler = instrumenting_compiler(r, r->p->is_cxx);
    list_add(&compiler, SHARED_FLAGS_ARE_FINE);
    const size_t plain_length = compiler.count;
    for (size_t i = 0; i < r->ldflags.count; i++) {
        if (!is_source(r->ldflags.items[i]))
            list_add(&compiler, "%s", r->ldflags.items[i]);
    }
    for (size_t i = 0; i < r->ldflags.count; i++) {
        unit u = {.label = r->ldflags.items[i]};
        if (!is_source(u.label))
            continue;
        list_add_all(&u.command, &compiler);
        list_add(&u.command, "%s", u.label);
        add_unit(all, u);
    }
    return compiler.count == plain_length;
}

static void make_archive(const units *all, const char *path) {
    TOOL archiver = {.failure = "cannot make an archive"};
    LIST objects = {0};
    compile_units(all, &objects, "building bufcheck's own code with MemorySanitizer, once");
    const char *folder = start_building();
    TEXT draft = text("%s/kit.a", folder);
    list_add_words(&archiver.command, "ar rcs");
    list_add(&archiver.command, "%s", draft);
    list_add_all(&archiver.command, &objects);
    run_tools(&archiver, 1);
    move_into_cache(draft, path);
    remove_scratch_folder(folder);
}

/* MemorySanitizer has to see every write, so the ready-made kit and library will not do. */
static void add_memory_kit(recipe *r) {
    static const char *const folders[] = {"src", "kit/oracles", "kit/fuzzers"};
    LIST compiler = {0};
    add_compiler(&compiler, ENGINE_NONE, SANITIZER_MEMORY, false);
    list_add_words(&compiler, "-gline-tables-only -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64");
    add_installed(&compiler, "-I", PLACE_INCLUDE, ".");
    LIST files = {0};
    for (size_t i = 0; i < BK_COUNT(folders); i++) {
        add_installed(&compiler, "-I", PLACE_DATA, folders[i]);
        list_installed(&files, PLACE_DATA, folders[i]);
    }
    const uint64_t key = r->own_key = hash_words(hash_words(r->own_key, &files), &compiler);
    TEXT path = cache_path(key, ".a");
    r->p->library = text("%s", path);
    list_add(&r->archives, "%s", path);
    if (is_cached(path))
        return;
    TEXT adapters = installed(PLACE_DATA, "kit/fuzzers/adapters");
    units all = {0};
    for (size_t i = 0; i < files.count; i++) {
        const char *file = files.items[i];
        if (ends_with(file, ".c") && !starts_with(file, adapters) &&
            !ends_with(file, "/worker/entry.c"))
            add_own_unit(&all, &compiler, file, key);
    }
    make_archive(&all, path);
    free_units(&all);
}

static void add_ready_made_kit(recipe *r) {
    add_installed(&r->archives, "", PLACE_LIBRARY, "bufcheck/libbufcheck-kit.a");
    /* An adapter may lean on the library for what it does not test. */
    r->p->library = installed(PLACE_LIBRARY, "libbufcheck.a");
    if (r->p->adapter)
        list_add(&r->archives, "%s", r->p->library);
    r->own_key = hash_words(r->own_key, &r->archives);
}

static list linker(const recipe *r) {
    bool cxx = r->p->is_cxx;
    for (size_t i = 0; i < r->ldflags.count && has_plain_sources(&r->ldflags); i++)
        cxx |= is_source(r->ldflags.items[i]) && is_cxx_file(r->ldflags.items[i]);
    list command = {0};
    add_compiler(&command, r->o->engine, r->o->sanitizer, cxx);
    if (r->o->engine != ENGINE_NONE)
        list_add(&command, "-fsanitize=fuzzer");
    if (r->o->engine == ENGINE_LIBFUZZER)
        list_add(&command, BK_COMPARISON_LINK_FLAG);
    /* Wide randomization may put a movable program where an older ASan wants its heap. */
    if (r->o->sanitizer == SANITIZER_ADDRESS && !can_fix_addresses())
        list_add(&command, "-no-pie");
    list_add_words(&command, SHARED_FLAGS_ARE_FINE " -Wl,--trace");
    return command;
}

/* `objects` has the adapter's, then one for each source in --ldflags, and then ours. */
static void add_inputs(list *command, const recipe *r, const list *objects, size_t linked_sources) {
    for (size_t i = 0; i < objects->count; i++) {
        if (i == 0 || i > linked_sources)
            list_add(command, "%s", objects->items[i]);
    }
    list_add_all(command, &r->p->ldflags);
    for (size_t i = 0, next = 1; i < r->ldflags.count; i++) {
        const bool is_compiled = linked_sources > 0 && is_source(r->ldflags.items[i]);
        list_add(command, "%s", is_compiled ? objects->items[next++] : r->ldflags.items[i]);
    }
    list_add_all(command, &r->archives);
    list_add_words(command, "-ldl -lm -pthread");
}

/* A program that is not cached under a key is named by its contents, so that runs with the same
 * flags and other files cannot replace each other's. */
static void link_program(tool *link, program *p) {
    const char *folder = start_building();
    TEXT draft = text("%s/worker", folder);
    list_add(&link->command, "-o");
    list_add(&link->command, "%s", draft);
    run_tools(link, 1);
    show_warnings("the program", link->messages);
    if (!p->path)
        p->path = cache_path(hash_contents(draft), "");
    move_into_cache(draft, p->path);
    remove_scratch_folder(folder);
}

static void build(recipe *r) {
    const char *name = r->p->adapter ? r->o->adapter : "library";
    TEXT label = text("the adapter %s", name);
    units all = {0};
    add_adapter(&all, r, label);
    const bool knows_all_inputs = add_linked_sources(&all, r);
    const size_t linked_sources = all.count - 1;
    find_keys(&all);
    if (!r->p->adapter)
        add_library(&all, r, all.items[0].key);
    add_entry_points(&all, r);
    LIST objects = {0};
    TEXT announcement =
        text("building %s%s with the sanitizers", r->p->adapter ? "" : "the ", name);
    compile_units(&all, &objects, announcement);

    if (r->o->sanitizer == SANITIZER_MEMORY)
        add_memory_kit(r);
    else
        add_ready_made_kit(r);
    TOOL link = {.command = linker(r),
                 .failure = "the adapter does not link (--ldflags adds libraries and objects)"};
    r->p->compiler = text("%s", link.command.items[0]);
    uint64_t key = hash_words(hash_words(r->own_key, &link.command), &r->p->ldflags);
    for (size_t i = 0; i < all.count; i++)
        key = bk_hash(key, &all.items[i].key, sizeof key);
    free_units(&all);
    add_inputs(&link.command, r, &objects, linked_sources);
    /* Only the linker knows what its flags lead to: search paths, scripts, thin archives. */
    r->p->path = knows_all_inputs ? cache_path(key, "") : NULL;
    if (!r->p->path || !is_cached(r->p->path))
        link_program(&link, r->p);
    inspect_instrumentation(r->p, r->o, link.output ? link.output : "");
}

program build_program(const options *o) {
    program p = identify_adapter(o->adapter, o->python);
    p.sanitizer = o->sanitizer;
    recipe r = {.o = o, .p = &p};
    list_add_words(&r.ldflags, o->ldflags);
    LIST own_files = {0};
    list_installed(&own_files, PLACE_INCLUDE, "bufcheck");
    list_installed(&own_files, PLACE_DATA, "src");
    r.own_key = hash_words(0, &own_files);
    build(&r);
    for (size_t i = 0; i < p.caveats.count; i++)
        warn_once(p.caveats.items[i]);
    list_free(&r.ldflags);
    list_free(&r.archives);
    return p;
}

void free_program(program *p) {
    free(p->path);
    free(p->adapter);
    free(p->python);
    free(p->library);
    free(p->compiler);
    list_free(&p->cflags);
    list_free(&p->ldflags);
    list_free(&p->caveats);
}

char *test_compiler(const program *p, bool needs_sanitizers) {
    const bool needs_ours = p->needs_runtime || p->sanitizer == SANITIZER_MEMORY;
    TEXT compiler = shell_quoted(needs_ours ? p->compiler : p->is_cxx ? "c++" : "cc");
    if (!needs_ours && !needs_sanitizers)
        return text("%s", compiler);
    return text("%s -g %s", compiler, sanitizer_flags[p->sanitizer]);
}
