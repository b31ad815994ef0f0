/* Errors, text, files and processes. Whatever fails here names its cause and exits with 2. */
#ifndef CLI_SYSTEM_H
#define CLI_SYSTEM_H

#include "support/support.h"

#include <stdlib.h>
#include <sys/types.h>

enum { EXIT_CLEAN = 0, EXIT_FINDINGS = 1, EXIT_TROUBLE = 2 };

/* Messages (messages.c). They go to standard error, and first wipe the status line. */

_Noreturn void die(const char *format, ...) BK_PRINTF(1, 2);
void note(const char *format, ...) BK_PRINTF(1, 2);

/* Says nothing that this run has said already. */
void warn_once(const char *warning);

/* Rewrites one line on a terminal. In a log it adds a line now and then. */
void show_status(const char *line);
void clear_status(void);

/* Text (text.c) */

static inline void free_text(char **text) {
    free(*text);
}

/* Declares a string that is freed when it goes out of scope. */
#define TEXT __attribute__((cleanup(free_text))) char *

char *text(const char *format, ...) BK_PRINTF(1, 2);
char *shell_quoted(const char *word);
bool starts_with(const char *text, const char *prefix);
bool ends_with(const char *text, const char *suffix);

/* The candidate that `word` is most likely a misspelling of, or NULL. */
const char *closest_word(const char *word, const char *const *candidates, size_t count);

/* Owns its strings, and ends with NULL once it has any. */
typedef struct list {
    char **items;
    size_t count;
} list;

void list_add(list *l, const char *format, ...) BK_PRINTF(2, 3);
void list_add_all(list *l, const list *more);
bool list_has(const list *l, const char *item);
char *list_join(const list *l, const char *separator);

/* Splits as a shell would, and expands nothing. */
void list_add_words(list *l, const char *line);
void list_free(list *l);

#define LIST __attribute__((cleanup(list_free))) list

/* Files (files.c) */

const char *base_name(const char *path);
char *absolute_path(const char *path);
bool is_folder(const char *path);
bool exists(const char *path);

/* NUL-terminated, or NULL with errno set: EFBIG beyond `limit` bytes. */
char *read_file(const char *path, size_t limit, size_t *size);

/* Replaces the file in one step, so that a kill leaves the old one or the new. */
void write_file(const char *path, const void *data, size_t size);
bool try_make_folders(const char *path);
void make_folders(const char *path);
void remove_tree(const char *path);

/* Adds the paths in a folder, sorted, without hidden ones. A missing folder has none. */
void list_folder(list *paths, const char *folder);
void list_tree(list *files, const char *folder);

/* Scratch folders (scratch.c) */

/* A new hidden folder in `parent`, by its absolute path. It goes when this process ends, or after a
 * kill when the next one is made there. */
const char *make_scratch_folder(const char *parent);
void remove_scratch_folder(const char *path);
void remove_abandoned_scratch(const char *parent);

/* Processes (process.c, keeper.c) */

/* From here on a signal to stop only sets `interrupted`, and no child outlives this process. */
void guard_processes(void);
bool interrupted(void);
/* For the names of scratch files. Containers that share a folder may also share a process id. */
const char *run_tag(void);

double now(void);
void nap(double seconds);

/* The full path of a program on $PATH, or NULL. */
char *find_program(const char *name);

typedef struct launch {
    const list *command, *environment; /* the second holds NAME=VALUE settings, or is NULL */
    int output, errors;                /* descriptors for its standard output and error */
    int inherited[3];                  /* others that it keeps; 0 for none */
    int stop_signal;                   /* 0 means SIGKILL */
    bool is_worker; /* only the end of its log is kept, and not even a daemon of its own outlives it
                     */
} launch;

/* Programs get fixed addresses, so that failures repeat, unless the system refuses, as Docker does.
 */
bool can_fix_addresses(void);

/* Starts a program in a process group of its own. The id is for the functions below alone. */
pid_t start_process(const launch *how);

/* True once it has ended, and then all of its group has too. */
bool process_ended(pid_t pid, int *status);
void stop_process(pid_t pid);
void stop_all_processes(void);

/* A file in memory, which a full disk cannot break. Writers append to it. */
int open_log(void);
char *read_log(int log, size_t most_from_end);
void empty_log(int log);

/* The installation (paths.c) */

typedef enum place { PLACE_INCLUDE, PLACE_LIBRARY, PLACE_DATA } place;

char *installed(place where, const char *name);
char *cache_folder(void);

/* The way to run this program from any folder. */
char *own_command(void);

#endif
