/* Reads the parameters and the steps of a case. */
#ifndef CLI_PARAMETERS_H
#define CLI_PARAMETERS_H

#include "case/case.h"
#include "input/fields.h"

/* Refuses any parameter outside the set `taken`, in the name of `taker`. */
void read_parameters(const fields *f, const char *taker, unsigned taken, int64_t *parameters);
void read_steps(const fields *f, bk_case *c);

#endif
