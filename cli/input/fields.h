/* Typed access to a JSON object. After the first error the rest do nothing, so a reader can take
 * all its fields and then look once. */
#ifndef CLI_FIELDS_H
#define CLI_FIELDS_H

#include "system/system.h"

#include <jansson.h>

typedef struct fields {
    json_t *object;
    const char *prefix; /* before each key in a message, as in "src." */
    char **error;
} fields;

void field_error(const fields *f, const char *format, ...) BK_PRINTF(2, 3);

/* The word's index. If it is unknown, an error that calls it `what`, and 0. */
int find_word(const fields *f, const char *what, const char *word, const char *const *known,
              size_t count);

/* Names any key that is not known, with the one it may be a misspelling of. */
void allow_only(const fields *f, const char *const *known, size_t count);

bool has_field(const fields *f, const char *key); /* and it is not null */
bool is_null_field(const fields *f, const char *key);

/* An absent or null field gives the fallback. */
int64_t number_field(const fields *f, const char *key, int64_t fallback);
bool flag_field(const fields *f, const char *key);
const char *string_field(const fields *f, const char *key, const char *fallback);

/* The index of the field's value among `choices`. */
int choice_field(const fields *f, const char *key, const char *const *choices, size_t count,
                 int fallback);

/* Returns how many numbers there are, or -1 if the field is absent or null. */
int numbers_field(const fields *f, const char *key, int64_t *values, int most);

/* How many objects the field lists: 0 if it is absent or null, and after an error. */
size_t objects_field(const fields *f, const char *key, size_t most);

/* Returns how many bytes there are, or -1 if the text is not pairs of digits that fit. */
int64_t read_hex(const char *hex, void *bytes, size_t most);

/* Parses JSON text whose top is an object, or sets *error. */
json_t *parse_object(const char *json, size_t size, char **error);

#endif
