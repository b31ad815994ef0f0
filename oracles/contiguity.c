#include "oracle.h"

enum { LISTED_ITEMS = 256 };

static bool is_in_place(const oracle_view *view, char order, int64_t rank) {
    const oracle_address at = oracle_item_at(NULL, view, order, rank);
    return at.offset == view->buf.offset + rank * oracle_itemsize(view);
}

/* Lists the addresses in order: each item must start where the last one ended. The list of a vast
 * view is cut short, but keeps the first step along each dimension, which all others repeat. */
static bool items_follow_each_other(const oracle_view *view, char order) {
    const int64_t count = oracle_item_count(view);
    for (int64_t rank = 0; rank < count && rank < LISTED_ITEMS; rank++) {
        if (!is_in_place(view, order, rank))
            return false;
    }
    for (int dim = 0; count > LISTED_ITEMS && dim < oracle_ndim(view); dim++) {
        if (oracle_extent(view, dim) > 1 &&
            !is_in_place(view, order, oracle_rank_of_first_step(view, order, dim)))
            return false;
    }
    return true;
}

oracle_answer oracle_is_contiguous(const oracle_view *view, char order) {
    if (oracle_is_indirect(view))
        return ORACLE_NO;
    const bool in_c = (order == 'C' || order == 'A') && items_follow_each_other(view, 'C');
    const bool in_f = (order == 'F' || order == 'A') && items_follow_each_other(view, 'F');
    if (!in_c && !in_f)
        return ORACLE_NO;
    /* Suboffsets that are all negative may be ignored, or taken to rule contiguity out. */
    return view->suboffsets ? ORACLE_EITHER : ORACLE_YES;
}

const char *oracle_copy_orders(const oracle_view *view, char order) {
    if (order != 'A')
        return order == 'F' ? "F" : "C";
    const oracle_answer fortran = oracle_is_contiguous(view, 'F');
    if (fortran == ORACLE_NO || oracle_is_contiguous(view, 'C') != ORACLE_NO)
        return "C";
    return fortran == ORACLE_YES ? "F" : "CF";
}

bool oracle_packed_stride(const oracle_view *view, char order, int dim, int64_t *stride) {
    if (view->len == 0 || oracle_extent(view, dim) == 1)
        return false;
    *stride = oracle_rank_of_first_step(view, order, dim) * oracle_itemsize(view);
    return true;
}
