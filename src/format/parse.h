/* The grammar. One pass measures a format and allocates nothing; a second builds its tree. */
#ifndef BC_PARSE_H
#define BC_PARSE_H

#include "format/tree.h"

/* The parser counts what it takes from each array, and fills them only if `nodes` is set. */
typedef struct bci_store {
    bci_node *nodes;
    const bc_field **members;
    ptrdiff_t *extents;
    char *names;
    size_t node_count, member_count, extent_count, name_bytes;
} bci_store;

int bci_parse(bci_node *root, bci_store *store, const char *text, unsigned options,
              bc_format_error *error);

#endif
