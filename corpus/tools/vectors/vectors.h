/* A vector is a case with its memory and the oracle's answers written out. docs/vectors.md and
 * corpus/vectors/schema.json describe it. */
#ifndef VECTORS_H
#define VECTORS_H

#include "case/traits.h"
#include "scene/scene.h"
#include "system/system.h"

#include <jansson.h>

/* One vector (vector.c) */

/* The case has no problem, and its operation has vectors. */
json_t *make_vector(const bk_case *c);

/* What each tag in `used`, an object's keys, means. */
json_t *describe_tags(const json_t *used);

/* Memory (memory.c) */

/* Leaves in the scene's memory only the items that the call reads, and describes it. */
json_t *prepare_memory(const bk_scene *scene);

/* What the oracle has written since. It is undone. */
json_t *take_writes(const bk_scene *scene);

json_t *json_address(oracle_address at);
json_t *json_numbers(const int64_t *values, int count);
json_t *json_hex(const unsigned char *bytes, int64_t size);

/* Answers (answers.c) */

bool has_vectors(bk_op op);
json_t *list_answers(const bk_scene *scene);

/* The choice of cases. Each adds its vectors, as lines of text, to its operation's list. */

void add_sweeps(list lines[BK_OP_COUNT]);  /* sweeps.c */
void add_samples(list lines[BK_OP_COUNT]); /* samples.c */

static inline char *vector_line(const json_t *vector) {
    return json_dumps(vector, JSON_COMPACT | JSON_ENSURE_ASCII);
}

#endif
