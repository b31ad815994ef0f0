/* Reads a format in one loop, with a stack of the records and pointers that are still open. Sizes
 * saturate, and are compared with the limit afterwards.
 *
 * Each rule also says how far it binds: see oracle_standing. */
#include "format.h"
#include "saturating.h"

#include <stdlib.h>
#include <string.h>

#define SPACES " \t\n\v\f\r"
#define DIGITS "0123456789"
#define MARKS "@^=<>!"

/* The limits of docs/formats.md, and those that any reader can be held to. */
enum { MOST_DEPTH = 64, MOST_EXTENTS = 64, MOST_BITS = 64, COMMON_DEPTH = 16, COMMON_EXTENTS = 16 };

typedef struct pending {
    oracle_field field;
    size_t index;
    uint64_t volume; /* the product of its extents other than 0 */
} pending;

/* The whole format, a record before its }, or a pointer before its target. */
typedef struct frame {
    pending owner;
    uint64_t size, alignment, values;
    uint64_t used_bits; /* of the last byte, if a bit field came last */
    char bit_order, first_mark;
} frame;

typedef struct reader {
    const char *text, *rest;
    uint64_t limit;
    unsigned options;
    bool too_large, has_empty_string;
    char mark;
    oracle_standing standing;
    oracle_field *fields;
    size_t field_count;
    frame *stack;
    int depth;
} reader;

static void needs(reader *r, oracle_standing standing) {
    if (standing > r->standing)
        r->standing = standing;
}

static void open_if(reader *r, bool condition) {
    needs(r, condition ? ORACLE_OPEN_RULES : ORACLE_STRUCT_RULES);
}

static bool refuse(reader *r, oracle_standing standing) {
    needs(r, standing);
    return false;
}

static uint64_t limited(reader *r, uint64_t number) {
    r->too_large |= number > r->limit;
    return number;
}

static uint64_t aligned(uint64_t size, uint64_t alignment) {
    while (size <= INT64_MAX && size % alignment != 0)
        size++;
    return size;
}

static bool take_spaces(reader *r) {
    const size_t count = strspn(r->rest, SPACES);
    r->rest += count;
    return count > 0;
}

static uint64_t take_number(reader *r) {
    const uint64_t number = strtoull(r->rest, NULL, 10);
    r->rest += strspn(r->rest, DIGITS);
    return limited(r, number);
}

static void take_marks(reader *r) {
    take_spaces(r);
    for (int taken = 0; oracle_is_one_of(*r->rest, MARKS); taken++) {
        const bool is_first = r->rest == r->text;
        r->mark = *r->rest++;
        take_spaces(r);
        needs(r, is_first && r->mark != '^' ? ORACLE_STRUCT_RULES : ORACLE_PEP_RULES);
        open_if(r, taken > 0 || (!is_first && (*r->rest == '\0' || *r->rest == '}')));
    }
}

static void add_extent(pending *p, uint64_t extent) {
    p->field.ndim++;
    p->field.count = saturating_multiply(p->field.count, extent);
    p->volume = saturating_multiply(p->volume, extent ? extent : 1);
}

static bool take_shapes(reader *r, pending *p) {
    while (*r->rest == '(') {
        needs(r, ORACLE_PEP_RULES);
        for (char separator = *r->rest++; separator != ')'; separator = *r->rest++) {
            take_spaces(r);
            const bool has_number = oracle_is_one_of(*r->rest, DIGITS);
            add_extent(p, has_number ? take_number(r) : 1);
            take_spaces(r);
            if (!has_number || !oracle_is_one_of(*r->rest, ",)"))
                return refuse(r, strchr(r->rest, ')') ? ORACLE_OPEN_RULES : ORACLE_PEP_RULES);
        }
        open_if(r, take_spaces(r));
        take_marks(r);
    }
    return true;
}

static bool take_signature(reader *r) {
    if (*r->rest != '{')
        return refuse(r, ORACLE_OPEN_RULES);
    size_t opened = 0, closed = 0;
    do {
        open_if(r, *r->rest == ':');
        opened += *r->rest == '{';
        closed += *r->rest == '}';
    } while (*r->rest++ && opened > closed);
    return opened == closed;
}

/* Any code but T. */
static bool take_code(reader *r, oracle_field *field) {
    char letter = *r->rest++;
    bool is_complex = true;
    if (letter == 'Z' && oracle_is_one_of(*r->rest, "efdg"))
        letter = *r->rest++;
    else if (oracle_is_one_of(letter, r->options & ORACLE_CTYPES ? "FDG" : "FD"))
        letter = (char)(letter == 'F' ? 'f' : letter == 'D' ? 'd' : 'g');
    else
        is_complex = false;
    oracle_standing standing;
    const bool known = oracle_look_up(letter, r->mark, r->options, field, &standing);
    needs(r, standing);
    if (is_complex) {
        needs(r, letter == 'e' ? ORACLE_OPEN_RULES : ORACLE_PEP_RULES);
        field->kind = ORACLE_COMPLEX;
        field->size *= 2;
    }
    return known && (letter != 'X' || take_signature(r));
}

/* From a field's start to the end of its code, or to just after its T{ or &. */
static bool take_head(reader *r, pending *p, bool *opens) {
    *p = (pending){.field.count = 1, .index = r->field_count, .volume = 1};
    if (!take_shapes(r, p))
        return false;
    const uint64_t count = oracle_is_one_of(*r->rest, DIGITS) ? take_number(r) : 1;
    const char code = *r->rest, after_spaces = r->rest[strspn(r->rest, SPACES)];
    if (after_spaces == '\0' || oracle_is_one_of(after_spaces, "}" DIGITS))
        return false;
    if (oracle_is_one_of(code, SPACES MARKS "(:"))
        return refuse(r, ORACLE_OPEN_RULES);

    const bool is_length = oracle_is_one_of(code, "spxt");
    if (!is_length && count != 1)
        add_extent(p, count);
    open_if(r, p->field.ndim > COMMON_EXTENTS);
    *opens = code == 'T' || code == '&';
    if (code == 'T') {
        if (r->rest[1] != '{')
            return refuse(r, ORACLE_OPEN_RULES);
        needs(r, ORACLE_PEP_RULES);
        r->rest += 2;
        p->field.kind = ORACLE_RECORD;
        p->field.order = '|';
    } else if (!take_code(r, &p->field)) {
        return false;
    }
    open_if(r, code == '&' && oracle_is_one_of(*r->rest, SPACES MARKS DIGITS "("));
    if (is_length)
        p->field.size = count;
    p->field.values = code != 'x' && p->field.size > 0;
    r->has_empty_string |= count == 0 && oracle_is_one_of(code, "sp");
    r->field_count++;
    return p->field.ndim <= MOST_EXTENTS && (code != 't' || count <= MOST_BITS);
}

static bool push(reader *r, const pending *owner) {
    open_if(r, r->depth >= COMMON_DEPTH);
    if (r->depth == MOST_DEPTH)
        return false;
    r->stack[++r->depth] = (frame){.owner = *owner, .first_mark = r->mark, .alignment = 1};
    return true;
}

/* The mark at the closing brace says whether a record is aligned and padded. Readers agree on that
 * if both braces are under @, if no member is aligned, or if the record is alone at the start. */
static pending pop_record(reader *r) {
    const frame *top = &r->stack[r->depth--];
    pending p = top->owner;
    const bool is_first = p.index == 0 && p.field.count == 1;
    open_if(r, top->alignment > 1 && (top->first_mark != '@' || (r->mark != '@' && !is_first)));
    p.field.alignment = r->mark == '@' ? top->alignment : 1;
    p.field.size = limited(r, aligned(top->size, p.field.alignment));
    p.field.values = top->values;
    return p;
}

static void place(reader *r, pending *p) {
    frame *top = &r->stack[r->depth];
    oracle_field *field = &p->field;
    limited(r, p->volume);
    limited(r, saturating_multiply(p->volume, field->size));
    uint64_t bytes = saturating_multiply(field->count, field->size);
    if (field->kind == ORACLE_BITS) {
        const uint64_t used = top->bit_order == field->order ? top->used_bits : 0;
        const uint64_t bits = saturating_add(used, bytes);
        field->offset = top->size - (used > 0);
        field->bit_offset = (int)used;
        field->bit_width = (int)field->size;
        field->size = field->size ? (used + field->size + 7) / 8 : 0;
        bytes = bits / 8 + (bits % 8 > 0);
        top->used_bits = bits % 8;
        top->bit_order = field->order;
    } else {
        field->offset = aligned(top->size, field->alignment);
        top->used_bits = 0;
    }
    top->size = limited(r, saturating_add(field->offset, bytes));
    top->values = saturating_add(top->values, saturating_multiply(field->count, field->values));
    if (field->alignment > top->alignment)
        top->alignment = field->alignment;
    field->next = r->field_count;
    if (r->fields)
        r->fields[p->index] = *field;
}

/* Some readers want names to be plain text, and each to differ from the others. */
static bool is_common_name(const char *name, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (name[i] < ' ' || name[i] > '~')
            return false;
    }
    for (const char *colon = name + length; (colon = strchr(colon + 1, ':'));) {
        if (strncmp(colon + 1, name, length + 1) == 0)
            return false;
    }
    return length > 0;
}

static bool take_name(reader *r, size_t index) {
    const bool spaced = take_spaces(r);
    if (*r->rest != ':')
        return true;
    needs(r, ORACLE_PEP_RULES);
    const char *name = r->rest + 1;
    const size_t length = strcspn(name, ":");
    if (name[length] != ':')
        return false;
    open_if(r, spaced || !is_common_name(name, length));
    r->rest = name + length + 1;
    if (r->fields) {
        r->fields[index].name = name;
        r->fields[index].name_length = length;
    }
    return true;
}

static bool is_in(const reader *r, oracle_kind kind) {
    return r->stack[r->depth].owner.field.kind == kind;
}

/* A field that is complete also completes each pointer that was waiting for it. */
static bool finish(reader *r, pending *p) {
    for (place(r, p); is_in(r, ORACLE_POINTER); place(r, p)) {
        open_if(r, r->mark != r->stack[r->depth].first_mark);
        *p = r->stack[r->depth--].owner;
    }
    return take_name(r, p->index);
}

static bool take_all(reader *r) {
    for (take_marks(r); *r->rest; take_marks(r)) {
        pending p;
        bool opens = false;
        if (*r->rest == '}' && is_in(r, ORACLE_RECORD)) {
            r->rest++;
            p = pop_record(r);
        } else if (!take_head(r, &p, &opens)) {
            return false;
        }
        if (!(opens ? push(r, &p) : finish(r, &p)))
            return false;
    }
    return r->depth == 0;
}

oracle_format oracle_read_fields(const char *text, unsigned options, oracle_field *fields) {
    frame stack[MOST_DEPTH + 1];
    stack[0] = (frame){.alignment = 1};
    reader r = {text, text, .options = options, .mark = '@', .fields = fields, .stack = stack};
    r.limit = options & ORACLE_64_BIT ? INT64_MAX : (uint64_t)PTRDIFF_MAX;
    const bool is_complete = take_all(&r);
    /* A bare & may mean a pointer to anything, and a vast part of a small whole may be let pass. */
    open_if(&r, is_in(&r, ORACLE_POINTER));
    open_if(&r, is_complete && r.too_large && stack[0].size <= r.limit);
    if (!is_complete || r.too_large)
        return (oracle_format){.standing = r.standing};
    return (oracle_format){true,
                           r.standing,
                           (int64_t)stack[0].size,
                           (int64_t)stack[0].alignment,
                           stack[0].values,
                           r.field_count,
                           r.has_empty_string};
}
