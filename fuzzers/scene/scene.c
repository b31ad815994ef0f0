#include "scene/scene.h"

#include "scene/arena.h"

#include <stdlib.h>
#include <string.h>

/* Where each kind of block starts counting, so that a small case shows whose bytes are whose. */
enum { DESTINATION_PATTERN = 0xa0, TABLE_PATTERN = 0x60 };

void *bk_real_address(const bk_scene *scene, oracle_address at) {
    return scene->blocks[at.block].base + at.offset;
}

oracle_address bk_row_address(const bk_side *side, int level, int64_t row) {
    const bk_placement *placement = &side->placements[level];
    oracle_address at = placement->first_row;
    if (placement->one_block)
        at.offset += row * side->geometry.levels[level].size;
    else
        at.block += row;
    return at;
}

static void add_span(bk_scene *scene, int64_t block, int64_t start, int64_t end) {
    oracle_memory *memory = &scene->actual;
    bk_block_fill(&scene->blocks[block], start, end);
    memory->spans[memory->span_count++] =
        (oracle_span){{block, start}, end - start, scene->blocks[block].base + start};
}

static int compare_offsets(const void *a, const void *b) {
    const int64_t left = *(const int64_t *)a, right = *(const int64_t *)b;
    return (left > right) - (left < right);
}

/* Lists from + index * stride for every index, over the level's dimensions with a stride beyond
 * `ignored`. With `rising` each stride counts as positive. */
static int64_t *list_offsets(const bk_geometry *geometry, const bk_level *level, int64_t from,
                             int64_t ignored, bool rising, int64_t total) {
    int64_t *offsets = bk_take_scratch((size_t)total, sizeof *offsets), count = 1;
    offsets[0] = from;
    for (int dim = level->end_dim - 1; dim >= level->first_dim; dim--) {
        const int64_t stride = geometry->strides[dim];
        if (bk_abs(stride) <= ignored)
            continue;
        for (int64_t i = count; i < count * geometry->extents[dim]; i++)
            offsets[i] = offsets[i - count] + (rising ? bk_abs(stride) : stride);
        count *= geometry->extents[dim];
    }
    return offsets;
}

static void back_clusters(bk_scene *scene, int64_t index, const bk_geometry *geometry,
                          const bk_level *level) {
    if (level->clusters == 0)
        return;
    const bk_block *block = &scene->blocks[index];
    int64_t *starts =
        list_offsets(geometry, level, level->low, level->cluster_stride, true, level->clusters);
    qsort(starts, (size_t)level->clusters, sizeof *starts, compare_offsets);
    for (int64_t i = 0; i < level->clusters;) {
        int64_t start = starts[i], end = start + level->cluster_size;
        bk_block_page_bounds(block, &start, &end);
        for (i++; i < level->clusters && starts[i] < end; i++) {
            int64_t next = starts[i];
            end = next + level->cluster_size;
            bk_block_page_bounds(block, &next, &end);
        }
        bk_block_back(block, start, end);
        add_span(scene, index, start, end);
    }
    bk_return_scratch(starts);
}

static void add_block(bk_scene *scene, bk_block block, int64_t misalign) {
    const int64_t index = scene->block_count++;
    bk_block_open(&block, misalign);
    scene->blocks[index] = block;
    const bk_geometry *geometry = &block.owner->geometry;
    if (block.sparse)
        back_clusters(scene, index, geometry, &geometry->levels[block.level]);
    else
        add_span(scene, index, -block.lead, block.size + block.tail);
}

static int64_t data_size(const bk_side *side) {
    const bk_level *level = bk_data_level(&side->geometry);
    return level->size * level->rows;
}

/* The source makes the block, and the destination finds its place in it. */
static void place_overlapping(bk_scene *scene, bk_side *side, int level) {
    const int64_t shift = scene->c->overlap, src_start = bk_max(-shift, 0);
    if (side == &scene->dst) {
        const bk_side *src = &scene->src;
        side->placements[level] = src->placements[src->geometry.level_count - 1];
        side->placements[level].first_row.offset += shift;
        return;
    }
    side->placements[level] = (bk_placement){{scene->block_count, src_start}, true};
    const bk_block block = {.size =
                                src_start + bk_max(data_size(side), shift + data_size(&scene->dst)),
                            .first = scene->c->first_byte,
                            .owner = side,
                            .level = level};
    add_block(scene, block, (side->spec->misalign - src_start) & (BK_ALIGNMENT - 1));
}

static void place_level(bk_scene *scene, bk_side *side, int index) {
    const bk_level *level = &side->geometry.levels[index];
    if (!level->is_table && scene->c->overlaps) {
        place_overlapping(scene, side, index);
        return;
    }
    const bool packed = !level->is_table && side->spec->rows == BK_ROWS_PACKED && level->rows > 0;
    side->placements[index] = (bk_placement){{scene->block_count, 0}, packed};
    bk_block block = {.size = packed ? data_size(side) : level->size,
                      .first = level->is_table    ? TABLE_PATTERN
                               : side->is_written ? scene->c->first_byte + DESTINATION_PATTERN
                                                  : scene->c->first_byte,
                      .sparse = level->sparse,
                      .owner = side,
                      .level = index};
    for (; block.row < (packed ? 1 : level->rows); block.row++, block.first += block.size)
        add_block(scene, block, level->is_table ? 0 : side->spec->misalign);
}

typedef struct ranked_link {
    oracle_link link;
    int64_t rank;
} ranked_link;

static int compare_links(const void *a, const void *b) {
    const ranked_link *left = a, *right = b;
    const int order = oracle_compare_addresses(left->link.slot, right->link.slot);
    return order ? order : compare_offsets(&left->rank, &right->rank);
}

/* Gives each element of each table the next row, in C order. Where elements share a slot, the last
 * one keeps it. */
static void link_level(bk_scene *scene, const bk_side *side, int index) {
    const bk_level *level = &side->geometry.levels[index], *next = level + 1;
    const int64_t count = level->rows * level->elements;
    if (count == 0)
        return;
    int64_t *slots =
        list_offsets(&side->geometry, level, level->origin, -1, false, level->elements);
    ranked_link *links = bk_take_scratch((size_t)count, sizeof *links);
    bool is_sorted = true;
    for (int64_t rank = 0; rank < count; rank++) {
        oracle_link link = {bk_row_address(side, index, rank / level->elements),
                            bk_row_address(side, index + 1, rank % next->rows)};
        link.slot.offset += slots[rank % level->elements];
        link.target.offset += next->origin - side->spec->suboffsets[level->end_dim - 1];
        const void *pointer = bk_real_address(scene, link.target);
        memcpy(bk_real_address(scene, link.slot), &pointer, sizeof pointer);
        links[rank] = (ranked_link){link, rank};
        is_sorted &= rank == 0 || compare_links(&links[rank - 1], &links[rank]) < 0;
    }
    if (!is_sorted)
        qsort(links, (size_t)count, sizeof *links, compare_links);
    oracle_memory *memory = &scene->actual;
    for (int64_t i = 0; i < count; i++) {
        if (i + 1 == count || oracle_compare_addresses(links[i].link.slot, links[i + 1].link.slot))
            memory->links[memory->link_count++] = links[i].link;
    }
    bk_return_scratch(links);
    bk_return_scratch(slots);
}

static void lay_out(bk_scene *scene, bk_side *side) {
    if (!side->name)
        return;
    for (int level = 0; level < side->geometry.level_count; level++)
        place_level(scene, side, level);
    for (int level = 0; level + 1 < side->geometry.level_count; level++)
        link_level(scene, side, level);
    side->model.buf = bk_row_address(side, 0, 0);
    side->model.buf.offset += side->geometry.levels[0].origin;
    if (side != &scene->bytes)
        bk_pin_view(scene, side);
}

static void describe_side(bk_scene *scene, bk_side *side, bool is_used, const char *name,
                          const bk_view *spec, bool is_written) {
    side->name = is_used && bk_uses(scene->c, BK_USES_MEMORY) ? name : NULL;
    side->spec = spec;
    side->is_written = is_written;
    if (!side->name)
        return;
    side->model = bk_model(spec);
    bk_measure(&side->geometry, scene->c, spec);
}

/* The contiguous side is one item as long as the len argument, within reason if that is invalid. */
static void describe_bytes(bk_scene *scene) {
    enum { MOST_FOR_AN_INVALID_CALL = 1 << 16 };
    const bk_case *c = scene->c;
    bk_view *spec = &scene->bytes_spec;
    memset(spec, 0, offsetof(bk_view, shape));
    const int64_t len = bk_max(bk_len_argument(c), 0);
    spec->len = spec->itemsize = scene->flaw ? bk_min(len, MOST_FOR_AN_INVALID_CALL) : len;
    spec->misalign = c->misalign;
    const bool is_written = bk_uses(c, BK_USES_SRC);
    describe_side(scene, &scene->bytes, bk_uses(c, BK_USES_BYTES), is_written ? "out" : "in", spec,
                  is_written);
}

static void make_room(bk_scene *scene) {
    int64_t blocks = 0, spans = 0, links = 0;
    for (int i = 0; i <= BK_MAX_VIEWS; i++) {
        const bk_side *side = i < BK_MAX_VIEWS ? &scene->sides[i] : &scene->bytes;
        const bk_geometry *geometry = &side->geometry;
        for (int k = 0; side->name && k < geometry->level_count; k++) {
            const bk_level *level = &geometry->levels[k];
            blocks += bk_max(level->rows, 1);
            spans += bk_max(level->rows, 1) * (level->sparse ? level->clusters : 1);
            links += level->is_table ? level->rows * level->elements : 0;
        }
    }
    scene->blocks = bk_take_scratch((size_t)blocks, sizeof *scene->blocks);
    scene->actual = (oracle_memory){.spans = bk_take_scratch((size_t)spans, sizeof(oracle_span)),
                                    .links = bk_take_scratch((size_t)links, sizeof(oracle_link))};
}

static void copy_for_oracle(bk_scene *scene) {
    const oracle_memory *actual = &scene->actual;
    size_t size = actual->span_count * sizeof *actual->spans;
    for (size_t i = 0; i < actual->span_count; i++)
        size += (size_t)actual->spans[i].size;
    scene->expected = *actual;
    scene->expected.spans = bk_take_scratch(size, 1);
    unsigned char *bytes = (unsigned char *)(scene->expected.spans + actual->span_count);
    for (size_t i = 0; i < actual->span_count; i++) {
        oracle_span span = actual->spans[i];
        span.bytes = memcpy(bytes, span.bytes, (size_t)span.size);
        scene->expected.spans[i] = span;
        bytes += span.size;
    }
}

bk_scene *bk_scene_open(const bk_case *c) {
    bk_scene *scene = bk_take_scratch(1, sizeof *scene);
    scene->c = c;
    scene->flaw = bk_case_flaw(c);
    scene->block_count = scene->pin_count = 0;
    for (int i = 0; i < BK_MAX_VIEWS; i++)
        describe_side(scene, &scene->sides[i], bk_has_side(c, i), bk_side_name(c, i), &c->views[i],
                      bk_is_written(c, i));
    describe_bytes(scene);
    make_room(scene);
    for (int i = 0; i < BK_MAX_VIEWS; i++)
        lay_out(scene, &scene->sides[i]);
    lay_out(scene, &scene->bytes);
    copy_for_oracle(scene);
    return scene;
}

void bk_scene_fence(const bk_scene *scene, bool closed) {
    for (int64_t i = 0; i < scene->block_count; i++)
        bk_block_fence(&scene->blocks[i], closed);
}

void bk_scene_close(bk_scene *scene) {
    for (int64_t i = 0; i < scene->block_count; i++)
        bk_block_close(&scene->blocks[i]);
    bk_release_pins(scene);
    bk_return_scratch(scene->blocks);
    bk_return_scratch(scene->actual.spans);
    bk_return_scratch(scene->actual.links);
    bk_return_scratch(scene->expected.spans);
    bk_return_scratch(scene);
}
