/* Each command's `run` returns the exit status. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "options.h"

extern const subcommand fuzz_command, check_command;
extern const subcommand replay_command, minimize_command, explain_command;
extern const subcommand format_command;
extern const subcommand gate_command, merge_command, prune_command;

#endif
