#include "case/one_table.h"
#include "emit/emit.h"

static void emit_level_name(const bk_emitter *e, const bk_side *side, int level) {
    bk_write_level_name(e->out, e->scene, side, level);
}

/* With `is_row`, the block is the first of several that a loop over `row` makes. */
static void emit_allocation(bk_emitter *e, const bk_block *block, const char *first, bool is_row) {
    const bool is_anywhere = block->page_offset == BK_ANYWHERE;
    const int64_t start = bk_max(block->page_offset, 0) + block->lead % BK_ALIGNMENT;
    char offset[64];
    if (is_row && !is_anywhere)
        snprintf(offset, sizeof offset, "(%" PRId64 " + row * %d) %% %d", start, BK_ROW_SHIFT,
                 BK_PAGE);
    else
        snprintf(offset, sizeof offset, "%" PRId64, start);
    e->helpers |= block->sparse ? BK_HELPER_SPARSE : block->room ? BK_HELPER_ROOM : BK_HELPER_BLOCK;
    if (bk_needs_sanitizers(e->verdict->outcome) &&
        (block->sparse || start || is_row || !block->size))
        e->helpers |= BK_HELPER_FENCE;
    if (block->sparse)
        fprintf(e->out, " = sparse_block(%" PRId64 ", %s);\n", block->size, offset);
    else if (block->room)
        fprintf(e->out, " = reused_block(%d, %" PRId64 ", %s, %s);\n",
                bk_room_of(e->scene->stage, block), block->size, offset, first);
    else
        fprintf(e->out, " = block(%" PRId64 ", %d, %s, %s);\n", block->size,
                is_anywhere ? BK_ALIGNMENT : BK_PAGE, offset, first);
}

static void emit_gaps(const bk_emitter *e, const bk_block *block, const char *subscript) {
    if (!block->gaps)
        return;
    fprintf(e->out, "%s    memset(", *subscript ? "    " : "");
    emit_level_name(e, block->owner, block->level);
    fprintf(e->out, "%s, 0x%02x, %" PRId64 ");\n", subscript, (unsigned)block->gaps->gaps,
            block->size);
}

static void emit_backing(bk_emitter *e, int64_t index, const char *subscript, const char *first) {
    const bk_block *block = &e->scene->blocks[index];
    const oracle_memory *memory = &e->scene->actual;
    for (size_t i = 0; block->sparse && i < memory->span_count; i++) {
        const oracle_span *span = &memory->spans[i];
        if (span->start.block != index)
            continue;
        e->helpers |= BK_HELPER_BACK;
        fprintf(e->out, "%s    back(", *subscript ? "    " : "");
        emit_level_name(e, block->owner, block->level);
        fprintf(e->out, "%s, %" PRId64 ", %" PRId64 ", %s);\n", subscript, span->start.offset,
                span->start.offset + span->size, first);
    }
    if (block->sparse && (e->helpers & BK_HELPER_FENCE)) {
        fprintf(e->out, "%s    fence(", *subscript ? "    " : "");
        emit_level_name(e, block->owner, block->level);
        fprintf(e->out, "%s, %" PRId64 ");\n", subscript, block->size);
    }
}

static void emit_level(bk_emitter *e, const bk_side *side, int level) {
    const bk_placement *placement = &side->placements[level];
    const int64_t rows = side->geometry.levels[level].rows, index = placement->first_row.block;
    if ((rows == 0 && !placement->one_block) || e->scene->blocks[index].owner != side)
        return;
    const bk_block *block = &e->scene->blocks[index];
    char first[64];
    if (placement->one_block || rows == 1) {
        snprintf(first, sizeof first, "0x%02" PRIx64, (uint64_t)block->first);
        fputs("    unsigned char *", e->out);
        emit_level_name(e, side, level);
        emit_allocation(e, block, first, false);
        emit_gaps(e, block, "");
        emit_backing(e, index, "", first);
        return;
    }
    snprintf(first, sizeof first, "0x%02" PRIx64 " + row * %" PRId64, (uint64_t)block->first,
             block->size);
    fputs("    static unsigned char *", e->out);
    emit_level_name(e, side, level);
    fprintf(e->out,
            "[%" PRId64 "];\n    for (ptrdiff_t row = 0; row < %" PRId64 "; row++) {\n        ",
            rows, rows);
    emit_level_name(e, side, level);
    fputs("[row]", e->out);
    emit_allocation(e, block, first, true);
    emit_gaps(e, block, "[row]");
    emit_backing(e, index, "[row]", first);
    fputs("    }\n", e->out);
}

/* The address `offset` into the row that the expression `row` numbers. */
static void emit_row(const bk_emitter *e, const bk_side *side, int index, const char *row,
                     int64_t offset) {
    const bk_level *level = &side->geometry.levels[index];
    const bk_placement *placement = &side->placements[index];
    emit_level_name(e, side, index);
    if (level->rows > 1 && placement->one_block)
        fprintf(e->out, " + (%s) * %" PRId64, row, level->size);
    else if (level->rows > 1)
        fprintf(e->out, "[%s]", row);
    if (placement->first_row.offset + offset)
        fprintf(e->out, " + %" PRId64, placement->first_row.offset + offset);
}

static void emit_loop(const bk_emitter *e, int *depth, const char *variable, int64_t count) {
    fprintf(e->out, "%*sfor (ptrdiff_t %s = 0; %s < %" PRId64 "; %s++)\n", 4 * ++*depth, "",
            variable, variable, count, variable);
}

static void emit_links(bk_emitter *e, const bk_side *side, int index) {
    const bk_geometry *geometry = &side->geometry;
    const bk_level *level = &geometry->levels[index], *next = level + 1;
    if (next->rows == 0)
        return;
    e->helpers |= BK_HELPER_POINT;
    char counter[48];
    snprintf(counter, sizeof counter, "next_%s_row%d", side->name, index + 1);
    if (next->rows > 1)
        fprintf(e->out, "    ptrdiff_t %s = 0;\n", counter);
    int depth = 0;
    if (level->rows > 1)
        emit_loop(e, &depth, "row", level->rows);
    for (int dim = level->first_dim; dim < level->end_dim; dim++) {
        char variable[16];
        snprintf(variable, sizeof variable, "i%d", dim);
        if (geometry->extents[dim] > 1)
            emit_loop(e, &depth, variable, geometry->extents[dim]);
    }
    fprintf(e->out, "%*spoint(", 4 * (depth + 1), "");
    emit_row(e, side, index, "row", level->origin);
    for (int dim = level->first_dim; dim < level->end_dim; dim++) {
        if (geometry->extents[dim] > 1)
            fprintf(e->out, " + i%d * %" PRId64, dim, geometry->strides[dim]);
    }
    fputs(", ", e->out);
    const bk_row_order order =
        next->is_table || next->rows == 1 ? BK_RISING : side->spec->row_order;
    char step[96];
    if (order == BK_RISING)
        snprintf(step, sizeof step, "%s++", counter);
    else
        snprintf(step, sizeof step, "%s_row(%s++, %" PRId64 ")", bk_row_order_names[order], counter,
                 next->rows);
    e->helpers |= order == BK_RISING ? 0 : BK_HELPER_ROW_ORDER;
    emit_row(e, side, index + 1, step, next->origin - side->spec->suboffsets[level->end_dim - 1]);
    fputs(");\n", e->out);
}

static void emit_one_table(bk_emitter *e) {
    const bk_row_order order = e->scene->c->src.row_order;
    bk_one_table table;
    bk_measure_one_table(&table, e->scene->c);
    e->helpers |= BK_HELPER_POINT | (order == BK_RISING ? 0 : BK_HELPER_ROW_ORDER);
    char row[64] = "slot";
    if (order != BK_RISING)
        snprintf(row, sizeof row, "%s_row(slot, %" PRId64 ")", bk_row_order_names[order],
                 table.slots);
    fprintf(e->out,
            "    for (ptrdiff_t slot = 0; slot < %" PRId64 "; slot++)\n"
            "        point(src_table + slot * %d, data + %s * %" PRId64 " + %" PRId64 ");\n",
            table.slots, BK_SLOT, row, table.row_size, table.lead);
}

static void emit_view(bk_emitter *e, const bk_side *side) {
    const bk_view *view = side->spec;
    const struct {
        const char *field;
        bool present;
        const int64_t *values;
    } fields[] = {{"format", view->has_format, NULL},
                  {"shape", view->has_shape, view->shape},
                  {"strides", view->has_strides, view->strides},
                  {"suboffsets", view->has_suboffsets, view->suboffsets}};
    char names[BK_COUNT(fields)][32], len[32], itemsize[32];
    for (size_t i = 0; i < BK_COUNT(fields); i++) {
        bk_variable_name(names[i], sizeof names[i], side->name, fields[i].field);
        if (!fields[i].present)
            snprintf(names[i], sizeof names[i], "NULL");
        else if (fields[i].values)
            bk_emit_numbers(e, names[i], fields[i].values, bk_array_length(view));
        else
            bk_emit_format(e, names[i], view);
    }
    fprintf(e->out, "    bc_view %s%s = {.buf = ", e->scene->stage ? "new_" : "", side->name);
    bk_write_address(e->out, e->scene, side->model.buf);
    fprintf(e->out,
            ", .obj = NULL, .len = %s, .itemsize = %s,\n"
            "                   .readonly = %d, .ndim = %d, .format = %s, .shape = %s,\n"
            "                   .strides = %s, .suboffsets = %s, .internal = NULL};\n",
            bk_number_literal(len, view->len), bk_number_literal(itemsize, view->itemsize),
            view->readonly, view->ndim, names[0], names[1], names[2], names[3]);
    if (e->scene->stage) {
        bk_share_argument(e, "bc_view", side->name, 0);
        fprintf(e->out, "    %s = new_%s;\n", side->name, side->name);
    }
}

static void emit_side(bk_emitter *e, const bk_side *side) {
    if (!side->name)
        return;
    for (int level = 0; level < side->geometry.level_count; level++)
        emit_level(e, side, level);
    const bool shares_table = e->scene->c->shares_table;
    if (shares_table && side == &e->scene->src)
        emit_one_table(e);
    for (int level = 0; !shares_table && level + 1 < side->geometry.level_count; level++)
        emit_links(e, side, level);
    if (side != &e->scene->bytes)
        emit_view(e, side);
    fputc('\n', e->out);
}

void bk_emit_scene(bk_emitter *e) {
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        emit_side(e, &e->scene->sides[side]);
    emit_side(e, &e->scene->bytes);
    bk_emit_contents(e, BK_DESTINATION);
    bk_emit_contents(e, BK_SOURCE);
}
