/* The life of a parsed format, and the questions that its root answers. */
#include "format/parse.h"
#include "format/record.h"

#include <stdlib.h>

ptrdiff_t bc_size_from_format(const char *format) {
    bci_node root;
    const int status = bci_parse(&root, &(bci_store){0}, format ? format : "B", 0, NULL);
    return status ? status : root.field.size;
}

static bool reserve(size_t *total, size_t count, size_t each) {
    if (count > (PTRDIFF_MAX - *total) / each)
        return false;
    *total += count * each;
    return true;
}

/* Allocates what a first pass counted, and points `store` at the arrays. */
static bc_format *allocate(bci_store *store, const bci_store *needs) {
    size_t total = sizeof(bc_format);
    if (!reserve(&total, needs->node_count, sizeof(bci_node)) ||
        !reserve(&total, needs->member_count, sizeof(void *)) ||
        !reserve(&total, needs->extent_count, sizeof(ptrdiff_t)) ||
        !reserve(&total, needs->name_bytes, 1))
        return NULL;
    bc_format *format = malloc(total);
    if (!format)
        return NULL;
    *store = (bci_store){.nodes = format->nodes};
    store->members = (const bc_field **)(store->nodes + needs->node_count);
    store->extents = (ptrdiff_t *)(store->members + needs->member_count);
    store->names = (char *)(store->extents + needs->extent_count);
    return format;
}

static int refuse(int status, bc_format_error *error) {
    if (error)
        *error = (bc_format_error){0, bc_status_message(status)};
    return status;
}

int bc_format_parse(bc_format **format, const char *text, unsigned options,
                    bc_format_error *error) {
    if (!format)
        return refuse(BC_ERROR_NULL, error);
    if (options & ~BC_FORMAT_CTYPES)
        return refuse(BC_ERROR_OPTION, error);
    text = text ? text : "B";
    bci_node root;
    bci_store needs = {0}, store;
    const int status = bci_parse(&root, &needs, text, options, error);
    if (status)
        return status;
    bc_format *parsed = allocate(&store, &needs);
    if (!parsed)
        return refuse(BC_ERROR_NO_MEMORY, error);
    bci_parse(&parsed->root, &store, text, options, NULL);
    *format = parsed;
    return BC_OK;
}

void bc_format_free(bc_format *format) {
    free(format);
}

const bc_field *bc_format_root(const bc_format *format) {
    return format ? &format->root.field : NULL;
}

int bc_format_check_itemsize(const bc_format *format, ptrdiff_t itemsize) {
    if (!format)
        return BC_ERROR_NULL;
    if (itemsize < 0)
        return BC_ERROR_ITEMSIZE;
    ptrdiff_t size = format->root.field.size;
    if (itemsize == size || (bci_round_up(&size, format->root.field.alignment) && itemsize == size))
        return BC_OK;
    return BC_ERROR_FORMAT_SIZE;
}

/* The last member with no more than `number` values before it, which is the one that holds it. */
static const bci_node *member_holding(const bc_field *record, ptrdiff_t number) {
    ptrdiff_t low = 0, high = record->member_count;
    while (high - low > 1) {
        const ptrdiff_t middle = low + (high - low) / 2;
        if (bci_node_of(record->members[middle])->first_value <= number)
            low = middle;
        else
            high = middle;
    }
    return bci_node_of(record->members[low]);
}

int bc_format_locate(const bc_format *format, ptrdiff_t number, bc_place *place) {
    if (!format || !place)
        return BC_ERROR_NULL;
    bc_place found = {.field = &format->root.field};
    if (number < 0 || number >= found.field->value_count)
        return BC_ERROR_INDEX;
    while (found.field->kind == BC_KIND_RECORD) {
        found.record += found.field->offset + found.index * found.field->size;
        const bci_node *member = member_holding(found.field, number);
        found.field = &member->field;
        number -= member->first_value;
        found.index = number / found.field->value_count;
        number %= found.field->value_count;
    }
    *place = found;
    return BC_OK;
}
