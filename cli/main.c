#include "commands/commands.h"
#include "targets/target.h"

#include <errno.h>
#include <string.h>

static const subcommand *const commands[] = {
    &fuzz_command, &check_command, &replay_command, &minimize_command, &explain_command,
    &gate_command, &merge_command, &prune_command,  &format_command,
};

static void write_help(FILE *out) {
    fputs("Usage: bufcheck COMMAND [options]\n\n"
          "Tests an implementation of Python's buffer protocol against an oracle.\n\nCommands:\n",
          out);
    for (size_t i = 0; i < BK_COUNT(commands); i++)
        fprintf(out, "  %-8s %-11s %s\n", commands[i]->name, commands[i]->operands,
                commands[i]->summary);
    fputs("\nOptions (`bufcheck COMMAND --help` lists those of one command):\n", out);
    write_option_help(out, UINT64_MAX);
    fputs("\nTargets:\n", out);
    for (int i = 0; i < bk_target_count; i++)
        fprintf(out, "  %-24s %s\n", bk_targets[i]->name, bk_targets[i]->property);
    fputs("\nExit status: 0 nothing found, 1 findings, 2 could not do the job.\n", out);
}

static int dispatch(int argc, char **argv) {
    const char *name = argv[0], *names[BK_COUNT(commands)];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        write_help(stdout);
        return EXIT_CLEAN;
    }
    if (strcmp(name, "--version") == 0) {
        puts("bufcheck " BUFCHECK_VERSION);
        return EXIT_CLEAN;
    }
    for (size_t i = 0; i < BK_COUNT(commands); i++) {
        names[i] = commands[i]->name;
        if (strcmp(name, names[i]) == 0) {
            const options o = parse_options(commands[i], argc, argv);
            guard_processes();
            return commands[i]->run(&o);
        }
    }
    const char *meant = closest_word(name, names, BK_COUNT(names));
    if (meant)
        die("unknown command '%s'; did you mean '%s'?", name, meant);
    die("unknown command '%s'; see `bufcheck --help`", name);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        write_help(stderr);
        return EXIT_TROUBLE;
    }
    const int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
    return status;
}
