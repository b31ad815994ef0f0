/* A scratch folder is locked while its run lasts. One that is not locked was left by a kill. */
#include "system/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define PREFIX ".bufcheck-scratch-"

typedef struct scratch {
    char *path;
    int lock;
    struct scratch *next;
} scratch;

static scratch *in_use;

static int open_folder(const char *path) {
    return open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

static void remove_if_abandoned(const char *path) {
    const int lock = open_folder(path);
    if (lock < 0)
        return;
    struct stat status;
    if (fstat(lock, &status) == 0 && status.st_uid == geteuid() &&
        flock(lock, LOCK_EX | LOCK_NB) == 0)
        remove_tree(path);
    close(lock);
}

void remove_abandoned_scratch(const char *parent) {
    DIR *entries = opendir(parent);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries)) != NULL;) {
        if (!starts_with(entry->d_name, PREFIX))
            continue;
        TEXT path = text("%s/%s", parent, entry->d_name);
        remove_if_abandoned(path);
    }
    closedir(entries);
}

void remove_scratch_folder(const char *path) {
    for (scratch **link = &in_use; *link; link = &(*link)->next) {
        scratch *s = *link;
        if (s->path != path)
            continue;
        *link = s->next;
        remove_tree(s->path);
        close(s->lock);
        free(s->path);
        free(s);
        return;
    }
}

static void remove_all(void) {
    if (in_use)
        stop_all_processes(); /* or they might write there again */
    while (in_use)
        remove_scratch_folder(in_use->path);
}

/* -1 if another run removed the folder before it was locked. */
static int lock_folder(const char *path) {
    const int lock = open_folder(path);
    if (lock < 0 && errno != ENOENT)
        die("cannot open %s: %s", path, strerror(errno));
    if (lock < 0)
        return -1;
    flock(lock, LOCK_EX);
    if (exists(path))
        return lock;
    close(lock);
    return -1;
}

const char *make_scratch_folder(const char *parent) {
    static bool is_registered;
    if (!is_registered)
        is_registered = atexit(remove_all) == 0;
    remove_abandoned_scratch(parent);
    for (;;) {
        TEXT path = text("%s/" PREFIX "XXXXXX", parent);
        if (!mkdtemp(path))
            die("cannot make a folder in %s: %s", parent, strerror(errno));
        const int lock = lock_folder(path);
        if (lock < 0)
            continue;
        scratch *s = bk_allocate(1, sizeof *s);
        *s = (scratch){absolute_path(path), lock, in_use};
        in_use = s;
        return s->path;
    }
}
