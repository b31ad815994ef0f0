/* Replays files on the library in one process, and stops at the first that fails.
 *
 *     replay FILE_OR_FOLDER...
 *     replay --search FILE CASES TARGET...    random cases; FILE holds the last: a name, then input
 */
#include "check/run.h"
#include "input/input.h"
#include "scene/arena.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bk_abilities abilities;

static void run_or_exit(const bk_case *c) {
    static bk_verdict verdict;
    if (bk_case_problem(c) || bk_case_excuse(c, &abilities))
        return;
    bk_run(c, bufcheck_adapter(), &verdict);
    if (verdict.outcome)
        _exit(EXIT_FINDINGS);
}

static void replay(const char *path) {
    LIST files = {0};
    list_inputs(&files, path);
    for (size_t i = 0; i < files.count; i++) {
        input in;
        TEXT error = read_input(&in, files.items[i], 0, &abilities);
        if (error)
            die("%s", error);
        for (int k = 0; k < in.count; k++)
            run_or_exit(&in.cases[k]);
        free(in.cases);
    }
}

static void try_number(int record, const bk_target *target, uint64_t number) {
    enum { MOST_BYTES = 1 << 15 };
    uint8_t bytes[BK_RANDOM_INPUT];
    bk_case c;
    bk_random_input(bytes, target, 1, number);
    const size_t size = bk_decode(&c, target, &abilities, bytes, sizeof bytes);
    if (bk_uses(&c, BK_USES_CONTENTS) && bk_main_view(&c)->len > MOST_BYTES)
        return;
    empty_log(record);
    dprintf(record, "%s\n", target->name);
    if (write(record, bytes, size) != (ssize_t)size)
        die("cannot record an input");
    run_or_exit(&c);
}

static void search(const char *path, uint64_t cases, char **names, int count) {
    const int record = open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
    for (uint64_t number = 0; number < cases; number++) {
        const int target = bk_find_target(names[number % (uint64_t)count]);
        if (record < 0 || target < 0)
            die("cannot write %s, or a target is unknown", path);
        try_number(record, bk_targets[target], number);
    }
}

int main(int argc, char **argv) {
    abilities = bk_abilities_of(bufcheck_adapter());
    bk_use_arenas();
    if (argc > 4 && strcmp(argv[1], "--search") == 0) {
        search(argv[2], strtoull(argv[3], NULL, 10), argv + 4, argc - 4);
        return EXIT_CLEAN;
    }
    for (int i = 1; i < argc; i++)
        replay(argv[i]);
    return EXIT_CLEAN;
}
