/* Each returns the exit status. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "options.h"

int run_campaign(const options *o); /* fuzz, and check, which has no engine */
int run_replay(const options *o);
int run_minimize(const options *o);
int run_explain(const options *o);

#endif
