/* Equality of two views by the values of their items. */
#include "format/tree.h"
#include "view/layout.h"

#include <stdio.h>

typedef struct side {
    bci_layout layout;
    bc_format *format;
    bc_place first; /* of its values, which is most often the only one */
} side;

typedef struct comparison {
    side a, b;
    ptrdiff_t plain_bytes; /* an item's, if items are equal just when these are; else 0 */
    char real_code;        /* f or d, if on both sides an item is just that in native order */
} comparison;

/* A view with no format, or no shape, holds bytes or opaque items. */
static int open_side(side *s, const bc_view *view) {
    int status = bci_layout_of_view(&s->layout, view);
    if (status)
        return status;
    char opaque[24];
    const char *text = bci_is_flat(view) ? NULL : view->format;
    if (!text && s->layout.itemsize != 1) {
        snprintf(opaque, sizeof opaque, "%tds", s->layout.itemsize);
        text = opaque;
    }
    status = bc_format_parse(&s->format, text, 0, NULL);
    return status ? status : bc_format_check_itemsize(s->format, s->layout.itemsize);
}

/* Whether values fill the field, and each has just one spelling in bytes. */
static bool is_plain(const bc_field *field) {
    if (field->kind != BC_KIND_RECORD)
        return field->kind == BC_KIND_SIGNED || field->kind == BC_KIND_UNSIGNED ||
               field->kind == BC_KIND_BYTES || field->kind == BC_KIND_CHARACTER;
    ptrdiff_t filled = 0;
    for (ptrdiff_t i = 0; i < field->member_count; i++) {
        if (!is_plain(field->members[i]))
            return false;
        filled += field->members[i]->size * field->members[i]->count;
    }
    return filled == field->size;
}

static char native_real_code(const bc_field *root, const bc_place *first) {
    const bc_field *field = first->field;
    const bool is_alone = field->kind == BC_KIND_FLOAT && field->size == root->size;
    return (char)(is_alone && field->byte_order == bci_native_order() ? field->code : 0);
}

static bool reals_equal(char code, const char *a, const char *b) {
    union {
        float single;
        double twice;
    } x, y;
    if (code == 'f') {
        memcpy(&x, a, sizeof x.single);
        memcpy(&y, b, sizeof y.single);
        return x.single == y.single;
    }
    memcpy(&x, a, sizeof x.twice);
    memcpy(&y, b, sizeof y.twice);
    return x.twice == y.twice;
}

static bc_value value_in(const side *s, const char *item, ptrdiff_t number) {
    bc_place place = s->first;
    bc_value value;
    if (number > 0)
        bc_format_locate(s->format, number, &place);
    bc_field_read(place.field, item + place.record, place.index, &value);
    return value;
}

static bool values_equal(const comparison *c, const char *a, const char *b) {
    for (ptrdiff_t number = 0; number < c->a.format->root.field.value_count; number++) {
        const bc_value in_a = value_in(&c->a, a, number);
        const bc_value in_b = value_in(&c->b, b, number);
        if (!bci_values_equal(&in_a, &in_b))
            return false;
    }
    return true;
}

static inline bool items_equal(const comparison *c, const char *a, const char *b) {
    if (c->plain_bytes)
        return memcmp(a, b, (size_t)c->plain_bytes) == 0;
    return c->real_code ? reals_equal(c->real_code, a, b) : values_equal(c, a, b);
}

static bool is_plain_row(const comparison *c, const bci_layout *layout, int dim) {
    return c->plain_bytes && dim == layout->ndim - 1 && dim >= layout->outer &&
           layout->strides[dim] == c->plain_bytes;
}

static bool dims_equal(const comparison *c, char *a, char *b, int dim) {
    const bci_layout *x = &c->a.layout, *y = &c->b.layout;
    if (dim == x->ndim)
        return items_equal(c, a, b);
    if (is_plain_row(c, x, dim) && is_plain_row(c, y, dim))
        return memcmp(a, b, (size_t)(x->shape[dim] * c->plain_bytes)) == 0;
    for (ptrdiff_t i = 0; i < x->shape[dim]; i++) {
        char *in_a = bci_step(a, i, x->strides, x->suboffsets, dim);
        char *in_b = bci_step(b, i, y->strides, y->suboffsets, dim);
        if (!(dim + 1 == x->ndim ? items_equal(c, in_a, in_b) : dims_equal(c, in_a, in_b, dim + 1)))
            return false;
    }
    return true;
}

static bool views_equal(comparison *c) {
    const bci_layout *x = &c->a.layout, *y = &c->b.layout;
    if (x->ndim != y->ndim)
        return false;
    for (int dim = 0; dim < x->ndim; dim++) {
        if (x->shape[dim] != y->shape[dim])
            return false;
        if (x->shape[dim] == 0)
            return true;
    }
    const bc_field *a = &c->a.format->root.field, *b = &c->b.format->root.field;
    if (a->value_count != b->value_count || a->value_count == 0)
        return a->value_count == b->value_count;
    c->plain_bytes = is_plain(a) && bc_format_same(c->a.format, c->b.format) ? a->size : 0;
    bc_format_locate(c->a.format, 0, &c->a.first);
    bc_format_locate(c->b.format, 0, &c->b.first);
    const char code = native_real_code(a, &c->a.first);
    const bool is_common = (code == 'f' || code == 'd') && code == native_real_code(b, &c->b.first);
    c->real_code = (char)(is_common ? code : 0);
    return dims_equal(c, x->buf, y->buf, 0);
}

int bc_equal(const bc_view *a, const bc_view *b) {
    comparison c;
    c.a.format = c.b.format = NULL;
    int result = open_side(&c.a, a);
    if (!result)
        result = open_side(&c.b, b);
    if (!result)
        result = views_equal(&c);
    bc_format_free(c.a.format);
    bc_format_free(c.b.format);
    return result;
}
