#include "emit/emit.h"

static void emit_level_name(const bk_emitter *e, const bk_side *side, int level) {
    bk_write_level_name(e->out, e->scene, side, level);
}

static void emit_allocation(bk_emitter *e, const bk_block *block, const char *first) {
    const int64_t misalign = block->lead % BK_ALIGNMENT;
    e->helpers |= block->sparse ? BK_HELPER_SPARSE : BK_HELPER_BLOCK;
    if (bk_needs_sanitizers(e->verdict->outcome) && (block->sparse || misalign || !block->size))
        e->helpers |= BK_HELPER_FENCE;
    if (block->sparse)
        fprintf(e->out, " = sparse_block(%" PRId64 ", %" PRId64 ");\n", block->size, misalign);
    else
        fprintf(e->out, " = block(%" PRId64 ", %" PRId64 ", %s);\n", block->size, misalign, first);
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
        emit_allocation(e, block, first);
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
    emit_allocation(e, block, first);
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
    char step[56];
    snprintf(step, sizeof step, "%s++", counter);
    emit_row(e, side, index + 1, step, next->origin - side->spec->suboffsets[level->end_dim - 1]);
    fputs(");\n", e->out);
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
    fprintf(e->out, "    bc_view %s = {.buf = ", side->name);
    bk_write_address(e->out, e->scene, side->model.buf);
    fprintf(e->out,
            ", .obj = NULL, .len = %s, .itemsize = %s,\n"
            "                   .readonly = %d, .ndim = %d, .format = %s, .shape = %s,\n"
            "                   .strides = %s, .suboffsets = %s, .internal = NULL};\n",
            bk_number_literal(len, view->len), bk_number_literal(itemsize, view->itemsize),
            view->readonly, view->ndim, names[0], names[1], names[2], names[3]);
}

static void emit_side(bk_emitter *e, const bk_side *side) {
    if (!side->name)
        return;
    for (int level = 0; level < side->geometry.level_count; level++)
        emit_level(e, side, level);
    for (int level = 0; level + 1 < side->geometry.level_count; level++)
        emit_links(e, side, level);
    if (side != &e->scene->bytes)
        emit_view(e, side);
    fputc('\n', e->out);
}

void bk_emit_scene(bk_emitter *e) {
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        emit_side(e, &e->scene->sides[side]);
    emit_side(e, &e->scene->bytes);
}
