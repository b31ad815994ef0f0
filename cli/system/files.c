#include "system/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *absolute_path(const char *path) {
    char *resolved = realpath(path, NULL);
    if (!resolved)
        die("%s: %s", path, strerror(errno));
    return resolved;
}

bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

char *read_file(const char *path, size_t limit, size_t *size) {
    FILE *in = fopen(path, "rbe");
    if (!in)
        return NULL;
    char *data, chunk[1 << 14];
    FILE *out = bk_open_text(&data, size);
    size_t total = 0;
    for (size_t count; total <= limit && (count = fread(chunk, 1, sizeof chunk, in)) > 0;)
        total += fwrite(chunk, 1, count, out);
    const int error = ferror(in) ? errno : total > limit ? EFBIG : 0;
    fclose(in);
    fclose(out);
    if (!error)
        return data;
    free(data);
    errno = error;
    return NULL;
}

void write_file(const char *path, const void *data, size_t size) {
    const char *name = base_name(path);
    TEXT draft = text("%.*s.%s.%s", (int)(name - path), path, name, run_tag());
    FILE *out = fopen(draft, "wbe");
    bool written = out && fwrite(data, 1, size, out) == size;
    if (out)
        written &= fclose(out) == 0;
    if (written && rename(draft, path) == 0)
        return;
    const int error = errno;
    unlink(draft);
    die("cannot write %s: %s", path, strerror(error));
}

bool try_make_folders(const char *path) {
    TEXT partial = text("%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int error = mkdir(partial, 0777) == 0 ? 0 : errno;
        if (!is_folder(partial)) {
            errno = error == EEXIST ? ENOTDIR : error;
            return false;
        }
        *slash = '/';
    }
    return true;
}

void make_folders(const char *path) {
    if (!try_make_folders(path))
        die("cannot make the folder %s: %s", path, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

void remove_tree(const char *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

void list_folder(list *paths, const char *folder) {
    struct dirent **entries;
    const int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0 && errno == ENOENT)
        return;
    if (count < 0)
        die("cannot list %s: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        if (entries[i]->d_name[0] != '.')
            list_add(paths, "%s%s%s", folder, ends_with(folder, "/") ? "" : "/",
                     entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
}

void list_tree(list *files, const char *folder) {
    LIST paths = {0};
    list_folder(&paths, folder);
    for (size_t i = 0; i < paths.count; i++) {
        struct stat link;
        /* A link to a folder could lead in a circle. */
        if (!is_folder(paths.items[i]))
            list_add(files, "%s", paths.items[i]);
        else if (lstat(paths.items[i], &link) == 0 && !S_ISLNK(link.st_mode))
            list_tree(files, paths.items[i]);
    }
}
