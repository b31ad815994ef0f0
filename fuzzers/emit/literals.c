#include "emit/emit.h"

#include <string.h>

/* Octal escapes always have three digits, so they cannot swallow the next character. An escaped
 * question mark cannot start a trigraph. */
static void emit_escaped(FILE *out, char c) {
    const unsigned char byte = (unsigned char)c;
    if (c == '"' || c == '\'' || c == '\\' || c == '?')
        fprintf(out, "\\%c", c);
    else if (byte < ' ' || byte > '~')
        fprintf(out, "\\%03o", byte);
    else
        fputc(c, out);
}

void bk_emit_string(FILE *out, const char *text) {
    fputc('"', out);
    for (; *text; text++)
        emit_escaped(out, *text);
    fputc('"', out);
}

void bk_emit_char(FILE *out, char c) {
    fputc('\'', out);
    emit_escaped(out, c);
    fputc('\'', out);
}

const char *bk_number_literal(char buffer[static 32], int64_t value) {
    if (value == INT64_MIN)
        return "INT64_MIN";
    snprintf(buffer, 32, "%" PRId64, value);
    return buffer;
}

void bk_share_argument(bk_emitter *e, const char *type, const char *name, int length) {
    char line[128];
    if (length > 0)
        snprintf(line, sizeof line, "static %s %s[%d];\n", type, name, length);
    else
        snprintf(line, sizeof line, "static %s %s;\n", type, name);
    const size_t used = strlen(e->shared_arguments);
    if (!strstr(e->shared_arguments, line))
        snprintf(e->shared_arguments + used, sizeof e->shared_arguments - used, "%s", line);
}

static void open_array(const bk_emitter *e, const char *type, const char *name) {
    fprintf(e->out, "    %s %s%s[] = ", type, e->scene->stage ? "new_" : "", name);
}

static void close_array(bk_emitter *e, const char *type, const char *name, int longest) {
    fputs(";\n", e->out);
    if (!e->scene->stage)
        return;
    bk_share_argument(e, type, name, longest);
    fprintf(e->out, "    memcpy(%s, new_%s, sizeof new_%s);\n", name, name, name);
}

void bk_emit_numbers(bk_emitter *e, const char *name, const int64_t *values, int count) {
    if (count == 0) {
        /* C has no empty arrays, but the end of another one serves. */
        fprintf(e->out, "    ptrdiff_t before_%s[1] = {0}, *%s = before_%s + 1;\n", name, name,
                name);
        return;
    }
    open_array(e, "ptrdiff_t", name);
    fputc('{', e->out);
    for (int i = 0; i < count; i++) {
        char number[32];
        fprintf(e->out, "%s%s",
                i == 0   ? ""
                : i % 20 ? ", "
                         : ",\n        ",
                bk_number_literal(number, values[i]));
    }
    fputc('}', e->out);
    close_array(e, "ptrdiff_t", name, BK_MAX_DIMS);
}

void bk_emit_format(bk_emitter *e, const char *name, const bk_view *view) {
    open_array(e, "char", name);
    bk_emit_string(e->out, view->format);
    close_array(e, "char", name, BK_MAX_FORMAT + 1);
}

void bk_emit_bytes(FILE *out, const unsigned char *bytes, int64_t size) {
    fputc('"', out);
    for (int64_t i = 0; i < size; i++)
        fprintf(out, "\\x%02x", bytes[i]);
    fputc('"', out);
}

void bk_emit_parameters(FILE *out, unsigned taken, const int64_t *parameters) {
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        if (!(taken >> i & 1))
            continue;
        char number[32];
        const int64_t value =
            BK_TAKES_SLICE >> i & 1 ? bk_slice_argument(parameters[i]) : parameters[i];
        fputs(", ", out);
        if (i == BK_FLAGS)
            bk_write_flags(out, value, "BC_", " | ");
        else
            fputs(bk_number_literal(number, value), out);
    }
}
