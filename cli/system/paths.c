/* The build tree is laid out like an installation, and both are found from the program's own path.
 */
#include "system/system.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *installed(place where, const char *name) {
    static const char *const folders[] = {[PLACE_INCLUDE] = BIN_TO_INCLUDE,
                                          [PLACE_LIBRARY] = BIN_TO_LIBRARY,
                                          [PLACE_DATA] = BIN_TO_DATA "/bufcheck"};
    TEXT program = absolute_path("/proc/self/exe");
    TEXT path =
        text("%.*s%s/%s", (int)(base_name(program) - program), program, folders[where], name);
    if (!exists(path))
        die("the installation is incomplete: %s is missing", path);
    return absolute_path(path);
}

static bool is_usable(const char *folder) {
    return try_make_folders(folder) && access(folder, W_OK) == 0;
}

static const char *setting(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

char *cache_folder(void) {
    if (setting("BUFCHECK_CACHE")) {
        make_folders(setting("BUFCHECK_CACHE"));
        return absolute_path(setting("BUFCHECK_CACHE"));
    }
    TEXT usual = setting("XDG_CACHE_HOME") ? text("%s/bufcheck", setting("XDG_CACHE_HOME"))
                 : setting("HOME")         ? text("%s/.cache/bufcheck", setting("HOME"))
                                           : NULL;
    if (usual && is_usable(usual))
        return absolute_path(usual);

    /* Programs are run from the cache, so one in a shared place has to be this user's alone. */
    TEXT spare =
        text("%s/bufcheck-%d", setting("TMPDIR") ? setting("TMPDIR") : "/tmp", (int)getuid());
    struct stat status;
    if ((mkdir(spare, 0700) != 0 && errno != EEXIST) || lstat(spare, &status) != 0 ||
        status.st_uid != getuid() || !S_ISDIR(status.st_mode) || (status.st_mode & 0022))
        die("no folder for the build cache can be written; set BUFCHECK_CACHE to one");
    return absolute_path(spare);
}

char *own_command(void) {
    TEXT program = absolute_path("/proc/self/exe");
    TEXT on_path = find_program("bufcheck");
    TEXT resolved = on_path ? realpath(on_path, NULL) : NULL;
    return shell_quoted(resolved && strcmp(resolved, program) == 0 ? "bufcheck" : program);
}
