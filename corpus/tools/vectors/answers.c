/* Every answer that the oracle accepts for a call. */
#include "vectors.h"

#include "case/formats.h"
#include "check/loan.h"
#include "check/transfer.h"
#include "check/values.h"
#include "equality.h"

static void add_result(json_t *answers, int64_t result) {
    json_array_append_new(answers, json_pack("{sI}", "result", (json_int_t)result));
}

static void add_refusal(json_t *answers) {
    json_array_append_new(answers, json_pack("{sb}", "refused", true));
}

/* Where items of a destination share a byte, the values of its other writers. */
static json_t *list_other_winners(const bk_scene *scene, const bk_transfer *transfer) {
    json_t *others = json_array();
    const int64_t size = oracle_itemsize(transfer->shaped);
    for (int64_t i = 0; i < transfer->count * size; i++) {
        oracle_address at =
            oracle_item_at(&scene->expected, &transfer->to, transfer->order, i / size);
        at.offset += i % size;
        if (*oracle_bytes(&scene->expected, at, 1) != transfer->items[i])
            json_array_append_new(others, json_pack("[oi]", json_address(at), transfer->items[i]));
    }
    return others;
}

static void add_transfers(json_t *answers, const bk_scene *scene) {
    for (const char *order = bk_transfer_orders(scene); *order; order++) {
        bk_transfer transfer;
        bk_expect_transfer(&transfer, scene, *order);
        json_t *others = list_other_winners(scene, &transfer);
        json_t *answer = json_pack("{si so}", "result", 0, "writes", take_writes(scene));
        if (json_array_size(others))
            json_object_set(answer, "or_bytes", others);
        if (!json_equal(answer, json_array_get(answers, 0)))
            json_array_append(answers, answer);
        json_decref(answer);
        json_decref(others);
        free(transfer.items);
    }
}

static void add_assignments(json_t *answers, const bk_scene *scene) {
    const int64_t *p = scene->c->parameters;
    oracle_selection slice;
    oracle_select_all(&slice, &scene->dst.model);
    oracle_slice(&slice, p[BK_DIM], p[BK_START], p[BK_STOP], p[BK_STEP]);
    add_transfers(answers, scene);
    if (slice.obstacle)
        add_refusal(answers);
}

static json_t *json_fields(const bk_loan *loan) {
    static const char *const names[] = {[BK_FIELD_LEN] = "len",
                                        [BK_FIELD_ITEMSIZE] = "itemsize",
                                        [BK_FIELD_READONLY] = "readonly",
                                        [BK_FIELD_NDIM] = "ndim",
                                        [BK_HAS_FORMAT_FIELD] = "has_format",
                                        [BK_HAS_SHAPE_FIELD] = "has_shape",
                                        [BK_HAS_STRIDES_FIELD] = "has_strides",
                                        [BK_HAS_SUBOFFSETS_FIELD] = "has_suboffsets",
                                        [BK_FIELD_EXTENT] = "shape",
                                        [BK_FIELD_STRIDE] = "strides"};
    json_t *view = json_object();
    for (const bk_fact *fact = loan->facts; fact < loan->facts + loan->fact_count; fact++) {
        const char *name = names[fact->field];
        if (fact->field < BK_FIELD_EXTENT) {
            const bool is_number = fact->field == BK_FIELD_LEN || fact->field == BK_FIELD_NDIM ||
                                   fact->field == BK_FIELD_ITEMSIZE;
            json_object_set_new(view, name,
                                is_number ? json_integer(fact->value) : json_boolean(fact->value));
            continue;
        }
        if (!json_object_get(view, name))
            json_object_set_new(view, name, json_array());
        json_t *array = json_object_get(view, name);
        while ((int)json_array_size(array) < loan->shaped.ndim)
            json_array_append_new(array, json_null());
        json_array_set_new(array, (size_t)fact->dim, json_integer(fact->value));
    }
    if (loan->format)
        json_object_set_new(view, "format", json_string(loan->format));
    return view;
}

static void add_loans(json_t *answers, const bk_scene *scene) {
    bk_loan loan;
    bk_expect_loan(scene, &loan);
    if (loan.granted != ORACLE_NO) {
        json_t *answer = json_pack("{so}", "view", json_fields(&loan)), *items = json_array();
        int64_t index[ORACLE_MAX_NDIM];
        oracle_address at;
        for (int number = 0; bk_probe(scene, &loan, number, index, &at); number++)
            json_array_append_new(
                items, json_pack("[oo]", json_numbers(index, loan.shaped.ndim), json_address(at)));
        json_object_set_new(answer, "items", items);
        if (loan.whereabouts == BK_IN_A_COPY) {
            unsigned char *bytes = bk_copied_bytes(scene, &loan);
            json_object_set_new(answer, "copy", json_hex(bytes, loan.shaped.len));
            free(bytes);
        }
        json_array_append_new(answers, answer);
    }
    if (loan.granted != ORACLE_YES)
        add_refusal(answers);
}

static void add_pointer(json_t *answers, const bk_scene *scene) {
    const oracle_address at = oracle_item(&scene->expected, &scene->src.model, scene->c->indices);
    json_array_append_new(answers, json_pack("{so}", "pointer", json_address(at)));
}

static void add_contiguity(json_t *answers, const bk_scene *scene) {
    const oracle_answer answer = oracle_is_contiguous(&scene->src.model, scene->c->order);
    if (answer != ORACLE_YES)
        add_result(answers, 0);
    if (answer != ORACLE_NO)
        add_result(answers, 1);
}

static void add_strides(json_t *answers, const bk_scene *scene) {
    const oracle_view view = bk_model(&scene->c->src);
    json_t *strides = json_array();
    for (int dim = 0; dim < view.ndim; dim++) {
        int64_t stride;
        const bool is_fixed = oracle_packed_stride(&view, scene->c->order, dim, &stride);
        json_array_append_new(strides, is_fixed ? json_integer(stride) : json_null());
    }
    json_array_append_new(answers, json_pack("{si so}", "result", 0, "strides", strides));
}

static void add_validity(json_t *answers, const bk_scene *scene) {
    const int64_t *trim = scene->c->trim;
    if (scene->c->op == BK_VALIDATE ||
        oracle_fits(&scene->src.model, trim[0], scene->blocks[0].size - trim[1]))
        add_result(answers, 0);
    else
        add_refusal(answers);
}

static void add_size(json_t *answers, const bk_scene *scene) {
    add_result(answers, oracle_read_format(scene->c->src.format).size);
}

static json_t *json_values(const char *format) {
    static const char *const kinds[] = {
        [ORACLE_BOOL] = "bool",         [ORACLE_SIGNED] = "signed",
        [ORACLE_UNSIGNED] = "unsigned", [ORACLE_FLOAT] = "float",
        [ORACLE_COMPLEX] = "complex",   [ORACLE_BYTES] = "bytes",
        [ORACLE_PASCAL] = "pascal",     [ORACLE_CHARACTER] = "character",
        [ORACLE_BITS] = "bits",         [ORACLE_POINTER] = "pointer",
        [ORACLE_OBJECT] = "object",     [ORACLE_FUNCTION] = "function"};
    const bk_item item = bk_item_of(format);
    json_t *values = json_array();
    for (const oracle_slot *slot = item.slots; slot < item.slots + item.count; slot++) {
        json_t *value = json_pack("[s s# I I]", kinds[slot->kind], &slot->order, 1,
                                  (json_int_t)slot->offset, (json_int_t)slot->size);
        if (slot->kind == ORACLE_BITS) {
            json_array_append_new(value, json_integer(slot->bit_offset));
            json_array_append_new(value, json_integer(slot->bit_width));
        }
        json_array_append_new(values, value);
    }
    free(item.slots);
    return values;
}

static void add_values(json_t *answers, const bk_scene *scene) {
    json_t *values = json_values(scene->c->src.format);
    json_array_append_new(
        answers,
        json_pack("{sI so}", "result", (json_int_t)json_array_size(values), "values", values));
}

static void add_description(json_t *answers, const bk_scene *scene) {
    const char *format = scene->c->src.format;
    json_array_append_new(answers, json_pack("{sI so}", "described_size",
                                             (json_int_t)oracle_read_format(format).size, "values",
                                             json_values(format)));
}

static void add_sameness(json_t *answers, const bk_scene *scene) {
    add_result(answers, bk_formats_same(scene->c->src.format, scene->c->dst.format));
}

static oracle_operand operand_of(const bk_side *side) {
    char buffer[32];
    const bk_item item = bk_item_of(bk_effective_format(side->spec, buffer));
    return (oracle_operand){&side->model, item.slots, item.count};
}

static void add_equality(json_t *answers, const bk_scene *scene) {
    const oracle_operand a = operand_of(&scene->src), b = operand_of(&scene->dst);
    add_result(answers, oracle_compare_views(&scene->expected, &a, &b).contrast == ORACLE_EQUAL);
    free(a.slots);
    free(b.slots);
}

static void (*const answerers[BK_OP_COUNT])(json_t *answers, const bk_scene *scene) = {
    [BK_GET_POINTER] = add_pointer,
    [BK_IS_CONTIGUOUS] = add_contiguity,
    [BK_TO_CONTIGUOUS] = add_transfers,
    [BK_FROM_CONTIGUOUS] = add_transfers,
    [BK_COPY] = add_transfers,
    [BK_FILL_CONTIGUOUS_STRIDES] = add_strides,
    [BK_SIZE_FROM_FORMAT] = add_size,
    [BK_VALIDATE] = add_validity,
    [BK_VALIDATE_BOUNDS] = add_validity,
    [BK_ANSWER_REQUEST] = add_loans,
    [BK_FILL_INFO] = add_loans,
    [BK_SLICE] = add_loans,
    [BK_FIX_INDEX] = add_loans,
    [BK_TRANSPOSE] = add_loans,
    [BK_CAST] = add_loans,
    [BK_TO_READONLY] = add_loans,
    [BK_GET_CONTIGUOUS] = add_loans,
    [BK_ASSIGN_SLICE] = add_assignments,
    [BK_COPY_TO_OBJECT] = add_transfers,
    [BK_LIST_VALUES] = add_values,
    [BK_CANONICAL_FORMAT] = add_description,
    [BK_SAME_FORMAT] = add_sameness,
    [BK_EQUAL] = add_equality,
};

bool has_vectors(bk_op op) {
    return answerers[op] != NULL;
}

json_t *list_answers(const bk_scene *scene) {
    json_t *answers = json_array();
    if (scene->flaw)
        add_refusal(answers);
    else
        answerers[scene->c->op](answers, scene);
    return answers;
}
