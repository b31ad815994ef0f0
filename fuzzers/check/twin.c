#include "check/twin.h"

#include "case/items.h"
#include "check/run.h"
#include "check/values.h"
#include "report/describe.h"
#include "scene/arena.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void bk_make_twin(bk_case *twin, const bk_case *c) {
    *twin = *c;
    twin->variant = twin->page_offsets[BK_SOURCE] = twin->page_offsets[BK_DESTINATION] = 0;
    for (bk_view *view = twin->views; view < twin->views + bk_view_count(c); view++) {
        view->has_strides = view->ndim > 0;
        view->has_suboffsets = false;
        view->rows = BK_ROWS_APART;
        view->row_order = BK_RISING;
        view->misalign = 0;
        bk_pack_strides(view, 'C');
    }
}

static void scatter(const bk_scene *scene, int side, const unsigned char *items) {
    bk_scatter(&scene->actual, &scene->sides[side].model, 'C', items);
    bk_scatter(&scene->expected, &scene->sides[side].model, 'C', items);
}

/* The caller returns the scratch memory. */
static unsigned char *gather(const bk_scene *scene, int side) {
    unsigned char *items = bk_take_scratch((size_t)scene->c->views[side].len, 1);
    bk_gather(&scene->actual, &scene->sides[side].model, 'C', items);
    return items;
}

void bk_put_items(const bk_scene *scene) {
    const int64_t count = oracle_item_count(&scene->sides[0].model);
    unsigned char *listed = bk_take_scratch((size_t)scene->c->views[0].len, 1);
    for (int side = 0; side < bk_view_count(scene->c); side++) {
        const bk_items items = bk_items_of(scene->c, side);
        for (int64_t rank = 0; items.count > 0 && rank < count; rank++)
            memcpy(listed + rank * items.size, bk_item_at(&items, rank), (size_t)items.size);
        scatter(scene, side, listed);
        free(items.bytes);
    }
    bk_return_scratch(listed);
}

static bk_item layout_of(const bk_view *view) {
    char buffer[32];
    return bk_item_of(bk_effective_format(view, buffer));
}

void bk_write_item(FILE *out, const bk_view *view, const unsigned char *item) {
    enum { SHOWN_VALUES = 8 };
    const bk_item layout = layout_of(view);
    const bool is_opaque = layout.count == 0 || oracle_is_string(layout.slots[0].kind);
    if (is_opaque)
        bk_write_bytes(out, item, view->itemsize);
    for (int64_t i = 0; !is_opaque && i < bk_min(layout.count, SHOWN_VALUES); i++) {
        const oracle_value value = oracle_read_value(&layout.slots[i], item);
        fputs(i ? " " : "", out);
        bk_write_value(out, &value);
    }
    fputs(!is_opaque && layout.count > SHOWN_VALUES ? " ..." : "", out);
    free(layout.slots);
}

static bool same_real(long double a, long double b) {
    return a == b || (isnan(a) && isnan(b));
}

/* Padding, the sign of a zero and the bits of a NaN are free. */
static bool same_item(const bk_item *layout, const unsigned char *a, const unsigned char *b) {
    bool same = true;
    for (const oracle_slot *slot = layout->slots; slot < layout->slots + layout->count; slot++) {
        const oracle_value x = oracle_read_value(slot, a), y = oracle_read_value(slot, b);
        if (oracle_is_real(slot->kind))
            same &= same_real(x.parts[0], y.parts[0]) && same_real(x.parts[1], y.parts[1]);
        else
            same &= memcmp(a + slot->offset, b + slot->offset, (size_t)slot->size) == 0;
    }
    return same;
}

static void compare_items(const bk_scene *scene, int number, const unsigned char *expected,
                          const unsigned char *actual, bk_verdict *verdict) {
    const bk_side *side = &scene->sides[number];
    const int64_t size = side->spec->itemsize;
    const bk_item layout = layout_of(side->spec);
    for (int64_t at = 0; at < side->spec->len && !verdict->outcome; at += size) {
        if (memcmp(expected + at, actual + at, (size_t)size) == 0 ||
            same_item(&layout, expected + at, actual + at))
            continue;
        verdict->has_place = true;
        verdict->place = oracle_item_at(&scene->actual, &side->model, 'C', at / size);
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ITEMS);
        fprintf(out, "first differing index: %s ", side->name);
        bk_write_index(out, &side->model, 'C', at / size);
        fputs(", at ", out);
        bk_write_address(out, scene, verdict->place);
        fputs("\nexpected  ", out);
        bk_write_item(out, side->spec, expected + at);
        fputs(", as in the packed twin\nactual    ", out);
        bk_write_item(out, side->spec, actual + at);
        fclose(out);
    }
    free(layout.slots);
}

/* Whatever the written items hold is accepted in the oracle's copy, so that the comparison of all
 * memory speaks of the rest. */
static void judge_written(const bk_scene *scene, const bk_scene *twin, bk_verdict *verdict) {
    for (int side = 0; side < scene->c->kernel.writes && !verdict->outcome; side++) {
        unsigned char *expected = gather(twin, side), *actual = gather(scene, side);
        if (memcmp(expected, actual, (size_t)scene->c->views[side].len) != 0)
            compare_items(scene, side, expected, actual, verdict);
        bk_scatter(&scene->expected, &scene->sides[side].model, 'C', actual);
        bk_return_scratch(expected);
        bk_return_scratch(actual);
    }
}

/* The result's type is not known, so a number is shown in the likely ways. */
static void write_result(FILE *out, const char *label, const unsigned char *result, size_t size) {
    const char *const readings[] = {size == 4 ? "i" : "q", size == 4 ? "f" : "d"};
    fputs(label, out);
    bk_write_bytes(out, result, (int64_t)size);
    for (size_t i = 0; i < BK_COUNT(readings); i++) {
        const oracle_slot slot = bk_slot_of(readings[i], 0);
        const oracle_value value = oracle_read_value(&slot, result);
        fputs(i ? ", as a float " : "  (as an integer ", out);
        bk_write_value(out, &value);
    }
    fputs(")\n", out);
}

static void judge_result(const unsigned char *expected, const unsigned char *actual, size_t size,
                         bk_verdict *verdict) {
    if (verdict->outcome || memcmp(expected, actual, size) == 0)
        return;
    FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
    fputs("the result differs from that for the packed twin\n", out);
    if (size == 4 || size == 8) {
        write_result(out, "expected  ", expected, size);
        write_result(out, "actual    ", actual, size);
    } else {
        bk_write_difference(out, expected, actual, (int64_t)size);
    }
    fclose(out);
}

typedef struct answer {
    int status;
    unsigned char *result;
} answer;

static answer call(bk_scene *scene, const bc_adapter *adapter, const bc_kernel *kernel,
                   int (*routine)(const bc_view *, void *)) {
    bc_view views[BK_MAX_VIEWS];
    const size_t count = (size_t)bk_view_count(scene->c);
    for (size_t side = 0; side < count; side++)
        memcpy(&views[side], scene->sides[side].view, sizeof *views);
    answer a = {.result = memset(bk_output(scene, kernel->result_size), 0, kernel->result_size)};
    if (adapter->select_variant)
        adapter->select_variant((unsigned)scene->c->variant);
    a.status = routine(bk_pin_bytes(scene, NULL, "views", views, count * sizeof *views), a.result);
    return a;
}

/* A twin that is refused leaves no right answer. */
static void judge(bk_scene *scene, bk_scene *twin, const bc_adapter *adapter, bk_verdict *verdict) {
    const bc_kernel *kernel = bk_kernel_of(adapter, scene->c);
    verdict->declined = !kernel->reference && !bk_takes_views(twin, adapter);
    if (verdict->declined)
        return;
    const answer expected =
        call(twin, adapter, kernel, kernel->reference ? kernel->reference : kernel->run);
    verdict->declined = expected.status < 0;
    if (verdict->declined)
        return;
    const answer actual = call(scene, adapter, kernel, kernel->run);
    if (!bk_judge_number(verdict, expected.status, actual.status))
        return;
    judge_written(scene, twin, verdict);
    judge_result(expected.result, actual.result, kernel->result_size, verdict);
}

void bk_check_kernel(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    bk_case packed;
    bk_make_twin(&packed, scene->c);
    bk_scene *twin = bk_scene_open(&packed);
    bk_put_items(scene);
    for (int side = 0; side < bk_view_count(scene->c); side++) {
        unsigned char *items = gather(scene, side);
        bk_scatter(&twin->actual, &twin->sides[side].model, 'C', items);
        bk_return_scratch(items);
    }
    bk_scene_fence(twin, true);
    judge(scene, twin, adapter, verdict);
    bk_scene_fence(twin, false);
    bk_scene_close(twin);
}
