/* Versions are built in copies. Git writes them through an index of our own, so the user's index,
 * work tree, references and list of work trees are only ever read. */
#include "gate/gate.h"

#include "harness/toolchain.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_LISTING = 1 << 30, SHOWN_BYTES = 6000 };

/* Inside a hook these name the user's own repository and index. */
#define OUTSIDE_ANY_HOOK "env -u GIT_DIR -u GIT_WORK_TREE -u GIT_INDEX_FILE"

static const char *scratch;

/* Returns what the command printed, cut at each `separator`. */
static list run_command(const list *command, const list *environment, const char *failure,
                        char separator) {
    const int output = open_log(), errors = open_log();
    const pid_t pid = start_process(&(launch){
        .command = command, .environment = environment, .output = output, .errors = errors});
    int status;
    for (; !process_ended(pid, &status); nap(0.002)) {
        if (interrupted())
            die("interrupted");
    }
    if (status != 0) {
        TEXT printed = read_log(output, SHOWN_BYTES);
        TEXT messages = read_log(errors, SHOWN_BYTES);
        die("%s%s%s%s", failure, *printed || *messages ? ":\n" : "", printed, messages);
    }
    size_t size;
    TEXT path = text("/proc/self/fd/%d", output);
    TEXT bytes = read_file(path, LARGEST_LISTING, &size);
    if (!bytes)
        die("%s: %s", failure, strerror(errno));
    list pieces = {0};
    for (const char *at = bytes, *end; at < bytes + size; at = end + 1) {
        end = strchrnul(at, separator);
        list_add(&pieces, "%.*s", (int)(end - at), at);
    }
    close(output);
    close(errors);
    return pieces;
}

static void discard(list output) {
    list_free(&output);
}

static list git(const char *repository, const char *index, const char *failure, const char *words,
                const char *operand) {
    LIST command = {0};
    list_add_words(&command, OUTSIDE_ANY_HOOK);
    if (index)
        list_add(&command, "GIT_INDEX_FILE=%s", index);
    list_add_words(&command, "git -c core.sparseCheckout=false -c core.splitIndex=false "
                             "-c core.fsmonitor=false -c core.hooksPath=/dev/null -C");
    list_add(&command, "%s", repository);
    list_add_words(&command, words);
    if (operand)
        list_add(&command, "%s", operand);
    return run_command(&command, NULL, failure, strstr(words, " -z") ? '\0' : '\n');
}

static bool is_repository(const char *folder) {
    TEXT marker = text("%s/.git", folder);
    return exists(marker);
}

static void export_commit(gate *g, const char *repository, const char *commit, const char *to) {
    TEXT index = text("%s/index", scratch);
    TEXT prefix = text("--prefix=%s/", to);
    TEXT failure = text("git cannot export %s from %s", commit, repository);
    make_folders(to);
    unlink(index);
    discard(git(repository, index, failure, "read-tree", commit));
    discard(git(repository, index, failure, "checkout-index --all", prefix));
    LIST entries = git(repository, NULL, failure, "ls-tree -r -z", commit);
    for (size_t i = 0; i < entries.count; i++) {
        static const char submodule[] = "160000 commit ";
        if (strncmp(entries.items[i], submodule, strlen(submodule)) != 0)
            continue;
        char *path = entries.items[i] + strlen(submodule);
        const char *its_commit = strsep(&path, "\t");
        TEXT from = text("%s/%s", repository, path);
        TEXT inside = text("%s/%s", to, path);
        TEXT words = text("The submodule %s is not checked out, so it is left empty.", path);
        if (is_repository(from))
            export_commit(g, from, its_commit, inside);
        else
            remark(g, words);
    }
}

static void copy_entry(const char *from, const struct stat *status, const char *to) {
    TEXT parent = text("%.*s", (int)(base_name(to) - to), to);
    make_folders(parent);
    if (S_ISLNK(status->st_mode)) {
        char target[1 << 12] = "";
        if (readlink(from, target, sizeof target - 1) < 0 || symlink(target, to) != 0)
            die("cannot copy %s: %s", from, strerror(errno));
    } else if (S_ISREG(status->st_mode)) {
        size_t size;
        TEXT bytes = read_file(from, SIZE_MAX - 1, &size);
        if (!bytes)
            die("cannot copy %s: %s", from, strerror(errno));
        write_file(to, bytes, size);
        chmod(to, status->st_mode & 0777);
    }
}

/* What follows `folder` in the path, or NULL if it lies elsewhere. */
static const char *below(const char *folder, const char *path) {
    const size_t length = strlen(folder);
    const bool inside = strncmp(path, folder, length) == 0 && strchr("/", path[length]);
    return inside ? path + length : NULL;
}

/* Takes what `git add --all` would commit. */
static void copy_work_tree(const char *repository, const char *to) {
    LIST paths = git(repository, NULL, "git cannot list the work tree",
                     "ls-files -z --cached --others --exclude-standard --deduplicate", NULL);
    make_folders(to);
    for (size_t i = 0; i < paths.count; i++) {
        TEXT from = text("%s/%s", repository, paths.items[i]);
        TEXT copy = text("%s/%s", to, paths.items[i]);
        struct stat status;
        if (lstat(from, &status) != 0)
            continue;
        if (S_ISDIR(status.st_mode) && is_repository(from))
            copy_work_tree(from, copy);
        else
            copy_entry(from, &status, copy);
    }
}

static const char *keep(version *v, char *made) {
    list_add(&v->texts, "%s", made);
    free(made);
    return v->texts.items[v->texts.count - 1];
}

/* An absolute path into the work tree would give both versions the same code. */
static char *redirect_word(const char *word, const char *root, const char *tree) {
    const char *start = strchr(word, '/');
    const bool is_absolute =
        start && (start == word || word[0] == '-') && !memchr(word, '.', (size_t)(start - word));
    /* The shell's $PWD may reach the work tree through a link. */
    for (const char *end = start; is_absolute && *end;) {
        end = strchrnul(end + 1, '/');
        TEXT folder = text("%.*s", (int)(end - start), start);
        TEXT resolved = realpath(folder, NULL);
        if (resolved && strcmp(resolved, root) == 0)
            return text("%.*s%s%s", (int)(start - word), word, tree, end);
    }
    return text("%s", word);
}

static const char *redirect_flags(version *v, const char *flags, const char *root,
                                  const char *tree) {
    LIST words = {0};
    list_add_words(&words, flags);
    char *line;
    size_t size;
    FILE *out = bk_open_text(&line, &size);
    for (size_t i = 0; i < words.count; i++) {
        TEXT word = redirect_word(words.items[i], root, tree);
        TEXT quoted = shell_quoted(word);
        fprintf(out, "%s%s", i ? " " : "", quoted);
    }
    fclose(out);
    return keep(v, line);
}

/* The adapter may be younger than the revision, or lie outside the repository. */
static void place_adapter(gate *g, version *v, const char *root, const char *tree) {
    const char *given = v->o.adapter;
    TEXT real = realpath(given, NULL);
    if (real && !below(root, real)) {
        v->o.adapter = keep(v, text("%s", real));
        return;
    }
    v->o.adapter =
        keep(v, real ? text("%s%s", tree, below(root, real)) : redirect_word(given, root, tree));
    struct stat status;
    /* A shared object is the implementation itself, and has to come from the version's build. */
    if (!real || exists(v->o.adapter) || strstr(base_name(real), ".so") || stat(real, &status) != 0)
        return;
    copy_entry(real, &status, v->o.adapter);
    TEXT words = text("%s has no %s, so it is built with the work tree's.", v->label, given);
    remark(g, words);
}

static void make_scratch(void) {
    const char *parent = getenv("TMPDIR");
    scratch = make_scratch_folder(parent && *parent ? parent : "/tmp");
}

void check_out(gate *g, version *v, const char *revision) {
    TEXT found = find_program("git");
    if (!found)
        die("comparing revisions needs git, which is not on PATH");
    LIST top = git(v->folder, NULL, "revisions can only be compared inside a git work tree",
                   "rev-parse --show-toplevel", NULL);
    TEXT root = absolute_path(top.count ? top.items[0] : "");
    if (!scratch)
        make_scratch();
    TEXT tree = text("%s/%s", scratch, v == &g->versions[OLD] ? "old" : "new");
    free(v->label);
    if (revision) {
        TEXT failure = text("'%s' is no revision of %s", revision, root);
        TEXT peeled = text("%s^{commit}", revision);
        LIST commit =
            git(root, NULL, failure, "rev-parse --quiet --verify --end-of-options", peeled);
        if (commit.count != 1)
            die("%s", failure);
        v->label = text("%s (%.12s)", revision, commit.items[0]);
        export_commit(g, root, commit.items[0], tree);
    } else {
        v->label = text("the work tree");
        copy_work_tree(root, tree);
    }
    place_adapter(g, v, root, tree);
    v->o.cflags = redirect_flags(v, v->o.cflags, root, tree);
    v->o.ldflags = redirect_flags(v, v->o.ldflags, root, tree);
    TEXT here = v->folder;
    v->folder = text("%s%s", tree, below(root, here) ? below(root, here) : "");
    make_folders(v->folder);
}

static void add_build_settings(list *environment, const options *o, bool cxx) {
    LIST compiler = {0};
    add_compiler(&compiler, o->engine, o->sanitizer, cxx);
    const char *name = cxx ? "CXXFLAGS" : "CFLAGS", *theirs = getenv(name);
    char *flags;
    size_t size;
    FILE *out = bk_open_text(&flags, &size);
    for (size_t i = 1; i < compiler.count; i++)
        fprintf(out, "%s ", compiler.items[i]);
    fputs(o->engine == ENGINE_LIBFUZZER ? "-fsanitize=fuzzer-no-link" : "", out);
    fclose(out);
    list_add(environment, "%s=%s", cxx ? "CXX" : "CC", compiler.items[0]);
    list_add(environment, "%s=%s %s", name, flags, theirs ? theirs : "");
    free(flags);
}

void run_build(const version *v, const char *command) {
    LIST environment = {0};
    add_build_settings(&environment, &v->o, false);
    add_build_settings(&environment, &v->o, true);
    LIST shell = {0};
    list_add_words(&shell, OUTSIDE_ANY_HOOK " sh -c");
    list_add(&shell, "%s", command);
    TEXT failure = text("--build fails in %s", v->label);
    note("running --build in %s", v->label);
    enter(v);
    discard(run_command(&shell, &environment, failure, '\n'));
}
