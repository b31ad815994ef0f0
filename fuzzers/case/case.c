#include "case/case.h"

#include "case/operation.h"

#include <string.h>

const char *const bk_rows_names[BK_ROWS_COUNT] = {"apart", "packed", "shared"};
const char *const bk_row_order_names[BK_ROW_ORDER_COUNT] = {"rising", "reversed", "rotated",
                                                            "swapped"};
const char *const bk_bearing_names[BK_BEARING_COUNT] = {"anywhere", "above", "below"};
const int64_t bk_usual_page_offsets[BK_ROLE_COUNT] = {0, BK_PAGE / 2};

void bk_case_init(bk_case *c, bk_op op) {
    memset(c, 0, offsetof(bk_case, history.bytes));
    memcpy(c->page_offsets, bk_usual_page_offsets, sizeof c->page_offsets);
    c->op = op;
    c->order = 'C';
    c->first_byte = 1;
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        c->views[side].itemsize = c->views[side].len = 1;
}

const char *bk_side_name(const bk_case *c, int side) {
    static const char *const names[2][BK_MAX_VIEWS] = {{"src", "src2", "src3", "src4"},
                                                       {"dst", "dst2", "dst3", "dst4"}};
    const bool is_written = bk_is_written(c, side);
    return names[is_written][!bk_is_kernel(c) ? 0 : is_written ? side : side - c->kernel.writes];
}

const bk_view *bk_main_view(const bk_case *c) {
    return bk_uses(c, BK_USES_SRC) ? &c->src : &c->dst;
}

int64_t bk_len_argument(const bk_case *c) {
    return bk_wrapping_sum(bk_main_view(c)->len, c->len_error);
}

int64_t bk_largest_list(const bk_case *c) {
    enum { MOST_FOR_AN_INVALID_CALL = 1 << 16 };
    const int64_t len = bk_max(bk_len_argument(c), 0);
    return len > MOST_FOR_AN_INVALID_CALL && bk_case_flaw(c) ? MOST_FOR_AN_INVALID_CALL : len;
}

const bk_view *bk_view_in_role(const bk_case *c, bk_role role) {
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(c, side) && bk_is_written(c, side) == (role == BK_DESTINATION))
            return &c->views[side];
    }
    return NULL;
}

oracle_view bk_model(const bk_view *view) {
    return (oracle_view){.len = view->len,
                         .itemsize = view->itemsize,
                         .ndim = view->ndim,
                         .readonly = view->readonly,
                         .shape = view->has_shape ? view->shape : NULL,
                         .strides = view->has_strides ? view->strides : NULL,
                         .suboffsets = view->has_suboffsets ? view->suboffsets : NULL};
}

int bk_level_end(const bk_view *view, int first_dim) {
    for (int dim = first_dim; dim < bk_dims(view); dim++) {
        if (bk_holds_pointers(view, dim))
            return dim + 1;
    }
    return bk_dims(view);
}

int64_t bk_element_size(const bk_view *view, int level_end) {
    return level_end > 0 && bk_holds_pointers(view, level_end - 1) ? BK_SLOT : bk_itemsize(view);
}

int64_t bk_shape_len(const bk_view *view) {
    uint64_t len = (uint64_t)view->itemsize;
    for (int dim = 0; view->has_shape && dim < view->ndim; dim++)
        len *= (uint64_t)view->shape[dim];
    return (int64_t)len;
}

int64_t bk_step_count(const bk_view *view) {
    int64_t steps = 1;
    for (int dim = 0; dim < bk_dims(view); dim++)
        steps = bk_product(steps, bk_max(bk_abs(bk_extent(view, dim)), 1));
    return steps;
}

int64_t bk_longest_extent(const bk_view *view) {
    int64_t longest = 0;
    for (int dim = 0; dim < bk_dims(view); dim++)
        longest = bk_max(longest, bk_extent(view, dim));
    return longest;
}

void bk_pack_strides(bk_view *view, char order) {
    for (int first = 0, end; first < bk_dims(view); first = end) {
        end = bk_level_end(view, first);
        int64_t step = bk_abs(bk_element_size(view, end));
        for (int k = 0; k < end - first; k++) {
            const int dim = order == 'F' ? first + k : end - 1 - k;
            view->strides[dim] = step;
            step = bk_product(step, bk_max(bk_extent(view, dim), 1));
        }
    }
}

int64_t bk_item_alignment(const bk_view *view) {
    const int64_t size = bk_abs(view->itemsize);
    return size == 0 ? 1 : bk_min(size & -size, BK_ALIGNMENT);
}
