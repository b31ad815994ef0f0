#include "case/geometry.h"

#include "case/operation.h"

enum { NOMINAL_PAGE = 4096, ALWAYS_DENSE_BYTES = 1 << 17, TOKEN_BYTES = 16 };
enum { DENSE_SHARED_BYTES = 1 << 22 };

static int64_t travel(const bk_geometry *geometry, int dim) {
    return bk_product(bk_abs(geometry->strides[dim]), bk_max(geometry->extents[dim] - 1, 0));
}

/* Grows one cluster by every dimension that leaves less than a page between its copies. */
static void find_clusters(const bk_geometry *geometry, bk_level *level, int64_t element) {
    int64_t size = element, before;
    do {
        before = size;
        level->cluster_stride = bk_sum(size, NOMINAL_PAGE);
        level->clusters = 1;
        size = element;
        for (int dim = level->first_dim; dim < level->end_dim; dim++) {
            if (bk_abs(geometry->strides[dim]) <= level->cluster_stride)
                size = bk_sum(size, travel(geometry, dim));
            else
                level->clusters = bk_product(level->clusters, geometry->extents[dim]);
        }
    } while (size != before);
    level->cluster_size = size;
}

static const char *measure_row(const bk_geometry *geometry, const bk_view *view, bk_level *level) {
    int64_t below = 0, above = level->is_table ? BK_SLOT : bk_itemsize(view);
    level->elements = 1;
    for (int dim = level->first_dim; dim < level->end_dim; dim++) {
        // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): a level ends within the dimensions
        level->elements = bk_product(level->elements, geometry->extents[dim]);
        if (geometry->strides[dim] < 0)
            below = bk_sum(below, travel(geometry, dim));
        else
            above = bk_sum(above, travel(geometry, dim));
        /* The specification's own code loads these pointers directly. */
        if (level->is_table && level->rows > 0 && geometry->extents[dim] > 1 &&
            geometry->strides[dim] % (int64_t)sizeof(void *) != 0)
            return "strides up to an indirect dimension step through a table of pointers, so each "
                   "must be a multiple of a pointer's size";
    }
    if (level->elements == 0)
        below = above = 0;
    const int64_t suboffset = level->first_dim > 0 ? view->suboffsets[level->first_dim - 1] : 0;
    level->origin = bk_round_up(bk_max(below, suboffset), level->is_table ? BK_SLOT : 1);
    level->low = level->origin - below;
    level->size = bk_sum(level->origin, above);
    return NULL;
}

/* Returns the bytes that each row needs. */
static int64_t choose_backing(const bk_geometry *geometry, const bk_case *c, const bk_view *view,
                              bk_level *level) {
    level->sparse = false;
    const bool may_be_far = level->first_dim == 0 && level->size > DENSE_SHARED_BYTES;
    const bool shares_block =
        !level->is_table &&
        ((c->overlaps && !may_be_far) || (view->rows == BK_ROWS_PACKED && level->rows > 1));
    if (level->size <= ALWAYS_DENSE_BYTES || shares_block)
        return level->size;
    find_clusters(geometry, level, level->is_table ? BK_SLOT : bk_itemsize(view));
    if (level->elements == 0 || (!level->is_table && !bk_uses(c, BK_USES_CONTENTS)))
        level->clusters = 0;
    const int64_t backed =
        bk_product(level->clusters, bk_sum(level->cluster_size, (int64_t)2 * NOMINAL_PAGE));
    level->sparse = backed < level->size / 2 &&
                    bk_product(bk_max(level->clusters, 1), level->rows) <= BK_MAX_CLUSTERS;
    return level->sparse ? backed : level->size;
}

static const char *measure_valid(bk_geometry *geometry, const bk_case *c, const bk_view *view) {
    geometry->level_count = 0;
    geometry->pointers = geometry->span = geometry->backed_bytes = geometry->dense_bytes = 0;
    if (bk_uses(c, BK_USES_CONTENTS) && bk_step_count(view) > BK_MAX_ITEMS)
        return "the shape is over the limit of 16777216 items";
    if (bk_uses(c, BK_USES_CONTENTS) && view->len > BK_MAX_BYTES)
        return "len is over the limit of 256 MiB";
    int64_t step = bk_itemsize(view);
    for (int dim = bk_dims(view) - 1; dim >= 0; dim--) {
        geometry->extents[dim] = bk_extent(view, dim);
        geometry->strides[dim] = view->has_strides ? view->strides[dim] : step;
        step = bk_product(step, geometry->extents[dim]);
    }

    int64_t rows = 1;
    for (int first = 0;;) {
        bk_level *level = &geometry->levels[geometry->level_count++];
        const int end = bk_level_end(view, first);
        *level = (bk_level){.first_dim = first, .end_dim = end, .rows = rows};
        level->is_table = end > first && bk_holds_pointers(view, end - 1);
        const char *problem = measure_row(geometry, view, level);
        if (problem)
            return problem;
        const int64_t backed = choose_backing(geometry, c, view, level);
        geometry->backed_bytes = bk_sum(geometry->backed_bytes, bk_product(backed, rows));
        const int64_t dense = c->overlaps && !level->is_table ? level->size : backed;
        geometry->dense_bytes = bk_sum(geometry->dense_bytes, bk_product(dense, rows));
        geometry->span = bk_sum(geometry->span, bk_product(level->size, rows));
        if (!level->is_table)
            break;
        rows = bk_product(rows, level->elements);
        geometry->pointers = bk_sum(geometry->pointers, rows);
        rows = view->rows == BK_ROWS_SHARED ? bk_min(rows, 1) : rows;
        first = end;
    }
    if (geometry->pointers > BK_MAX_ROWS)
        return "the pointer tables are over the limit of 131072 pointers";
    if (geometry->span > BK_MAX_SPAN)
        return "the strides and suboffsets span more than the limit of 1 TiB (256 MiB on a 32-bit "
               "machine)";
    return geometry->backed_bytes > BK_MAX_BYTES ? "the memory is over the limit of 256 MiB" : NULL;
}

static void repair(bk_view *view) {
    view->ndim = bk_array_length(view);
    view->itemsize = bk_abs(view->itemsize);
    view->len = bk_abs(view->len);
    view->has_strides &= view->has_shape;
    view->has_suboffsets &= view->has_strides;
    for (int dim = 0; dim < view->ndim; dim++)
        view->shape[dim] = bk_abs(view->shape[dim]);
}

const char *bk_measure(bk_geometry *geometry, const bk_case *c, const bk_view *view) {
    const oracle_view model = bk_model(view);
    /* The generators go by the geometry, so it is the same on every machine. */
    if (oracle_view_flaw_within(&model, INT64_MAX) == ORACLE_VALID)
        return measure_valid(geometry, c, view);
    bk_view nearest = *view;
    repair(&nearest);
    if (measure_valid(geometry, c, &nearest) || geometry->dense_bytes > ALWAYS_DENSE_BYTES) {
        geometry->level_count = 1;
        geometry->pointers = 0;
        geometry->span = geometry->backed_bytes = geometry->dense_bytes = TOKEN_BYTES;
        geometry->levels[0] = (bk_level){.rows = 1, .elements = 1, .size = TOKEN_BYTES};
    }
    return NULL;
}

int64_t bk_data_size(const bk_case *c, const bk_view *view) {
    bk_geometry geometry;
    if (bk_measure(&geometry, c, view))
        return 0;
    return bk_data_level(&geometry)->size * bk_data_level(&geometry)->rows;
}

bool bk_shares_sparse_block(const bk_case *c) {
    int64_t largest = 0;
    for (int side = 0; side < 2 && c->overlaps; side++) {
        bk_geometry geometry;
        if (bk_measure(&geometry, c, &c->views[side]))
            return false;
        const bk_level *level = bk_data_level(&geometry);
        if (level->sparse)
            return true;
        largest = bk_max(largest, level->size * level->rows);
    }
    return bk_abs(c->overlap) > largest + DENSE_SHARED_BYTES;
}
