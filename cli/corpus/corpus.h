/* A corpus is a folder with one folder of raw inputs for each target. */
#ifndef CLI_CORPUS_H
#define CLI_CORPUS_H

#include "harness/harness.h"

/* Copies a file into the corpus, under the name that a campaign would give it. */
void add_input(const char *corpus, int target, const char *path);

typedef struct candidate {
    char *path;
    bool is_kept; /* whatever it adds */
    bool is_needed, fails;
} candidate;

/* Marks the candidates that fail, and those that it takes, beside the ones that are kept anyway, to
 * reach all the code and all the traits that the rest do. The prober is built for libFuzzer. */
void choose_inputs(prober *p, int target, candidate *candidates, size_t count);

#endif
