/* A vector spells out only the bytes that matter. The scene's `expected` memory is where the oracle
 * works, and `actual` keeps the state before the call. */
#include "vectors.h"

#include "case/formats.h"

#include <string.h>

enum { READ_FILL = 0xdd, WRITTEN_FILL = 0xee, LONGEST_GAP_IN_A_PIECE = 5 };

json_t *json_address(oracle_address at) {
    return json_pack("[II]", (json_int_t)at.block, (json_int_t)at.offset);
}

json_t *json_numbers(const int64_t *values, int count) {
    json_t *array = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(array, json_integer(values[i]));
    return array;
}

json_t *json_hex(const unsigned char *bytes, int64_t size) {
    TEXT hex = bk_allocate((size_t)size + 1, 2);
    for (int64_t i = 0; i < 2 * size; i++)
        hex[i] = "0123456789abcdef"[bytes[i / 2] >> (i % 2 ? 0 : 4) & 15];
    return json_string(hex);
}

static int fill_of(const bk_block *block) {
    return block->owner->is_written ? WRITTEN_FILL : READ_FILL;
}

static void copy_spans(const oracle_memory *to, const oracle_memory *from) {
    for (size_t i = 0; i < to->span_count; i++)
        memcpy(to->spans[i].bytes, from->spans[i].bytes, (size_t)to->spans[i].size);
}

/* Lists [ADDRESS, HEX] for each stretch in which the expected memory differs from the actual. */
static json_t *list_differences(const bk_scene *scene) {
    json_t *pieces = json_array();
    for (size_t i = 0; i < scene->expected.span_count; i++) {
        const oracle_span *span = &scene->expected.spans[i];
        const unsigned char *before = scene->actual.spans[i].bytes;
        for (int64_t start = 0, end; start < span->size; start = end) {
            end = start + 1;
            if (span->bytes[start] == before[start])
                continue;
            for (int64_t at = end; at < span->size && at - end <= LONGEST_GAP_IN_A_PIECE; at++)
                end = span->bytes[at] != before[at] ? at + 1 : end;
            const oracle_address first = {span->start.block, span->start.offset + start};
            json_array_append_new(pieces, json_pack("[oo]", json_address(first),
                                                    json_hex(span->bytes + start, end - start)));
        }
    }
    return pieces;
}

json_t *take_writes(const bk_scene *scene) {
    json_t *writes = list_differences(scene);
    copy_spans(&scene->expected, &scene->actual);
    return writes;
}

static bool is_read(const bk_scene *scene, const bk_side *side) {
    return side->name && !scene->flaw && (!side->is_written || bk_uses(scene->c, BK_USES_DATA));
}

static json_t *place_items(const bk_scene *scene) {
    enum { SIDES = 3 };
    const bk_side *const sides[SIDES] = {&scene->src, &scene->dst, &scene->bytes};
    unsigned char *items[SIDES] = {0};
    for (size_t i = 0; i < SIDES; i++) {
        if (!is_read(scene, sides[i]))
            continue;
        items[i] = bk_allocate((size_t)sides[i]->model.len + 1, 1);
        if (bk_uses(scene->c, BK_USES_DATA))
            bk_copy_data(items[i], sides[i]->spec, 0, sides[i]->model.len);
        else
            oracle_gather(&scene->expected, &sides[i]->model, 'C', items[i]);
    }
    for (size_t i = 0; i < scene->actual.span_count; i++) {
        const oracle_span *span = &scene->actual.spans[i];
        memset(span->bytes, fill_of(&scene->blocks[span->start.block]), (size_t)span->size);
    }
    copy_spans(&scene->expected, &scene->actual);
    for (size_t i = 0; i < SIDES; i++) {
        if (items[i])
            oracle_scatter(&scene->expected, &sides[i]->model, 'C', items[i]);
        free(items[i]);
    }
    json_t *data = list_differences(scene);
    copy_spans(&scene->actual, &scene->expected);
    return data;
}

static void set_unless_empty(json_t *object, const char *key, json_t *array) {
    if (json_array_size(array))
        json_object_set(object, key, array);
    json_decref(array);
}

json_t *prepare_memory(const bk_scene *scene) {
    const bool has_contents =
        bk_uses(scene->c, BK_USES_CONTENTS) && scene->c->op != BK_VALIDATE_BOUNDS;
    json_t *blocks = json_array(), *pointers = json_array();
    for (const bk_block *b = scene->blocks; b < scene->blocks + scene->block_count; b++) {
        json_t *block = json_pack("{sI}", "size", (json_int_t)b->size);
        const uintptr_t misalign = (uintptr_t)b->base % BK_ALIGNMENT;
        if (misalign)
            json_object_set_new(block, "misalign", json_integer((json_int_t)misalign));
        if (has_contents)
            json_object_set_new(block, "fill", json_integer(fill_of(b)));
        json_array_append_new(blocks, block);
    }
    for (size_t i = 0; i < scene->expected.link_count; i++) {
        const oracle_link *link = &scene->expected.links[i];
        json_array_append_new(
            pointers, json_pack("[oo]", json_address(link->slot), json_address(link->target)));
    }
    json_t *memory = json_pack("{so}", "blocks", blocks);
    set_unless_empty(memory, "data", has_contents ? place_items(scene) : NULL);
    set_unless_empty(memory, "pointers", pointers);
    return memory;
}
