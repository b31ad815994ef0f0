#include "commands/format_view.h"

#include "campaign/finding.h"

#include <string.h>

static const char *const kind_names[] = {
    [BC_KIND_PADDING] = "padding",     [BC_KIND_BOOL] = "bool",
    [BC_KIND_SIGNED] = "signed",       [BC_KIND_UNSIGNED] = "unsigned",
    [BC_KIND_FLOAT] = "float",         [BC_KIND_COMPLEX] = "complex",
    [BC_KIND_BYTES] = "bytes",         [BC_KIND_PASCAL] = "pascal",
    [BC_KIND_CHARACTER] = "character", [BC_KIND_BITS] = "bits",
    [BC_KIND_POINTER] = "pointer",     [BC_KIND_OBJECT] = "object",
    [BC_KIND_FUNCTION] = "function",   [BC_KIND_RECORD] = "record"};

static char *code_of(const bc_field *field) {
    return text("%s%c", field->kind == BC_KIND_COMPLEX ? "Z" : "", field->code);
}

static const char *order_of(const bc_field *field) {
    return field->byte_order == '<' ? "little" : field->byte_order == '>' ? "big" : NULL;
}

static ptrdiff_t bytes_of(const bc_field *field) {
    if (field->kind != BC_KIND_BITS)
        return field->size * field->count;
    return (ptrdiff_t)(((size_t)(field->count * field->bit_width) + (size_t)field->bit_offset + 7) /
                       8);
}

static json_t *json_field(const bc_field *field) {
    json_t *shape = json_array();
    for (int dim = 0; dim < field->ndim; dim++)
        json_array_append_new(shape, json_integer(field->shape[dim]));
    TEXT code = code_of(field);
    json_t *value = json_pack("{so ss ss ss? sI sI sI so}", "name",
                              field->name ? json_text(field->name) : json_null(), "kind",
                              kind_names[field->kind], "code", code, "byte_order", order_of(field),
                              "offset", (json_int_t)field->offset, "size", (json_int_t)field->size,
                              "alignment", (json_int_t)field->alignment, "shape", shape);
    if (field->kind == BC_KIND_BITS)
        json_object_update_new(value, json_pack("{si si}", "bit_offset", field->bit_offset,
                                                "bit_width", field->bit_width));
    else if (field->kind == BC_KIND_RECORD)
        json_object_set_new(value, "fields", json_members(field));
    else if (field->code == '&')
        json_object_set_new(value, "target", json_field(field->members[0]));
    return value;
}

json_t *json_members(const bc_field *record) {
    json_t *members = json_array();
    for (ptrdiff_t i = 0; i < record->member_count; i++)
        json_array_append_new(members, json_field(record->members[i]));
    return members;
}

char *printable(const char *source) {
    char *copy = text("%s", source);
    for (char *at = copy; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = *at >= '\t' && *at <= '\r' ? ' ' : '?';
    }
    return copy;
}

static bool continues_character(char byte) {
    return (byte & 0xc0) == 0x80;
}

void write_caret(FILE *out, const char *source, ptrdiff_t position) {
    enum { CONTEXT = 36 };
    TEXT shown = printable(source);
    const ptrdiff_t length = (ptrdiff_t)strlen(shown);
    ptrdiff_t start = position > 2 * (ptrdiff_t)CONTEXT ? position - CONTEXT : 0;
    ptrdiff_t end = (ptrdiff_t)bk_min(position + 2 * (ptrdiff_t)CONTEXT, length);
    while (start > 0 && continues_character(shown[start]))
        start--;
    while (continues_character(shown[end]))
        end++;
    const char *lead = start > 0 ? "..." : "";
    int columns = (int)strlen(lead);
    for (ptrdiff_t i = start; i < position; i++)
        columns += !continues_character(shown[i]);
    fprintf(out, "  %s%.*s%s\n  %*s^\n", lead, (int)(end - start), shown + start,
            end < length ? "..." : "", columns, "");
}

enum { OFFSET, SIZE, ALIGNMENT, ORDER, TYPE, NAME, COLUMNS };

static void write_type(FILE *out, const bc_field *field) {
    for (int dim = 0; dim < field->ndim; dim++)
        fprintf(out, "%c%td", dim ? ',' : '(', field->shape[dim]);
    fputs(field->ndim ? ") " : "", out);
    TEXT code = code_of(field);
    if (field->code == '&') {
        fputs("pointer to ", out);
        write_type(out, field->members[0]);
    } else if (field->kind == BC_KIND_BITS) {
        fprintf(out, "%d bit%s after %d", field->bit_width, field->bit_width == 1 ? "" : "s",
                field->bit_offset);
    } else if (field->kind == BC_KIND_RECORD || field->kind == BC_KIND_PADDING) {
        fputs(kind_names[field->kind], out);
    } else {
        fprintf(out, "%s %s", kind_names[field->kind], code);
    }
}

static void add_row(list *cells, const bc_field *field, ptrdiff_t base, int depth) {
    TEXT type;
    size_t size;
    FILE *out = bk_open_text(&type, &size);
    write_type(out, field);
    fclose(out);
    TEXT name = printable(field->name ? field->name : "");
    /* The members of an array of no records may lie further out than any item reaches. */
    list_add(cells, "%" PRId64, bk_sum(base, field->offset));
    list_add(cells, "%td", bytes_of(field));
    list_add(cells, "%td", field->alignment);
    list_add(cells, "%s", order_of(field) ? order_of(field) : "-");
    list_add(cells, "%*s%s", 2 * depth, "", type);
    list_add(cells, "%s", name);
}

static void add_gap(list *cells, ptrdiff_t start, ptrdiff_t end, ptrdiff_t base, int depth) {
    const bc_field gap = {.offset = start, .size = end - start, .alignment = 1, .count = 1};
    if (end > start)
        add_row(cells, &gap, base, depth);
}

static void add_members(list *cells, const bc_field *record, ptrdiff_t base, int depth) {
    ptrdiff_t end = 0;
    for (ptrdiff_t i = 0; i < record->member_count; i++) {
        const bc_field *field = record->members[i];
        add_gap(cells, end, field->offset, base, depth);
        add_row(cells, field, base, depth);
        if (field->kind == BC_KIND_RECORD)
            add_members(cells, field, (ptrdiff_t)bk_sum(base, field->offset), depth + 1);
        end = field->offset + bytes_of(field);
    }
    add_gap(cells, end, record->size, base, depth);
}

void write_layout(FILE *out, const bc_field *root) {
    LIST cells = {0};
    list_add_words(&cells, "offset size align order type name");
    add_members(&cells, root, 0, 0);
    int widths[COLUMNS] = {0};
    for (size_t i = 0; i < cells.count; i++)
        widths[i % COLUMNS] = (int)bk_max(widths[i % COLUMNS], (int64_t)strlen(cells.items[i]));
    for (char **row = cells.items; row < cells.items + cells.count; row += COLUMNS) {
        fprintf(out, "%*s  %*s  %*s  %-*s  %-*s%s\n", widths[OFFSET], row[OFFSET], widths[SIZE],
                row[SIZE], widths[ALIGNMENT], row[ALIGNMENT], widths[ORDER], row[ORDER],
                *row[NAME] ? widths[TYPE] + 2 : 0, row[TYPE], row[NAME]);
    }
}
