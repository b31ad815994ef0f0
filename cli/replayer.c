/* A program that replays files on the adapter that it is linked with. It needs no compiler, engine
 * or installation when it runs, so it also suits another project's tests and an emulator. */
#include "check/run.h"
#include "input/input.h"
#include "report/describe.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Not 0, which an implementation that ends the process may give too. */
enum { RAN_TO_THE_END = 111, DECLINED };

typedef struct replayer {
    bc_adapter adapter;
    bk_abilities abilities;
    int passed, failed, skipped, declined, unreadable;
} replayer;

static void load_adapter(replayer *r) {
    char error[256];
    if (!bk_accept_adapter(&r->adapter, bufcheck_adapter(), error, sizeof error))
        die("cannot use the adapter: %s", error);
    r->abilities = bk_abilities_of(&r->adapter);
}

static _Noreturn void run_case(const replayer *r, const char *path, const bk_case *c) {
    enum { EMULATOR_SLOWDOWN = 10 };
    static bk_verdict verdict;
    alarm((unsigned)(EMULATOR_SLOWDOWN * bk_patience(c)));
    bk_run_watching_leaks(c, &r->adapter, &verdict);
    if (verdict.outcome) {
        printf("%s: ", path);
        bk_write_failure(stdout, c, &verdict, NULL);
    }
    fflush(stdout);
    _exit(verdict.outcome ? EXIT_FAILURE : verdict.declined ? DECLINED : RAN_TO_THE_END);
}

/* Each case has a process of its own, so that a crash hides no other. */
static void replay_case(replayer *r, const char *path, const bk_case *c) {
    if (bk_case_excuse(c, &r->abilities)) {
        r->skipped++;
        return;
    }
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0)
        run_case(r, path, c);
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child)
        die("cannot run %s: %s", path, strerror(errno));
    if (WIFEXITED(status) && WEXITSTATUS(status) == RAN_TO_THE_END) {
        r->passed++;
        return;
    }
    if (WIFEXITED(status) && WEXITSTATUS(status) == DECLINED) {
        r->declined++;
        return;
    }
    r->failed++;
    printf("FAILED %s%s\n", path,
           WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM ? ", which does not return" : "");
    bk_write_case(stdout, c);
    putchar('\n');
}

static void replay_file(replayer *r, const char *path) {
    input in;
    TEXT error = read_input(&in, path, 0, &r->abilities);
    if (error)
        note("%s", error);
    r->unreadable += error != NULL;
    r->skipped += !error && in.count == 0;
    for (int i = 0; i < in.count; i++)
        replay_case(r, path, &in.cases[i]);
    free(in.cases);
}

int main(int argc, char **argv) {
    if (argc < 2)
        die("usage: %s FILE_OR_FOLDER...", argv[0]);
    replayer r = {0};
    load_adapter(&r);
    LIST files = {0};
    for (int i = 1; i < argc; i++)
        list_inputs(&files, argv[i]);
    for (size_t i = 0; i < files.count; i++)
        replay_file(&r, files.items[i]);
    printf("%d passed, %d failed, %d skipped", r.passed, r.failed, r.skipped);
    if (r.declined)
        printf(", %d declined", r.declined);
    putchar('\n');
    if (r.passed + r.failed == 0)
        note(r.declined ? "no case was judged: the adapter declined them" : "no case was run");
    if (r.unreadable || r.passed + r.failed == 0)
        return EXIT_TROUBLE;
    return r.failed ? EXIT_FINDINGS : EXIT_CLEAN;
}
