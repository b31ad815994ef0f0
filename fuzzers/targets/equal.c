/* equal compares two views by the values of their items, whatever their formats and layouts. */
#include "check/values.h"
#include "emit/format.h"
#include "equality.h"
#include "generate/format.h"
#include "targets/target.h"

#include <stdlib.h>
#include <string.h>

static const char *view_problem(const bk_view *view) {
    const oracle_view model = bk_model(view);
    if (oracle_view_flaw(&model))
        return oracle_flaw_text(oracle_view_flaw(&model));
    char buffer[32];
    const oracle_format format = oracle_read_format(bk_effective_format(view, buffer));
    if (bk_itemsize(view) != format.size &&
        bk_itemsize(view) != bk_round_up(format.size, format.alignment))
        return "itemsize is not the format's size";
    return bk_step_count(view) > BK_MAX_VALUES ? "a view is over the limit of 4096 items" : NULL;
}

static const char *problem(const bk_case *c) {
    const char *problem = bk_value_problem(c);
    problem = problem ? problem : view_problem(&c->src);
    return problem ? problem : view_problem(&c->dst);
}

/* Reading any other byte as a _Bool is undefined, and items that overlap mix their bytes. */
static bool has_odd_bool(const bk_view *view, const oracle_slot *slot, uint64_t traits) {
    unsigned char byte = 0;
    for (int64_t rank = 0; byte <= 1 && rank < bk_step_count(view); rank++)
        bk_copy_data(&byte, view, rank * view->itemsize + slot->offset, 1);
    return byte > 1 || (traits & BK_BIT(BK_ITEMS_OVERLAP));
}

/* Only numbers and byte strings have an agreed equality. The struct module counts a string of no
 * size as a value, where it does not fail on it. */
static bool is_open(const bk_view *view, uint64_t traits) {
    if (bk_is_flat(view) || !view->has_format)
        return bk_is_flat(view) || view->itemsize != 1;
    const bk_item item = bk_item_of(view->format);
    bool open = item.count == 0 || item.format.size != view->itemsize ||
                item.format.has_empty_string || strchr(view->format, '&');
    for (const oracle_slot *slot = item.slots; slot < item.slots + item.count; slot++)
        open |= slot->kind == ORACLE_CHARACTER || slot->kind == ORACLE_OBJECT ||
                slot->kind == ORACLE_FUNCTION || bk_is_long_double(slot) ||
                (slot->kind == ORACLE_BOOL && has_odd_bool(view, slot, traits));
    free(item.slots);
    return open;
}

static const char *excuse(const bk_case *c, const bk_abilities *abilities) {
    if (abilities->promises & BC_PROMISES_FORMAT_RULES)
        return NULL;
    /* A reader that unpacks to nested tuples tells T{ii} from ii. */
    const bool grouping_matters = strcmp(c->src.format, c->dst.format) != 0 &&
                                  (strpbrk(c->src.format, "T(") || strpbrk(c->dst.format, "T("));
    const bk_traits traits = bk_traits_of(c);
    const char *excuse = bk_open_excuse(grouping_matters || is_open(&c->src, traits.src) ||
                                            is_open(&c->dst, traits.dst),
                                        abilities);
    return excuse ? excuse : bk_format_excuse(c, abilities);
}

/* Where items overlap, the last one in C order wins. */
static oracle_operand fill(const bk_scene *scene, const bk_side *side) {
    const int64_t size = oracle_itemsize(&side->model);
    for (int64_t rank = 0; rank < oracle_item_count(&side->model); rank++) {
        const oracle_address at = oracle_item_at(&scene->expected, &side->model, 'C', rank);
        bk_copy_data(oracle_bytes(&scene->expected, at, size), side->spec, rank * size, size);
        memcpy(oracle_bytes(&scene->actual, at, size), oracle_bytes(&scene->expected, at, size),
               (size_t)size);
    }
    char buffer[32];
    const bk_item item = bk_item_of(bk_effective_format(side->spec, buffer));
    return (oracle_operand){&side->model, item.slots, item.count};
}

static oracle_comparison fill_and_compare(const bk_scene *scene) {
    const oracle_operand a = fill(scene, &scene->src), b = fill(scene, &scene->dst);
    const oracle_comparison comparison = oracle_compare_views(&scene->expected, &a, &b);
    free(a.slots);
    free(b.slots);
    return comparison;
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bool expected = fill_and_compare(scene).contrast == ORACLE_EQUAL;
    bk_judge_number(verdict, expected, adapter->equal(scene->src.view, scene->dst.view));
}

static void explain(FILE *out, bk_scene *scene) {
    static const char *const answers[] = {[ORACLE_EQUAL] = "1: the views are equal",
                                          [ORACLE_SHAPES_DIFFER] = "0: the shapes differ",
                                          [ORACLE_COUNTS_DIFFER] =
                                              "0: the items hold different numbers of values",
                                          [ORACLE_VALUES_DIFFER] = "0: the views differ in item "};
    const oracle_comparison found = fill_and_compare(scene);
    fputs(answers[found.contrast], out);
    if (found.contrast == ORACLE_VALUES_DIFFER) {
        bk_write_index(out, &scene->src.model, 'C', found.rank);
        fprintf(out, ", value %" PRId64 ": ", found.number);
        bk_write_value(out, &found.a);
        fputs(" against ", out);
        bk_write_value(out, &found.b);
    }
    fputc('\n', out);
}

static void emit_items(bk_emitter *e, const bk_side *side) {
    const oracle_memory *memory = &e->scene->expected;
    const int64_t size = oracle_itemsize(&side->model);
    for (int64_t rank = 0; rank < oracle_item_count(&side->model); rank++) {
        const oracle_address at = oracle_item_at(memory, &side->model, 'C', rank);
        fputs("    memcpy(", e->out);
        bk_write_address(e->out, e->scene, at);
        fputs(", ", e->out);
        bk_emit_byte_string(e->out, oracle_bytes(memory, at, size), size);
        fprintf(e->out, ", %" PRId64 ");\n", size);
    }
}

static void emit(bk_emitter *e) {
    const bool expected = fill_and_compare(e->scene).contrast == ORACLE_EQUAL;
    emit_items(e, &e->scene->src);
    emit_items(e, &e->scene->dst);
    bk_emit_call(e, "int ", "equal", "&src, &dst");
    bk_emit_call_end(e);
    bk_emit_expect(e, "result", expected);
}

const bk_operation bk_equal_operation = {
    .name = "equal",
    .uses = BK_USES_SRC | BK_USES_DST | BK_USES_ITEMS | BK_USES_DATA,
    .routines = BK_ROUTINE(equal),
    .problem = problem,
    .excuse = excuse,
    .check = check,
    .explain = explain,
    .emit = emit,
};

const bk_target bk_equal_target = {
    .name = "equal",
    .property = "views are compared by value",
    .operations = BK_BIT(BK_EQUAL),
    .draw = bk_draw_comparison,
};
