/* The layout rules: where each field of a record goes. */
#ifndef BC_RECORD_H
#define BC_RECORD_H

#include "format/tree.h"

/* A record under construction. */
typedef struct bci_record {
    ptrdiff_t size, alignment, value_count;
    int spare_bits; /* in the last byte, if a bit field came last */
    char bit_order;
} bci_record;

#define BCI_EMPTY_RECORD ((bci_record){.alignment = 1})

/* Gives a field that has its type and count the next place. False on overflow. */
bool bci_record_add(bci_record *record, bci_node *node);

/* Rounds up to a power of two. False on overflow. */
bool bci_round_up(ptrdiff_t *size, ptrdiff_t alignment);

#endif
