#ifndef CLI_SETTING_H
#define CLI_SETTING_H

#include "case/case.h"
#include "input/fields.h"

/* Reads a call's places and contents. */
void read_setting(const fields *f, bk_case *c);

#endif
