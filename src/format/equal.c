/* Equality of two views by the values of their items. */
#include "format/tree.h"
#include "view/layout.h"

#include <stdio.h>

typedef struct side {
    bci_layout layout;
    bc_format *format;
} side;

typedef struct comparison {
    side a, b;
    ptrdiff_t plain_bytes; /* an item's, if items are equal just when these are; else 0 */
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

static bc_value value_in(const bc_format *format, const char *item, ptrdiff_t number) {
    bc_place place;
    bc_value value;
    bc_format_locate(format, number, &place);
    bc_field_read(place.field, item + place.record, place.index, &value);
    return value;
}

static bool items_equal(const comparison *c, const char *a, const char *b) {
    if (c->plain_bytes)
        return memcmp(a, b, (size_t)c->plain_bytes) == 0;
    for (ptrdiff_t number = 0; number < c->a.format->root.field.value_count; number++) {
        const bc_value in_a = value_in(c->a.format, a, number);
        const bc_value in_b = value_in(c->b.format, b, number);
        if (!bci_values_equal(&in_a, &in_b))
            return false;
    }
    return true;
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
        if (!dims_equal(c, bci_step(a, i, x->strides, x->suboffsets, dim),
                        bci_step(b, i, y->strides, y->suboffsets, dim), dim + 1))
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
