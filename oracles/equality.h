/* Equality of two views, by value. */
#ifndef ORACLE_EQUALITY_H
#define ORACLE_EQUALITY_H

#include "oracle.h"

typedef struct oracle_operand {
    const oracle_view *view;
    oracle_slot *slots;
    int64_t slot_count;
} oracle_operand;

typedef enum oracle_contrast {
    ORACLE_EQUAL,
    ORACLE_SHAPES_DIFFER,
    ORACLE_COUNTS_DIFFER, /* of the values in an item */
    ORACLE_VALUES_DIFFER
} oracle_contrast;

/* The rest is set for the first values that differ, in C order. */
typedef struct oracle_comparison {
    oracle_contrast contrast;
    int64_t rank, number;
    oracle_value a, b;
} oracle_comparison;

oracle_comparison oracle_compare_views(const oracle_memory *memory, const oracle_operand *a,
                                       const oracle_operand *b);

#endif
