#include "format/parse.h"

#include "checked.h"
#include "format/codes.h"
#include "format/record.h"

#include <string.h>

enum { MAX_BIT_WIDTH = 64 };

typedef struct parser {
    const char *at;
    char mark;
    int depth;
    unsigned options;
    bci_store *store;
    int status;
    const char *error_at, *message;
} parser;

static bool fail(parser *p, int status, const char *at, const char *message) {
    p->status = status;
    p->error_at = at;
    p->message = message;
    return false;
}

static bool malformed(parser *p, const char *at, const char *message) {
    return fail(p, BC_ERROR_FORMAT, at, message);
}

static bool too_large(parser *p, const char *at) {
    return fail(p, BC_ERROR_OVERFLOW, at, "the size does not fit ptrdiff_t");
}

/* Not <ctype.h>, whose answers depend on the locale. */
static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_mark(char c) {
    return c == '@' || c == '^' || c == '=' || c == '<' || c == '>' || c == '!';
}

static void skip_spaces(parser *p) {
    while (is_space(*p->at))
        p->at++;
}

static void read_marks(parser *p) {
    for (skip_spaces(p); is_mark(*p->at); skip_spaces(p))
        p->mark = *p->at++;
}

static bool read_number(parser *p, ptrdiff_t *number) {
    const char *start = p->at;
    for (*number = 0; is_digit(*p->at); p->at++) {
        if (scale_overflows(*number, 10, number) || add_overflows(*number, *p->at - '0', number))
            return fail(p, BC_ERROR_OVERFLOW, start, "the number does not fit ptrdiff_t");
    }
    return true;
}

static const char *keep_text(bci_store *store, const char *start, const char *end) {
    const size_t length = (size_t)(end - start);
    char *copy = store->nodes ? store->names + store->name_bytes : NULL;
    store->name_bytes += length + 1;
    if (copy) {
        memcpy(copy, start, length);
        copy[length] = '\0';
    }
    return copy;
}

static const bci_node *keep_node(bci_store *store, const bci_node *node) {
    bci_node *copy = store->nodes ? store->nodes + store->node_count : NULL;
    store->node_count++;
    if (copy)
        *copy = *node;
    return copy;
}

/* Lists the chain of nodes that ends at `last`. */
static void keep_members(bci_store *store, bc_field *parent, const bci_node *last) {
    if (store->nodes && parent->member_count > 0) {
        const bc_field **members = store->members + store->member_count;
        for (ptrdiff_t i = parent->member_count; last; last = last->previous)
            members[--i] = &last->field;
        parent->members = members;
    }
    store->member_count += (size_t)parent->member_count;
}

/* `volume` is the product of the extents other than 0, so that their order cannot hide overflow. */
static bool add_extent(parser *p, bc_field *field, ptrdiff_t *volume, ptrdiff_t extent,
                       const char *at) {
    if (field->ndim == BC_MAX_NDIM)
        return fail(p, BC_ERROR_NDIM, at, "a field has more than 64 extents");
    if (extent > 0 && scale_overflows(*volume, extent, volume))
        return too_large(p, at);
    field->count *= extent;
    if (p->store->nodes) {
        ptrdiff_t *slot = p->store->extents + p->store->extent_count;
        *slot = extent;
        field->shape = slot - field->ndim;
    }
    p->store->extent_count++;
    field->ndim++;
    return true;
}

static bool read_shape(parser *p, bc_field *field, ptrdiff_t *volume) {
    const char *open = p->at;
    do {
        p->at++;
        skip_spaces(p);
        const char *start = p->at;
        ptrdiff_t extent;
        if (!is_digit(*start))
            return *start ? malformed(p, start, "expected an extent")
                          : malformed(p, open, "this ( is never closed");
        if (!read_number(p, &extent) || !add_extent(p, field, volume, extent, start))
            return false;
        skip_spaces(p);
    } while (*p->at == ',');
    if (*p->at != ')')
        return *p->at ? malformed(p, p->at, "expected , or )")
                      : malformed(p, open, "this ( is never closed");
    p->at++;
    return true;
}

static bool read_members(parser *p, bc_field *record);
static bool read_field(parser *p, bci_node *node);

static bool descend(parser *p) {
    return ++p->depth <= BC_MAX_FORMAT_DEPTH ||
           fail(p, BC_ERROR_NESTING, p->at, "records and pointers nest more than 64 deep");
}

/* As in NumPy, the mark in force at the closing brace says whether the record is aligned. */
static bool read_record(parser *p, bc_field *field) {
    const char *start = p->at;
    if (start[1] != '{')
        return malformed(p, start + 1, "expected { after T");
    if (!descend(p))
        return false;
    p->at += 2;
    if (!read_members(p, field))
        return false;
    if (*p->at != '}')
        return malformed(p, start + 1, "this { is never closed");
    p->at++;
    p->depth--;
    if (p->mark != '@')
        field->alignment = 1;
    return bci_round_up(&field->size, field->alignment) || too_large(p, start);
}

static bool read_pointee(parser *p, bc_field *pointer) {
    const char *start = p->at;
    if (!descend(p))
        return false;
    p->at++;
    read_marks(p);
    bci_node pointee;
    bci_record alone = BCI_EMPTY_RECORD;
    if (!read_field(p, &pointee))
        return false;
    if (!bci_record_add(&alone, &pointee))
        return too_large(p, start);
    p->depth--;
    pointer->member_count = 1;
    keep_members(p->store, pointer, keep_node(p->store, &pointee));
    return true;
}

/* A signature has no effect on the layout, so only its braces are read. */
static bool read_signature(parser *p, bci_node *node) {
    const char *open = p->at + 1;
    if (*open != '{')
        return malformed(p, open, "expected { after X");
    p->at = open + 1;
    for (ptrdiff_t depth = 1; depth > 0; p->at++) {
        if (!*p->at)
            return malformed(p, open, "this { is never closed");
        depth += (*p->at == '{') - (*p->at == '}');
    }
    node->signature = keep_text(p->store, open + 1, p->at - 1);
    return true;
}

/* The letter of a complex number's component, if one starts at `at`. */
static char component_at(const char *at, unsigned options) {
    if (*at == 'F' || *at == 'D' || (*at == 'G' && (options & BC_FORMAT_CTYPES)))
        return (char)(*at - 'A' + 'a');
    return (char)(*at == 'Z' && at[1] >= 'd' && at[1] <= 'g' ? at[1] : '\0');
}

static bool read_type(parser *p, bci_node *node) {
    bc_field *field = &node->field;
    const char code = *p->at, component = component_at(p->at, p->options);
    if (code == 'T')
        return read_record(p, field);
    if (code == 'Z' && !component && !(p->options & BC_FORMAT_CTYPES))
        return malformed(p, p->at, "Z needs e, f, d or g after it, except in ctypes' dialect");
    const char *problem =
        bci_describe_code(field, (char)(component ? component : code), p->mark, p->options);
    if (problem)
        return malformed(p, p->at, problem);
    if (p->mark != '@')
        field->alignment = 1;
    if (code == '&')
        return read_pointee(p, field);
    if (code == 'X')
        return read_signature(p, node);
    if (component) {
        field->kind = BC_KIND_COMPLEX;
        field->size *= 2;
    }
    p->at += component && code == 'Z' ? 2 : 1;
    return true;
}

static bool ends_early(char c) {
    return !c || c == '}' || c == ':' || c == '(' || is_space(c) || is_mark(c);
}

/* A field without its name. */
static bool read_field(parser *p, bci_node *node) {
    *node = (bci_node){.field.count = 1};
    bc_field *field = &node->field;
    const char *start = p->at;
    ptrdiff_t volume = 1, count = 1;
    for (; *p->at == '('; read_marks(p)) {
        if (!read_shape(p, field, &volume))
            return false;
    }
    const char *digits = p->at;
    if (is_digit(*digits) && !read_number(p, &count))
        return false;
    if (ends_early(*p->at))
        return malformed(p, digits,
                         p->at == digits ? "expected a code" : "a code must follow this count");

    const bool is_length = bci_count_is_length(*p->at);
    node->counted = !is_length && count != 1;
    if ((node->counted && !add_extent(p, field, &volume, count, digits)) || !read_type(p, node))
        return false;
    if (is_length)
        field->size = count;
    if (scale_overflows(volume, field->size, &volume))
        return too_large(p, start);
    if (field->kind == BC_KIND_BITS) {
        if (count > MAX_BIT_WIDTH)
            return malformed(p, digits, "a bit field is wider than 64 bits");
        field->bit_width = (int)count;
    }
    return true;
}

/* Up to a closing brace or the end of the text. */
static bool read_members(parser *p, bc_field *record) {
    bci_record layout = BCI_EMPTY_RECORD;
    const bci_node *last = NULL;
    for (read_marks(p); *p->at && *p->at != '}'; read_marks(p)) {
        const char *start = p->at;
        bci_node node;
        if (!read_field(p, &node))
            return false;
        if (!bci_record_add(&layout, &node))
            return too_large(p, start);
        skip_spaces(p);
        const bool is_named = *p->at == ':';
        if (is_named) {
            const char *end = strchr(p->at + 1, ':');
            if (!end)
                return malformed(p, p->at, "this name is never closed");
            node.field.name = keep_text(p->store, p->at + 1, end);
            p->at = end + 1;
        }
        if (is_named || node.field.kind != BC_KIND_PADDING) {
            node.previous = last;
            last = keep_node(p->store, &node);
            record->member_count++;
        }
    }
    keep_members(p->store, record, last);
    record->kind = BC_KIND_RECORD;
    record->code = 'T';
    record->byte_order = '|';
    record->size = layout.size;
    record->alignment = layout.alignment;
    record->value_count = layout.value_count;
    return true;
}

int bci_parse(bci_node *root, bci_store *store, const char *text, unsigned options,
              bc_format_error *error) {
    parser p = {.at = text, .mark = '@', .options = options, .store = store};
    *root = (bci_node){.field.count = 1};
    if (read_members(&p, &root->field) && *p.at)
        malformed(&p, p.at, "this } closes nothing");
    root->end = root->field.size;
    if (p.status && error)
        *error = (bc_format_error){p.error_at - text, p.message};
    return p.status;
}
