/* The build cache. Each file in it is named by a hash of all that went into it. */
#ifndef CLI_CACHE_H
#define CLI_CACHE_H

#include "system/system.h"

/* Hashes each word, and the size and times of any file that it names. */
uint64_t hash_words(uint64_t hash, const list *words);
uint64_t hash_contents(const char *path);

char *cache_path(uint64_t key, const char *extension);

/* Whether the file is there. If so, it is kept for another while. */
bool is_cached(const char *path);
void move_into_cache(const char *from, const char *path);

/* A scratch folder beside the cached files. Those that have long been unused are removed. */
const char *start_building(void);

/* One source file. */
typedef struct unit {
    list command;      /* that compiles it, but for "-c -o" */
    const char *label; /* its name in messages */
    bool is_ours;      /* `key` is set, and covers whatever it includes */
    uint64_t key;
} unit;

typedef struct units {
    unit *items;
    size_t count;
} units;

/* Takes over the unit's command. */
void add_unit(units *all, unit u);
void free_units(units *all);

/* Sets the key of each unit that is not ours, by asking the compiler what it reads. */
void find_keys(units *all);

/* Adds each unit's object to `objects`, and shows the warnings of those that are not ours. Says
 * `announcement` if there is anything to compile. */
void compile_units(const units *all, list *objects, const char *announcement);

#endif
