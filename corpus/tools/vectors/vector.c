#include "vectors.h"

#include "targets/target.h"

#include <ctype.h>
#include <string.h>

enum { LARGEST_PLAIN_BLOCK = 1 << 20 };

#define TRAIT_SYMBOL(name, role, text) #name,
static const char *const view_symbols[] = {BK_VIEW_TRAITS(TRAIT_SYMBOL)};
static const char *const call_symbols[] = {BK_CALL_TRAITS(TRAIT_SYMBOL)};

/* BK_NEGATIVE_STRIDE is tagged negative_stride. */
static char *tag_of(const char *symbol) {
    char *tag = text("%s", symbol + strlen("BK_"));
    for (char *at = tag; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return tag;
}

static void add_tags(json_t *tags, const char *const *symbols, int count, uint64_t traits) {
    for (int i = 0; i < count; i++) {
        TEXT tag = traits & BK_BIT(i) ? tag_of(symbols[i]) : NULL;
        if (tag)
            json_array_append_new(tags, json_string(tag));
    }
}

static json_t *list_tags(const bk_case *c) {
    const bk_traits traits = bk_causes(bk_traits_of(c));
    json_t *tags = json_array();
    add_tags(tags, view_symbols, BK_VIEW_TRAIT_COUNT, traits.src | traits.dst);
    add_tags(tags, call_symbols, BK_CALL_TRAIT_COUNT, traits.call);
    return tags;
}

json_t *describe_tags(const json_t *used) {
    json_t *meanings = json_object();
    for (int i = 0; i < BK_VIEW_TRAIT_COUNT + BK_CALL_TRAIT_COUNT; i++) {
        const int call = i - BK_VIEW_TRAIT_COUNT;
        TEXT tag = tag_of(call < 0 ? view_symbols[i] : call_symbols[call]);
        if (json_object_get(used, tag))
            json_object_set_new(
                meanings, tag,
                json_string(call < 0 ? bk_view_trait_texts[i] : bk_call_trait_texts[call]));
    }
    return meanings;
}

/* Whatever would excuse an adapter from the case, a consumer can skip the vector by. */
static json_t *list_needs(const bk_scene *scene) {
    static const struct {
        const char *name;
        unsigned lack, promise;
    } needs[] = {{"suboffsets", BC_LACKS_SUBOFFSETS, 0},
                 {"negative_strides", BC_LACKS_NEGATIVE_STRIDES, 0},
                 {"unaligned", BC_LACKS_UNALIGNED, 0},
                 {"null_strides", BC_LACKS_NULL_STRIDES, 0},
                 {"extended_formats", BC_LACKS_EXTENDED_FORMATS, 0},
                 {"validation", 0, BC_PROMISES_VALIDATION},
                 {"overlap", 0, BC_PROMISES_OVERLAP},
                 {"format_rules", 0, BC_PROMISES_FORMAT_RULES}};
    json_t *names = json_array();
    for (size_t i = 0; i < BK_COUNT(needs); i++) {
        bk_abilities without = BK_ALL_ABILITIES;
        without.lacks |= needs[i].lack;
        without.promises &= ~needs[i].promise;
        if (bk_case_excuse(scene->c, &without))
            json_array_append_new(names, json_string(needs[i].name));
    }
    int64_t largest = 0;
    for (int64_t i = 0; i < scene->block_count; i++)
        largest = bk_max(largest, scene->blocks[i].size);
    if (largest > LARGEST_PLAIN_BLOCK)
        json_array_append_new(names, json_string("vast_blocks"));
    return names;
}

static json_t *json_view(const bk_side *side) {
    const bk_view *view = side->spec;
    const int count = bk_array_length(view);
    return json_pack("{so sI sI sb si ss? so? so? so?}", "buf", json_address(side->model.buf),
                     "len", (json_int_t)view->len, "itemsize", (json_int_t)view->itemsize,
                     "readonly", view->readonly, "ndim", view->ndim, "format",
                     view->has_format ? view->format : NULL, "shape",
                     view->has_shape ? json_numbers(view->shape, count) : NULL, "strides",
                     view->has_strides ? json_numbers(view->strides, count) : NULL, "suboffsets",
                     view->has_suboffsets ? json_numbers(view->suboffsets, count) : NULL);
}

/* A view with no memory is passed as the few fields that the routine takes. */
static void add_loose_fields(json_t *arguments, const bk_case *c) {
    const bk_view *view = bk_uses(c, BK_USES_NEW_SHAPE) ? &c->dst : &c->src;
    if (bk_uses(c, BK_USES_FORMAT))
        json_object_set_new(arguments, "format", json_string(view->format));
    if (c->op == BK_SAME_FORMAT)
        json_object_set_new(arguments, "other_format", json_string(c->dst.format));
    if (bk_uses(c, BK_USES_SHAPE)) {
        json_object_set_new(arguments, "shape", json_numbers(view->shape, view->ndim));
        json_object_set_new(arguments, "itemsize", json_integer(view->itemsize));
    }
}

static json_t *json_arguments(const bk_scene *scene) {
    const bk_case *c = scene->c;
    json_t *arguments = json_object();
    if (scene->src.name)
        json_object_set_new(arguments, "src", json_view(&scene->src));
    if (scene->dst.name)
        json_object_set_new(arguments, "dst", json_view(&scene->dst));
    if (!bk_uses(c, BK_USES_MEMORY) || bk_uses(c, BK_USES_NEW_SHAPE))
        add_loose_fields(arguments, c);
    if (scene->bytes.name) {
        json_object_set_new(arguments, scene->bytes.name, json_address(scene->bytes.model.buf));
        json_object_set_new(arguments, "len", json_integer(bk_len_argument(c)));
    }
    if (bk_uses(c, BK_USES_ORDER))
        json_object_set_new(arguments, "order", json_stringn(&c->order, 1));
    if (bk_uses(c, BK_USES_INDICES))
        json_object_set_new(arguments, "indices", json_numbers(c->indices, bk_dims(&c->src)));
    if (bk_uses(c, BK_USES_AXES))
        json_object_set_new(arguments, "axes", json_numbers(c->axes, bk_dims(&c->src)));
    if (bk_uses(c, BK_USES_TRIM)) {
        json_object_set_new(arguments, "block", json_address((oracle_address){0, c->trim[0]}));
        json_object_set_new(arguments, "size",
                            json_integer(scene->blocks[0].size - c->trim[0] - c->trim[1]));
    }
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        if (bk_operations[c->op]->parameters >> i & 1)
            json_object_set_new(arguments, bk_parameter_names[i], json_integer(c->parameters[i]));
    }
    return arguments;
}

json_t *make_vector(const bk_case *c) {
    bk_scene *scene = bk_scene_open(c);
    json_t *memory = prepare_memory(scene), *answers = list_answers(scene);
    json_t *call = json_pack("{so so}", "memory", memory, "arguments", json_arguments(scene));
    TEXT line = vector_line(call);
    if (!line)
        die("a case cannot be written as a vector");
    TEXT id =
        text("%s-%010" PRIx64, bk_operations[c->op]->name, bk_hash(0, line, strlen(line)) >> 24);
    json_t *vector =
        json_pack("{ss so so}", "id", id, "tags", list_tags(c), "needs", list_needs(scene));
    json_object_update_new(vector, call);
    json_object_set_new(vector, "answers", answers);
    bk_scene_close(scene);
    return vector;
}
