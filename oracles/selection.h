/* Views of views. The oracle computes no strides for them: it maps each new index to an old one. */
#ifndef ORACLE_SELECTION_H
#define ORACLE_SELECTION_H

#include "oracle.h"

/* The indices first, first + step, and so on. */
typedef struct oracle_range {
    int64_t first, step, count;
} oracle_range;

/* Python's start:stop:step over `extent` indices. The step is not 0. */
oracle_range oracle_slice_range(int64_t extent, int64_t start, int64_t stop, int64_t step);

typedef struct oracle_selection {
    oracle_view base;
    int ndim;
    int axes[ORACLE_MAX_NDIM];            /* the base's dimension for each new one */
    oracle_range ranges[ORACLE_MAX_NDIM]; /* for each of the base's dimensions */
    const char *obstacle;                 /* why no view may be able to describe it, or NULL */
} oracle_selection;

/* A selection starts as the whole of a valid view. One of the next three then narrows it, or
 * returns the flaw in its arguments. */
void oracle_select_all(oracle_selection *s, const oracle_view *base);
oracle_flaw oracle_slice(oracle_selection *s, int64_t dim, int64_t start, int64_t stop,
                         int64_t step);
oracle_flaw oracle_index(oracle_selection *s, int64_t dim, int64_t index);
oracle_flaw oracle_transpose(oracle_selection *s, const int64_t *axes);

/* The selection's shape and len, as a packed view that borrows `shape`. */
oracle_view oracle_selected_shape(const oracle_selection *s, int64_t shape[ORACLE_MAX_NDIM]);

void oracle_base_index(const oracle_selection *s, const int64_t *index, int64_t *base_index);

/* `to` is the shape and itemsize asked for. */
oracle_flaw oracle_cast_flaw(const oracle_view *base, const oracle_view *to);

#endif
