#include "case/one_table.h"

#include "case/geometry.h"

const char *bk_measure_one_table(bk_one_table *table, const bk_case *c) {
    if (bk_case_flaw(c) || c->overlap != 0 || c->dst.row_order != BK_RISING ||
        bk_abs(c->table_shift) > BK_MAX_ROWS)
        return "one_table is for a valid call with no overlap, and only src has a row_order";
    *table = (bk_one_table){.first_slots = {bk_max(-c->table_shift, 0), bk_max(c->table_shift, 0)}};
    int64_t reach = 0;
    for (int side = 0; side < 2; side++) {
        const bk_view *view = &c->views[side];
        bk_geometry geometry;
        if (bk_measure(&geometry, c, view) || view->len == 0 || geometry.level_count != 2 ||
            !bk_holds_pointers(view, 0) || view->rows == BK_ROWS_SHARED ||
            geometry.levels[0].sparse)
            return "one_table is for views that have items, and pointers in their first dimension "
                   "only";
        const bk_level *row = &geometry.levels[1];
        table->slots =
            bk_max(table->slots, table->first_slots[side] + geometry.levels[0].size / BK_SLOT);
        table->lead = bk_max(table->lead, row->origin - view->suboffsets[0]);
        reach = bk_max(reach, view->suboffsets[0] + row->size - row->origin);
    }
    table->row_size = table->lead + reach;
    return table->slots > BK_MAX_ROWS ||
                   bk_product(table->slots, table->row_size) > BK_MAX_BYTES / 4
               ? "the one table is over the limit of 131072 pointers, or its rows over 64 MiB"
               : NULL;
}
