/* A parsed format for people and for programs. */
#ifndef CLI_FORMAT_VIEW_H
#define CLI_FORMAT_VIEW_H

#include "system/system.h"

#include <bufcheck/format.h>

#include <jansson.h>

/* A table of the fields and the gaps between them, with offsets from the start of the item. */
void write_layout(FILE *out, const bc_field *root);
json_t *json_members(const bc_field *record);

/* The part of a text around a position, and a caret under that. */
void write_caret(FILE *out, const char *source, ptrdiff_t position);

/* A copy on one line, with nothing in it that a terminal would act on. */
char *printable(const char *source);

#endif
