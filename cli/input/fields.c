#include "input/fields.h"

#include "case/case.h"

#include <stdarg.h>
#include <string.h>

void field_error(const fields *f, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!*f->error && vasprintf(f->error, format, arguments) < 0)
        die("out of memory");
    va_end(arguments);
}

/* Quoted and escaped, so that a file's text cannot act on a terminal. */
static char *quoted(const char *word) {
    TEXT start = text("%.60s", word);
    char *result;
    size_t size;
    FILE *out = bk_open_text(&result, &size);
    bk_write_json_string(out, start);
    fclose(out);
    return result;
}

int find_word(const fields *f, const char *what, const char *word, const char *const *known,
              size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(word, known[i]) == 0)
            return (int)i;
    }
    TEXT shown = quoted(word);
    const char *meant = closest_word(word, known, count);
    if (meant) {
        field_error(f, "unknown %s %s; did you mean \"%s\"?", what, shown, meant);
        return 0;
    }
    char *all;
    size_t size;
    FILE *out = bk_open_text(&all, &size);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%s%s", i ? ", " : "", known[i]);
    fclose(out);
    field_error(f, "unknown %s %s; the choices are %s", what, shown, all);
    free(all);
    return 0;
}

void allow_only(const fields *f, const char *const *known, size_t count) {
    TEXT what = text("%.*s%skey", (int)strcspn(f->prefix, "."), f->prefix, *f->prefix ? " " : "");
    for (void *at = json_object_iter(f->object); at; at = json_object_iter_next(f->object, at))
        find_word(f, what, json_object_iter_key(at), known, count);
}

bool is_null_field(const fields *f, const char *key) {
    return json_is_null(json_object_get(f->object, key));
}

bool has_field(const fields *f, const char *key) {
    return json_object_get(f->object, key) && !is_null_field(f, key);
}

/* Programs with only one kind of number write 2 as 2.0. */
static bool read_integer(const json_t *value, int64_t *number) {
    const double exact = 9007199254740992.0, real = json_real_value(value);
    *number = json_is_integer(value)          ? json_integer_value(value)
              : real > -exact && real < exact ? (int64_t)real
                                              : 0;
    return json_is_integer(value) || (json_is_real(value) && (double)*number == real);
}

int64_t number_field(const fields *f, const char *key, int64_t fallback) {
    int64_t number = fallback;
    if (has_field(f, key) && !read_integer(json_object_get(f->object, key), &number))
        field_error(f, "%s%s must be a whole number", f->prefix, key);
    return number;
}

bool flag_field(const fields *f, const char *key) {
    const json_t *value = json_object_get(f->object, key);
    int64_t number = 0;
    if (has_field(f, key) && !json_is_boolean(value) &&
        !(read_integer(value, &number) && (number == 0 || number == 1)))
        field_error(f, "%s%s must be true or false", f->prefix, key);
    return json_is_true(value) || number == 1;
}

const char *string_field(const fields *f, const char *key, const char *fallback) {
    const json_t *value = json_object_get(f->object, key);
    if (has_field(f, key) && !json_is_string(value))
        field_error(f, "%s%s must be a string", f->prefix, key);
    return json_is_string(value) ? json_string_value(value) : fallback;
}

int choice_field(const fields *f, const char *key, const char *const *choices, size_t count,
                 int fallback) {
    const char *word = string_field(f, key, NULL);
    TEXT what = text("%s%s", f->prefix, key);
    return word ? find_word(f, what, word, choices, count) : fallback;
}

int numbers_field(const fields *f, const char *key, int64_t *values, int most) {
    if (!has_field(f, key))
        return -1;
    const json_t *array = json_object_get(f->object, key);
    if (!json_is_array(array))
        field_error(f, "%s%s must be a list of whole numbers", f->prefix, key);
    const size_t count = json_array_size(array);
    if (count > (size_t)most) {
        field_error(f, "%s%s has %zu entries, over the limit of %d", f->prefix, key, count, most);
        return 0;
    }
    for (size_t i = 0; i < count; i++) {
        if (!read_integer(json_array_get(array, i), &values[i]))
            field_error(f, "%s%s[%zu] must be a whole number", f->prefix, key, i);
    }
    return (int)count;
}

int64_t read_hex(const char *hex, void *bytes, size_t most) {
    const size_t length = strlen(hex);
    if (length % 2 || length / 2 > most || strspn(hex, "0123456789abcdefABCDEF") != length)
        return -1;
    for (size_t i = 0; i < length; i += 2)
        ((unsigned char *)bytes)[i / 2] =
            (unsigned char)strtol((char[]){hex[i], hex[i + 1], '\0'}, NULL, 16);
    return (int64_t)length / 2;
}

size_t objects_field(const fields *f, const char *key, size_t most) {
    const json_t *array = json_object_get(f->object, key);
    bool are_objects = !has_field(f, key) || json_is_array(array);
    for (size_t i = 0; i < json_array_size(array); i++)
        are_objects &= json_is_object(json_array_get(array, i));
    if (!are_objects)
        field_error(f, "%s%s must be a list of objects", f->prefix, key);
    else if (json_array_size(array) > most)
        field_error(f, "%s%s has %zu entries, over the limit of %zu", f->prefix, key,
                    json_array_size(array), most);
    return *f->error ? 0 : json_array_size(array);
}

json_t *parse_object(const char *json, size_t size, char **error) {
    json_error_t problem;
    json_t *top = json_loadb(json, size, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &problem);
    if (json_is_object(top))
        return top;
    for (char *at = problem.text; !top && *at; at++)
        *at = (char)((unsigned char)*at < ' ' ? '?' : *at);
    if (top)
        *error = text("the JSON must be an object, in braces");
    else if (size == strspn(json, " \t\r\n"))
        *error = text("the file is empty");
    else if (json_error_code(&problem) == json_error_invalid_utf8)
        *error = text("line %d is not UTF-8; save the file as UTF-8 or UTF-16", problem.line);
    else if (json_error_code(&problem) == json_error_null_character)
        *error = text("line %d: a string cannot hold \\u0000", problem.line);
    else
        *error = text("not valid JSON at line %d, column %d: %s", problem.line, problem.column,
                      problem.text);
    json_decref(top);
    return NULL;
}
