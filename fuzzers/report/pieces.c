#include "report/describe.h"

#include <string.h>

enum { SHOWN_BYTES = 16 };

void bk_variable_name(char *buffer, size_t size, const char *owner, const char *name) {
    snprintf(buffer, size, "%s%s%s", owner ? owner : "", owner && name ? "_" : "",
             name ? name : "");
}

void bk_write_level_name(FILE *out, const bk_scene *scene, const bk_side *side, int level) {
    if (side == &scene->bytes)
        fputs(side->name, out);
    else if (side->geometry.levels[level].is_table)
        fprintf(out, level ? "%s_table%d" : "%s_table", side->name, level + 1);
    else if (scene->c->overlaps)
        fputs("data", out);
    else
        fprintf(out, "%s_data", side->name);
}

void bk_write_block_name(FILE *out, const bk_scene *scene, int64_t index) {
    const bk_block *block = &scene->blocks[index];
    const bk_side *side = block->owner;
    bk_write_level_name(out, scene, side, block->level);
    if (!side->placements[block->level].one_block && side->geometry.levels[block->level].rows > 1)
        fprintf(out, "[%" PRId64 "]", block->row);
}

void bk_write_address(FILE *out, const bk_scene *scene, oracle_address at) {
    bk_write_block_name(out, scene, at.block);
    if (at.offset != 0)
        fprintf(out, " %c %" PRId64, at.offset < 0 ? '-' : '+', bk_abs(at.offset));
}

void bk_write_pointer(FILE *out, const bk_scene *scene, uintptr_t pointer, oracle_address right) {
    enum { NEARBY = 16 };
    for (int64_t slack = 0; slack <= NEARBY; slack += NEARBY) {
        for (int64_t block = 0; block < scene->block_count; block++) {
            const int64_t offset = (ptrdiff_t)(pointer - (uintptr_t)scene->blocks[block].base);
            if (offset >= -slack && offset < scene->blocks[block].size + slack) {
                bk_write_address(out, scene, (oracle_address){block, offset});
                return;
            }
        }
    }
    if (pointer)
        fprintf(out, "%+td bytes from there, in none of the view's blocks",
                (ptrdiff_t)(pointer - (uintptr_t)bk_real_address(scene, right)));
    else
        fputs("NULL", out);
}

void bk_write_tuple(FILE *out, const int64_t *values, int count) {
    fputc('(', out);
    bk_write_numbers(out, values, count);
    fputc(')', out);
}

void bk_write_index(FILE *out, const oracle_view *view, char order, int64_t rank) {
    int64_t index[ORACLE_MAX_NDIM];
    oracle_index_at(view, order, rank, index);
    bk_write_tuple(out, index, oracle_ndim(view));
}

void bk_write_bytes(FILE *out, const unsigned char *bytes, int64_t size) {
    for (int64_t i = 0; i < bk_min(size, SHOWN_BYTES); i++)
        fprintf(out, i ? " %02x" : "%02x", bytes[i]);
    if (size > SHOWN_BYTES)
        fputs(" ...", out);
}

int64_t bk_write_difference(FILE *out, const unsigned char *expected, const unsigned char *actual,
                            int64_t size) {
    int64_t same = 0;
    while (same < size && expected[same] == actual[same])
        same++;
    const int64_t start = same - same % SHOWN_BYTES;
    if (start > 0)
        fprintf(out, "from its byte %" PRId64 ":\n", start);
    fputs("expected  ", out);
    bk_write_bytes(out, expected + start, size - start);
    fputs("\nactual    ", out);
    bk_write_bytes(out, actual + start, size - start);
    fputc('\n', out);
    return same;
}

/* Control characters from an implementation's output must not reach a terminal. */
void bk_write_indented(FILE *out, const char *text) {
    bool at_start = true;
    for (; *text; text++) {
        if (at_start && *text != '\n')
            fputs("  ", out);
        at_start = *text == '\n';
        fputc((unsigned char)*text < ' ' && !at_start && *text != '\t' ? '?' : *text, out);
    }
    if (!at_start)
        fputc('\n', out);
}
