/* The memory that a view's tuple implies, before any of it is allocated.
 *
 *     shape (2, 3), strides (8, -2), suboffsets (4, -1), itemsize 2
 *
 *     level 0: 1 row of 16 bytes     [ptr][ptr]
 *     level 1: 2 rows of 6 bytes     ccbbaa        origin 4; each pointer is origin - 4
 *
 * A row holds its elements and the place that its pointer points to, and not a byte more. */
#ifndef BK_GEOMETRY_H
#define BK_GEOMETRY_H

#include "case/case.h"

/* The limits on a case, which docs/cases.md states. */
#define BK_MAX_ITEMS ((int64_t)1 << 24)
#define BK_MAX_BYTES ((int64_t)1 << 28)
#define BK_MAX_ROWS ((int64_t)1 << 17)
#define BK_MAX_SPAN ((int64_t)1 << (sizeof(void *) > 4 ? 40 : 28))
#define BK_MAX_CLUSTERS 1024

typedef struct bk_level {
    int first_dim, end_dim;
    bool is_table;
    int64_t rows, elements; /* elements in each row */
    int64_t size, origin;   /* of a row, and where its index 0 lies */
    int64_t low;            /* where its lowest element lies */

    /* A sparse row is mostly address space. Dimensions whose stride is beyond `cluster_stride`
     * repeat a cluster of `cluster_size` bytes, and only those are backed. */
    bool sparse;
    int64_t cluster_stride, cluster_size, clusters;
} bk_level;

typedef struct bk_geometry {
    int level_count;
    int64_t pointers, span, backed_bytes; /* in all */
    int64_t dense_bytes; /* what would be backed if a block of both sides were never sparse */
    int64_t extents[BK_MAX_DIMS], strides[BK_MAX_DIMS];
    bk_level levels[BK_MAX_DIMS + 1];
} bk_geometry;

/* Returns why the view's memory cannot be made, or NULL. An invalid view gets the memory of the
 * nearest valid one, so that code which fails to refuse it is told so instead of crashing. */
const char *bk_measure(bk_geometry *geometry, const bk_case *c, const bk_view *view);

static inline const bk_level *bk_data_level(const bk_geometry *geometry) {
    return &geometry->levels[geometry->level_count - 1];
}

/* The bytes of all rows of items, laid end to end. 0 if the view cannot be made. */
int64_t bk_data_size(const bk_case *c, const bk_view *view);

/* Whether the one block of two overlapping sides is mostly address space. */
bool bk_shares_sparse_block(const bk_case *c);

#endif
