#include "scene/scene.h"

#include "case/one_table.h"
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

typedef struct range {
    int64_t start, end;
} range;

/* The parts of a side's level that need memory, if its row starts at `offset`. Returns how many. */
static int64_t list_ranges(range *ranges, const bk_side *side, int index, int64_t offset) {
    const bk_level *level = &side->geometry.levels[index];
    if (!level->sparse) {
        *ranges = (range){offset, offset + level->size * level->rows};
        return ranges->end > ranges->start;
    }
    if (level->clusters == 0)
        return 0;
    int64_t *starts = list_offsets(&side->geometry, level, offset + level->low,
                                   level->cluster_stride, true, level->clusters);
    for (int64_t i = 0; i < level->clusters; i++)
        ranges[i] = (range){starts[i], starts[i] + level->cluster_size};
    bk_return_scratch(starts);
    return level->clusters;
}

static void back_ranges(bk_scene *scene, int64_t index, range *ranges, int64_t count) {
    const bk_block *block = &scene->blocks[index];
    qsort(ranges, (size_t)count, sizeof *ranges, compare_offsets);
    for (int64_t i = 0; i < count; i++)
        bk_block_page_bounds(block, &ranges[i].start, &ranges[i].end);
    for (int64_t i = 0; i < count;) {
        range merged = ranges[i];
        for (i++; i < count && ranges[i].start < merged.end; i++)
            merged.end = bk_max(merged.end, ranges[i].end);
        bk_block_back(block, merged.start, merged.end);
        add_span(scene, index, merged.start, merged.end);
    }
}

static void back_clusters(bk_scene *scene, int64_t index) {
    const bk_block *block = &scene->blocks[index];
    const bk_side *side = block->owner, *dst = &scene->dst;
    const bool is_shared = scene->c->overlaps && !side->geometry.levels[block->level].is_table;
    const int64_t start = is_shared ? side->placements[block->level].first_row.offset : 0;
    range *ranges = bk_take_scratch((size_t)2 * BK_MAX_CLUSTERS, sizeof *ranges);
    int64_t count = list_ranges(ranges, side, block->level, start);
    if (is_shared)
        count += list_ranges(ranges + count, dst, dst->geometry.level_count - 1,
                             start + scene->c->overlap);
    back_ranges(scene, index, ranges, count);
    bk_return_scratch(ranges);
}

int bk_room_of(const bk_stage *stage, const bk_block *block) {
    const bool is_upper = block->owner->is_written != stage->is_upside_down;
    return 2 * is_upper + block->owner->geometry.levels[block->level].is_table;
}

/* A room takes the first of its kind of block, unless that is one row of many. */
static unsigned char *find_room(bk_scene *scene, const bk_block *block) {
    const bk_side *side = block->owner;
    const bk_level *level = &side->geometry.levels[block->level];
    const int room = scene->stage ? bk_room_of(scene->stage, block) : 0;
    if (!scene->stage || block->sparse || (scene->taken_rooms >> room & 1) ||
        (level->rows > 1 && !side->placements[block->level].one_block))
        return NULL;
    scene->taken_rooms |= 1U << room;
    return bk_stage_room(scene->stage, room);
}

static void add_block(bk_scene *scene, bk_block block, int64_t misalign) {
    const int64_t index = scene->block_count++;
    const bk_contents *contents = &scene->c->contents[block.owner->is_written];
    if (contents->fills_gaps && !block.sparse &&
        !block.owner->geometry.levels[block.level].is_table)
        block.gaps = contents;
    block.room = find_room(scene, &block);
    bk_block_open(&block, misalign);
    scene->blocks[index] = block;
    if (block.sparse)
        back_clusters(scene, index);
    else
        add_span(scene, index, -block.lead, block.size + block.tail);
    if (block.gaps)
        memset(block.base, (int)block.gaps->gaps, (size_t)block.size);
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
    const int64_t start =
        (scene->c->page_offsets[BK_SOURCE] + side->spec->misalign - src_start) & (BK_PAGE - 1);
    const bk_block block = {.size =
                                src_start + bk_max(data_size(side), shift + data_size(&scene->dst)),
                            .first = scene->c->first_byte,
                            .page_offset = start - start % BK_ALIGNMENT,
                            .sparse = bk_shares_sparse_block(scene->c),
                            .owner = side,
                            .level = level};
    add_block(scene, block, start % BK_ALIGNMENT);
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
    const int64_t count = packed ? 1 : level->rows;
    for (; block.row < count; block.row++, block.first += block.size) {
        block.page_offset =
            level->is_table || count > BK_MAX_PLACED_ROWS
                ? BK_ANYWHERE
                : (scene->c->page_offsets[side->is_written] + block.row * BK_ROW_SHIFT) % BK_PAGE;
        add_block(scene, block, level->is_table ? 0 : side->spec->misalign);
    }
}

/* Emitted tests repeat these formulas. */
static int64_t row_of_pointer(bk_row_order order, int64_t rank, int64_t rows) {
    const int64_t middle = rows / 2;
    if (order == BK_REVERSED)
        return rows - 1 - rank;
    if (order == BK_ROTATED)
        return (rank + 1) % rows;
    return order == BK_SWAPPED && rows > 1 ? rank + (rank == middle - 1) - (rank == middle) : rank;
}

/* The source makes the table and the rows, and the destination finds its slots there. */
static void place_one_table(bk_scene *scene) {
    bk_one_table table;
    bk_measure_one_table(&table, scene->c);
    const int64_t first = scene->block_count;
    for (int side = 0; side < 2; side++) {
        bk_placement *placements = scene->sides[side].placements;
        placements[0] = (bk_placement){{first, table.first_slots[side] * BK_SLOT}, true};
        placements[1] = (bk_placement){{first + 1, 0}, true};
    }
    add_block(scene,
              (bk_block){.size = table.slots * BK_SLOT,
                         .first = TABLE_PATTERN,
                         .page_offset = BK_ANYWHERE,
                         .owner = &scene->src},
              0);
    add_block(scene,
              (bk_block){.size = table.slots * table.row_size,
                         .first = scene->c->first_byte,
                         .page_offset = scene->c->page_offsets[BK_SOURCE],
                         .owner = &scene->src,
                         .level = 1},
              scene->c->src.misalign);
    for (int64_t slot = 0; slot < table.slots; slot++) {
        const int64_t row = row_of_pointer(scene->c->src.row_order, slot, table.slots);
        const oracle_link link = {{first, slot * BK_SLOT},
                                  {first + 1, row * table.row_size + table.lead}};
        const void *pointer = bk_real_address(scene, link.target);
        memcpy(bk_real_address(scene, link.slot), &pointer, sizeof pointer);
        scene->actual.links[scene->actual.link_count++] = link;
    }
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
    const bk_row_order order = next->is_table ? BK_RISING : side->spec->row_order;
    bool is_sorted = true;
    for (int64_t rank = 0; rank < count; rank++) {
        oracle_link link = {
            bk_row_address(side, index, rank / level->elements),
            bk_row_address(side, index + 1, row_of_pointer(order, rank % next->rows, next->rows))};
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
    const int own_levels = scene->c->shares_table ? 0 : side->geometry.level_count;
    for (int level = 0; level < own_levels; level++)
        place_level(scene, side, level);
    for (int level = 0; level + 1 < own_levels; level++)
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

/* The contiguous side is one long item. */
static void describe_bytes(bk_scene *scene) {
    const bk_case *c = scene->c;
    bk_view *spec = &scene->bytes_spec;
    memset(spec, 0, offsetof(bk_view, shape));
    spec->len = spec->itemsize = bk_largest_list(c);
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
    bk_one_table table;
    if (scene->c->shares_table && !bk_measure_one_table(&table, scene->c))
        links = table.slots;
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

const bk_side *bk_side_in_role(const bk_scene *scene, bk_role role) {
    return scene->sides[role].name ? &scene->sides[role] : &scene->bytes;
}

const oracle_view *bk_items_in_role(const bk_scene *scene, bk_role role) {
    return &scene->sides[scene->sides[role].name ? role : !role].model;
}

static void put_contents(const bk_scene *scene, bk_role role) {
    const bk_contents *contents = &scene->c->contents[role];
    if (!contents->is_set || bk_items_in_role(scene, role)->len == 0)
        return;
    const oracle_view *view = bk_items_in_role(scene, role);
    unsigned char *items = bk_take_scratch((size_t)view->len, 1);
    bk_list_contents(items, contents, oracle_item_count(view), oracle_itemsize(view),
                     scene->c->first_byte);
    bk_scatter(&scene->actual, &bk_side_in_role(scene, role)->model, 'C', items);
    bk_return_scratch(items);
}

bk_scene *bk_scene_open(const bk_case *c) {
    return bk_scene_open_on(c, NULL);
}

bk_scene *bk_scene_open_on(const bk_case *c, bk_stage *stage) {
    bk_scene *scene = bk_take_scratch(1, sizeof *scene);
    scene->c = c;
    scene->flaw = bk_case_flaw(c);
    scene->stage = stage;
    scene->taken_rooms = 0;
    scene->block_count = scene->pin_count = 0;
    for (int i = 0; i < BK_MAX_VIEWS; i++)
        describe_side(scene, &scene->sides[i], bk_has_side(c, i), bk_side_name(c, i), &c->views[i],
                      bk_is_written(c, i));
    describe_bytes(scene);
    make_room(scene);
    if (c->shares_table)
        place_one_table(scene);
    for (int i = 0; i < BK_MAX_VIEWS; i++)
        lay_out(scene, &scene->sides[i]);
    lay_out(scene, &scene->bytes);
    /* In a shared block the source has the last word. */
    put_contents(scene, BK_DESTINATION);
    put_contents(scene, BK_SOURCE);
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
