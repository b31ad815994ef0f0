/* Files that hold a case: as JSON, or as an engine's raw bytes. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "system/system.h"
#include "targets/target.h"

enum { LARGEST_INPUT_FILE = 1 << 20 };

typedef struct input {
    int count; /* more than 1 for raw bytes whose target is unknown */
    bk_case *cases;
    bool is_raw;
    int targets[BK_MAX_TARGETS]; /* that decoded each case, if raw */
} input;

/* Raw bytes are decoded for `targets`, or else for the target that the path names, or else for all
 * that the implementation is given. Returns NULL, or why the file cannot be used. The caller frees
 * that, or in->cases. */
char *read_input(input *in, const char *path, uint64_t targets, const bk_abilities *abilities);

/* Adds the path, or the inputs below it if it is a folder. */
void list_inputs(list *files, const char *path);

/* A finding's folder stands for its case. */
char *single_input(const char *path);

/* Returns NULL, or what is wrong with the text (case_file.c). */
char *parse_case(bk_case *c, const char *json, size_t size);

/* Text as an editor may have saved it, in UTF-8 with no byte-order mark. NULL if it does not hold
 * what its mark says (encoding.c). */
char *to_utf8(const char *bytes, size_t size, size_t *utf8_size);

#endif
