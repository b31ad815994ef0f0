/* Every small layout, in order of dimensions. docs/effectiveness.md gives the ranges. */
#ifndef BK_SWEEP_H
#define BK_SWEEP_H

#include "case/case.h"

/* Makes the simplest case of an operation into the sweep's `number`th. False past the end. */
bool bk_sweep(bk_case *c, uint64_t number);

#endif
