/* A map of a scene's memory: each block, with its items, pointers and gaps by offset. */
#include "report/describe.h"

#include <stdlib.h>

enum { MAPPED_ITEMS = 32, MAPPED_BLOCKS = 12 };

typedef struct entry {
    oracle_address at;
    int64_t size;
    const bk_side *side; /* NULL for a pointer */
    int64_t rank;        /* of the item, or of the link */
} entry;

typedef struct map {
    entry entries[(BK_MAX_VIEWS + 1) * MAPPED_ITEMS];
    size_t count;
    bool complete;
} map;

static void add_items(map *m, const bk_scene *scene, const bk_side *side) {
    if (!side->name)
        return;
    const int64_t count = oracle_item_count(&side->model);
    m->complete &= count <= MAPPED_ITEMS;
    for (int64_t rank = 0; rank < bk_min(count, MAPPED_ITEMS); rank++)
        m->entries[m->count++] = (entry){oracle_item_at(&scene->actual, &side->model, 'C', rank),
                                         oracle_itemsize(&side->model), side, rank};
}

static void add_pointers(map *m, const bk_scene *scene) {
    const int64_t count = (int64_t)scene->actual.link_count;
    m->complete &= count <= MAPPED_ITEMS;
    for (int64_t rank = 0; rank < bk_min(count, MAPPED_ITEMS); rank++)
        m->entries[m->count++] =
            (entry){scene->actual.links[rank].slot, sizeof(void *), NULL, rank};
}

static int compare_entries(const void *a, const void *b) {
    const entry *left = a, *right = b;
    const int order = oracle_compare_addresses(left->at, right->at);
    if (order || left->side != right->side)
        return order ? order : left->side < right->side ? -1 : 1;
    return (left->rank > right->rank) - (left->rank < right->rank);
}

static void write_entry(FILE *out, const bk_scene *scene, const entry *e) {
    fprintf(out, "    %6" PRId64 "  ", e->at.offset);
    if (!e->side) {
        fputs("pointer to ", out);
        bk_write_address(out, scene, scene->actual.links[e->rank].target);
    } else {
        fprintf(out, "%s ", e->side->name);
        bk_write_index(out, &e->side->model, 'C', e->rank);
        if (bk_uses(scene->c, BK_USES_CONTENTS)) {
            fputs("  ", out);
            bk_write_bytes(out, bk_real_address(scene, e->at), e->size);
        }
    }
    fputc('\n', out);
}

static void write_gap(FILE *out, int64_t start, int64_t end) {
    if (start < end)
        fprintf(out, "    %6" PRId64 "  gap of %" PRId64 "\n", start, end - start);
}

static void write_block(FILE *out, const bk_scene *scene, const map *m, int64_t index) {
    const bk_block *block = &scene->blocks[index];
    fputs("  ", out);
    bk_write_block_name(out, scene, index);
    fprintf(out, ": %" PRId64 " byte%s%s", block->size, block->size == 1 ? "" : "s",
            block->sparse ? ", sparse" : "");
    if (block->owner == &scene->bytes) {
        if (!block->sparse && block->size > 0) {
            fputs("  ", out);
            bk_write_bytes(out, block->base, block->size);
        }
        fputc('\n', out);
        return;
    }
    fputc('\n', out);
    int64_t covered = 0;
    for (const entry *e = m->entries; e < m->entries + m->count; e++) {
        if (e->at.block != index)
            continue;
        if (m->complete)
            write_gap(out, covered, e->at.offset);
        write_entry(out, scene, e);
        covered = bk_max(covered, e->at.offset + e->size);
    }
    if (m->complete)
        write_gap(out, covered, block->size);
}

static void write_buf(FILE *out, const bk_scene *scene, const bk_side *side) {
    if (!side->name)
        return;
    fprintf(out, "  %s.buf is ", side->name);
    bk_write_address(out, scene, side->model.buf);
    fputc('\n', out);
}

void bk_write_map(FILE *out, const bk_scene *scene) {
    map m = {.complete = !scene->flaw};
    for (int side = 0; side < BK_MAX_VIEWS && !scene->flaw; side++)
        add_items(&m, scene, &scene->sides[side]);
    add_pointers(&m, scene);
    qsort(m.entries, m.count, sizeof *m.entries, compare_entries);
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        write_buf(out, scene, &scene->sides[side]);
    for (int64_t index = 0; index < bk_min(scene->block_count, MAPPED_BLOCKS); index++)
        write_block(out, scene, &m, index);
    if (scene->block_count > MAPPED_BLOCKS)
        fprintf(out, "  and %" PRId64 " more blocks\n", scene->block_count - MAPPED_BLOCKS);
    if (!m.complete && !scene->flaw)
        fprintf(out, "  (only the first %d items and pointers are shown)\n", MAPPED_ITEMS);
}
