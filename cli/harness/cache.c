#include "harness/cache.h"

#include "harness/toolchain.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define PREFIX "bufcheck-worker-"

enum { LARGEST_MESSAGES = 1 << 30, SECONDS_KEPT = 14 * 24 * 3600 };

static uint64_t hash_text(uint64_t hash, const char *words) {
    return bk_hash(hash, words, strlen(words));
}

static uint64_t hash_stamp(uint64_t hash, const char *path) {
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return hash;
    const int64_t stamp[] = {(int64_t)file.st_ino, file.st_size,        file.st_mtim.tv_sec,
                             file.st_mtim.tv_nsec, file.st_ctim.tv_sec, file.st_ctim.tv_nsec};
    return bk_hash(hash, stamp, sizeof stamp);
}

uint64_t hash_words(uint64_t hash, const list *words) {
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->items[i], *value = strchr(word, '=');
        hash = hash_stamp(hash_text(hash, word), word);
        if (value) /* as in -fsanitize-ignorelist=FILE */
            hash = hash_stamp(hash, value + 1);
    }
    return hash;
}

uint64_t hash_contents(const char *path) {
    size_t size;
    TEXT bytes = read_file(path, SIZE_MAX - 1, &size);
    if (!bytes)
        die("cannot read %s: %s", path, strerror(errno));
    return bk_hash(0, bytes, size);
}

char *cache_path(uint64_t key, const char *extension) {
    TEXT cache = cache_folder();
    return text("%s/" PREFIX "%016" PRIx64 "%s", cache, key, extension);
}

bool is_cached(const char *path) {
    return utimensat(AT_FDCWD, path, NULL, 0) == 0;
}

void move_into_cache(const char *from, const char *path) {
    if (rename(from, path) != 0)
        die("cannot write %s: %s", path, strerror(errno));
}

const char *start_building(void) {
    TEXT cache = cache_folder();
    LIST entries = {0};
    list_folder(&entries, cache);
    for (size_t i = 0; i < entries.count; i++) {
        struct stat entry;
        if (starts_with(base_name(entries.items[i]), PREFIX) &&
            lstat(entries.items[i], &entry) == 0 && time(NULL) - entry.st_mtime > SECONDS_KEPT)
            remove_tree(entries.items[i]);
    }
    return make_scratch_folder(cache);
}

void add_unit(units *all, unit u) {
    all->items = bk_reallocate(all->items, all->count + 1, sizeof u);
    all->items[all->count++] = u;
}

void free_units(units *all) {
    for (size_t i = 0; i < all->count; i++)
        list_free(&all->items[i].command);
    free(all->items);
}

/* The compiler's runs on some of the units. */
typedef struct batch {
    tool *tools;
    unit **units;
    size_t count;
    list failures;
} batch;

static list *add_to_batch(batch *b, unit *u, const char *flags) {
    b->tools = bk_reallocate(b->tools, b->count + 1, sizeof(tool));
    b->units = bk_reallocate(b->units, b->count + 1, sizeof(unit *));
    list_add(&b->failures, "%s does not compile", u->label);
    tool *t = &b->tools[b->count];
    *t = (tool){.failure = b->failures.items[b->count]};
    b->units[b->count++] = u;
    list_add_all(&t->command, &u->command);
    list_add_words(&t->command, flags);
    return &t->command;
}

static void free_batch(batch *b) {
    for (size_t i = 0; i < b->count; i++)
        free_tool(&b->tools[i]);
    free(b->tools);
    free(b->units);
    list_free(&b->failures);
}

/* Whether the compiler may read a file that neither its flags nor its preprocessor show. */
static bool may_read_more(const list *command, const char *preprocessed) {
    bool may = strstr(preprocessed, ".incbin") || strstr(preprocessed, ".include");
    for (size_t i = 0; i < command->count; i++)
        may |= *command->items[i] == '@' || starts_with(command->items[i], "-fmodule");
    return may;
}

void find_keys(units *all) {
    batch b = {0};
    for (unit *u = all->items; u < all->items + all->count; u++) {
        if (!u->is_ours)
            add_to_batch(&b, u, "-E");
    }
    run_tools(b.tools, b.count);
    for (size_t i = 0; i < b.count; i++) {
        unit *u = b.units[i];
        u->key = hash_text(hash_words(0, &u->command), b.tools[i].output);
        if (may_read_more(&u->command, b.tools[i].output))
            u->key = hash_text(u->key, run_tag());
    }
    free_batch(&b);
}

static void run_batch(batch *b) {
    const char *folder = start_building();
    for (size_t i = 0; i < b->count; i++)
        list_add(&b->tools[i].command, "%s/%zu.o", folder, i);
    run_tools(b->tools, b->count);
    for (size_t i = 0; i < b->count; i++) {
        const tool *t = &b->tools[i];
        TEXT messages = cache_path(b->units[i]->key, ".txt");
        TEXT object = cache_path(b->units[i]->key, ".o");
        if (!b->units[i]->is_ours)
            write_file(messages, t->messages, strlen(t->messages));
        move_into_cache(t->command.items[t->command.count - 1], object);
    }
    remove_scratch_folder(folder);
}

/* Warnings are kept with the object, since they hold for every run that uses it. */
static void show_kept_warnings(const unit *u) {
    size_t size;
    TEXT path = cache_path(u->key, ".txt");
    TEXT messages = read_file(path, LARGEST_MESSAGES, &size);
    show_warnings(u->label, messages ? messages : "");
}

void compile_units(const units *all, list *objects, const char *announcement) {
    batch b = {0};
    for (unit *u = all->items; u < all->items + all->count; u++) {
        TEXT object = cache_path(u->key, ".o");
        TEXT messages = cache_path(u->key, ".txt");
        list_add(objects, "%s", object);
        if (!is_cached(object) || (!u->is_ours && !is_cached(messages)))
            add_to_batch(&b, u, "-c -o");
    }
    if (b.count > 0) {
        note("%s", announcement);
        run_batch(&b);
    }
    free_batch(&b);
    for (const unit *u = all->items; u < all->items + all->count; u++) {
        if (!u->is_ours)
            show_kept_warnings(u);
    }
}
