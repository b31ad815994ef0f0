/* Writes a format so that no reader has anything to decide: no field is left under @, and every pad
 * byte is there. What the struct module could read stays readable for it, but for P. */
#include "format/tree.h"

#include <stdio.h>
#include <string.h>

typedef struct writer {
    char *out; /* NULL while measuring */
    size_t length;
    char mark; /* 0 after a brace, since readers differ on whether a mark crosses one */
} writer;

static void put(writer *w, const char *text) {
    const size_t length = strlen(text);
    if (w->out)
        memcpy(w->out + w->length, text, length + 1);
    w->length += length;
}

static void put_letter(writer *w, int letter) {
    put(w, (const char[]){(char)letter, '\0'});
}

static void put_number(writer *w, ptrdiff_t number) {
    char digits[24];
    snprintf(digits, sizeof digits, "%td", number);
    put(w, digits);
}

static void put_count(writer *w, ptrdiff_t count) {
    if (count != 1)
        put_number(w, count);
}

static void put_mark(writer *w, int mark) {
    if (mark && mark != w->mark) {
        put_letter(w, mark);
        w->mark = (char)mark;
    }
}

static void put_padding(writer *w, ptrdiff_t bytes) {
    put_count(w, bytes);
    put(w, "x");
}

static int letter_of(const bc_field *field) {
    const int width = (field->size > 1) + (field->size > 2) + (field->size > 4);
    switch (field->kind) {
    case BC_KIND_SIGNED:
        return "bhiq"[width];
    case BC_KIND_UNSIGNED:
        return "BHIQ"[width];
    case BC_KIND_CHARACTER:
        return field->size == 2 ? 'u' : 'w';
    case BC_KIND_POINTER:
        return field->code == '&' ? '&' : 'P';
    default:
        return field->code;
    }
}

/* 0 if the field reads alike under every mark. */
static int mark_of(const bc_field *field) {
    const int letter = letter_of(field);
    if (letter == 'g' || letter == 'P' || (letter == '?' && field->size != 1))
        return '^';
    return field->byte_order == '|' ? 0 : field->byte_order;
}

/* A count stays one if it stood alone, or gave the length of a text: NumPy reads 3w as one string
 * and (3)w as three. */
static int extents_in_brackets(const bc_field *field) {
    return field->ndim -
           (bci_node_of(field)->counted && (field->ndim == 1 || field->kind == BC_KIND_CHARACTER));
}

static void put_members(writer *w, const bc_field *record);

/* NumPy takes a mark after a shape, but not before it. */
static void put_field(writer *w, const bc_field *field) {
    const int extents = extents_in_brackets(field);
    for (int dim = 0; dim < extents; dim++) {
        put(w, dim ? "," : "(");
        put_number(w, field->shape[dim]);
    }
    put(w, extents ? ")" : "");
    put_mark(w, mark_of(field));
    if (extents < field->ndim)
        put_number(w, field->shape[extents]);
    else if (bci_count_is_length(field->code))
        put_count(w, field->kind == BC_KIND_BITS ? field->bit_width : field->size);
    put(w, field->kind == BC_KIND_COMPLEX ? "Z" : "");
    put_letter(w, letter_of(field));

    if (field->code != 'T' && field->code != 'X' && field->code != '&')
        return;
    w->mark = 0;
    put(w, field->code == '&' ? "" : "{");
    if (field->code == 'T')
        put_members(w, field);
    else if (field->code == 'X')
        put(w, bci_node_of(field)->signature);
    else
        put_field(w, field->members[0]);
    put(w, field->code == '&' ? "" : "}");
    w->mark = 0;
}

/* Whether, with nothing between them, the field would start inside the last byte of `previous`. */
static bool would_join(const bc_field *previous, const bc_field *field) {
    return previous->kind == BC_KIND_BITS && field->kind == BC_KIND_BITS &&
           previous->byte_order == field->byte_order && field->bit_offset == 0 &&
           bci_element_position(previous, previous->count).bit != 0;
}

static void put_members(writer *w, const bc_field *record) {
    ptrdiff_t end = 0;
    for (ptrdiff_t i = 0; i < record->member_count; i++) {
        const bc_field *field = record->members[i];
        if (field->offset > end || (i > 0 && would_join(record->members[i - 1], field)))
            put_padding(w, field->offset - end);
        put_field(w, field);
        if (field->name) {
            put(w, ":");
            put(w, field->name);
            put(w, ":");
        }
        end = bci_node_of(field)->end;
    }
    if (record->size > end)
        put_padding(w, record->size - end);
}

/* The struct module takes a mark only at the start, so the first one moves there. */
static int leading_mark(const bc_field *root) {
    for (ptrdiff_t i = 0; i < root->member_count; i++) {
        const bc_field *field = root->members[i];
        if (field->kind == BC_KIND_RECORD || extents_in_brackets(field) > 0)
            break;
        if (mark_of(field))
            return mark_of(field);
    }
    return 0;
}

static ptrdiff_t put_format(char *out, const bc_field *root) {
    writer w = {.out = out};
    put(&w, "");
    put_mark(&w, leading_mark(root));
    put_members(&w, root);
    return (ptrdiff_t)w.length;
}

ptrdiff_t bc_format_canonical(const bc_format *format, char *out, ptrdiff_t capacity) {
    if (!format || (!out && capacity > 0))
        return BC_ERROR_NULL;
    const ptrdiff_t length = put_format(NULL, &format->root.field);
    return length < capacity ? put_format(out, &format->root.field) : length;
}
