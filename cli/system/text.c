#include "system/system.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

BK_PRINTF(1, 0) static char *formatted(const char *format, va_list arguments) {
    char *result;
    if (vasprintf(&result, format, arguments) < 0)
        die("out of memory");
    return result;
}

char *text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *result = formatted(format, arguments);
    va_end(arguments);
    return result;
}

char *shell_quoted(const char *word) {
    bool plain = *word != '\0';
    for (const char *at = word; *at; at++)
        plain &= isalnum((unsigned char)*at) || strchr("_-+./:,=@", *at);
    if (plain)
        return text("%s", word);
    char *quoted;
    size_t size;
    FILE *out = bk_open_text(&quoted, &size);
    fputc('\'', out);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\''", out);
        else
            fputc(*word, out);
    }
    fputc('\'', out);
    fclose(out);
    return quoted;
}

bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *text, const char *suffix) {
    const size_t length = strlen(text), tail = strlen(suffix);
    return length >= tail && strcasecmp(text + length - tail, suffix) == 0;
}

enum { LONGEST_WORD = 40 };

static int64_t edit_distance(const char *a, const char *b) {
    int64_t row[LONGEST_WORD + 1];
    const size_t length = strnlen(b, LONGEST_WORD);
    for (size_t j = 0; j <= length; j++)
        row[j] = (int64_t)j;
    for (; *a; a++) {
        int64_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const int64_t replace =
                diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = bk_min(replace, bk_min(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const char *closest_word(const char *word, const char *const *candidates, size_t count) {
    const char *closest = NULL;
    int64_t least = strlen(word) > 3 ? 3 : 2;
    for (size_t i = 0; i < count; i++) {
        const int64_t distance = edit_distance(word, candidates[i]);
        if (distance < least) {
            least = distance;
            closest = candidates[i];
        }
    }
    return closest;
}

void list_add(list *l, const char *format, ...) {
    l->items = bk_reallocate(l->items, l->count + 2, sizeof *l->items);
    va_list arguments;
    va_start(arguments, format);
    l->items[l->count++] = formatted(format, arguments);
    va_end(arguments);
    l->items[l->count] = NULL;
}

void list_add_all(list *l, const list *more) {
    for (size_t i = 0; i < more->count; i++)
        list_add(l, "%s", more->items[i]);
}

bool list_has(const list *l, const char *item) {
    for (size_t i = 0; i < l->count; i++) {
        if (strcmp(l->items[i], item) == 0)
            return true;
    }
    return false;
}

char *list_join(const list *l, const char *separator) {
    char *joined;
    size_t size;
    FILE *out = bk_open_text(&joined, &size);
    for (size_t i = 0; i < l->count; i++)
        fprintf(out, "%s%s", i ? separator : "", l->items[i]);
    fclose(out);
    return joined;
}

void list_add_words(list *l, const char *line) {
    TEXT word = text("%s", line);
    for (const char *at = line + strspn(line, " \t\n"); *at; at += strspn(at, " \t\n")) {
        size_t length = 0;
        char quote = '\0';
        for (; *at && (quote || !strchr(" \t\n", *at)); at++) {
            if (*at == quote)
                quote = '\0';
            else if (!quote && (*at == '\'' || *at == '"'))
                quote = *at;
            else if (*at == '\\' && quote != '\'' && at[1])
                word[length++] = *++at;
            else
                word[length++] = *at;
        }
        if (quote)
            die("a quote is not closed in: %s", line);
        list_add(l, "%.*s", (int)length, word);
    }
}

void list_free(list *l) {
    for (size_t i = 0; i < l->count; i++)
        free(l->items[i]);
    free(l->items);
    *l = (list){0};
}
