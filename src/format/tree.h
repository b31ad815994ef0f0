/* A parsed format, and what the files of this folder share. */
#ifndef BC_TREE_H
#define BC_TREE_H

#include <bufcheck/format.h>

#include <stdbool.h>

typedef struct bci_node {
    bc_field field;
    ptrdiff_t end;         /* the offset past the last byte that it touches */
    ptrdiff_t first_value; /* how many values its record holds before it */
    bool counted;          /* its last extent was written as a repeat count */
    const char *signature; /* of a function pointer */
    const struct bci_node *previous;
} bci_node;

/* One allocation: the nodes are followed by the member lists, the extents and the names. */
struct bc_format {
    bci_node root;
    bci_node nodes[];
};

static inline const bci_node *bci_node_of(const bc_field *field) {
    return (const bci_node *)field;
}

static inline char bci_native_order(void) {
    const unsigned one = 1;
    return *(const unsigned char *)&one ? '<' : '>';
}

/* Whether a count before the code is a length or a width, and so no extent. */
static inline bool bci_count_is_length(char code) {
    return code == 's' || code == 'p' || code == 'x' || code == 't';
}

/* Where an element starts in its record. `bit` is 0 but in a bit field. */
typedef struct bci_position {
    ptrdiff_t byte;
    int bit;
} bci_position;

static inline bci_position bci_element_position(const bc_field *field, ptrdiff_t index) {
    if (field->kind != BC_KIND_BITS)
        return (bci_position){field->offset + index * field->size, 0};
    const size_t bits = (size_t)(index * field->bit_width) + (size_t)field->bit_offset;
    return (bci_position){field->offset + (ptrdiff_t)(bits / 8), (int)(bits % 8)};
}

/* Exact, across kinds: 1 == 1.0 == 1+0j == true. */
bool bci_values_equal(const bc_value *a, const bc_value *b);

#endif
