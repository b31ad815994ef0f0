/* Cases, memory and failures in words. Blocks go by the names that they have in an emitted test. */
#ifndef BK_DESCRIBE_H
#define BK_DESCRIBE_H

#include "case/traits.h"
#include "check/verdict.h"
#include "scene/scene.h"

/* Pieces (pieces.c) */

/* "src_shape", or just the one of the two that is not NULL. */
void bk_variable_name(char *buffer, size_t size, const char *owner, const char *name);
void bk_write_level_name(FILE *out, const bk_scene *scene, const bk_side *side, int level);
void bk_write_block_name(FILE *out, const bk_scene *scene, int64_t index);
void bk_write_address(FILE *out, const bk_scene *scene, oracle_address at);

/* A real address: by its block if it lies in or near one, and else by its distance from `right`. */
void bk_write_pointer(FILE *out, const bk_scene *scene, uintptr_t pointer, oracle_address right);
void bk_write_tuple(FILE *out, const int64_t *values, int count);
void bk_write_index(FILE *out, const oracle_view *view, char order, int64_t rank);
void bk_write_bytes(FILE *out, const unsigned char *bytes, int64_t size);

/* Writes an "expected" and an "actual" line, and returns the offset of the first difference. */
int64_t bk_write_difference(FILE *out, const unsigned char *expected, const unsigned char *actual,
                            int64_t size);
void bk_write_indented(FILE *out, const char *text);

/* Whole sections (describe.c, map.c) */

void bk_write_view(FILE *out, const bk_case *c, const bk_view *view);
void bk_write_call(FILE *out, const bk_case *c);
void bk_write_map(FILE *out, const bk_scene *scene);

/* What the oracle says of the case, and its memory. */
void bk_write_explanation(FILE *out, const bk_case *c);

/* "copy writes between the items" */
void bk_write_headline(FILE *out, const bk_case *c, const bk_verdict *verdict);

/* The headline, the call, and expected against actual. `cause` is NULL unless the case is shrunk.
 */
void bk_write_failure(FILE *out, const bk_case *c, const bk_verdict *verdict,
                      const bk_traits *cause);

#endif
