/* Every case ends with the same property: nothing changed but what the oracle changed too. */
#include "check/run.h"

#include "case/history.h"
#include "report/describe.h"

#include <string.h>

static bk_outcome outcome_of_change(const bk_scene *scene, oracle_address at, bool declined) {
    const bk_block *block = &scene->blocks[at.block];
    if (at.offset < 0 || at.offset >= block->size)
        return BK_WROTE_OUTSIDE;
    if (scene->flaw || declined)
        return BK_WROTE_AND_REFUSED;
    if (block->owner->geometry.levels[block->level].is_table)
        return BK_TABLE_CHANGED;
    return block->owner->is_written || scene->c->overlaps ? BK_GAP_WRITTEN : BK_SOURCE_CHANGED;
}

static void compare_memory(const bk_scene *scene, bk_verdict *verdict) {
    for (size_t i = 0; i < scene->actual.span_count && !verdict->outcome; i++) {
        const oracle_span *actual = &scene->actual.spans[i], *expected = &scene->expected.spans[i];
        if (memcmp(actual->bytes, expected->bytes, (size_t)actual->size) == 0)
            continue;
        int64_t same = 0;
        while (actual->bytes[same] == expected->bytes[same])
            same++;
        verdict->has_place = true;
        verdict->place = (oracle_address){actual->start.block, actual->start.offset + same};
        FILE *out =
            bk_fail_at_length(verdict, outcome_of_change(scene, verdict->place, verdict->declined));
        fputs("first differing byte: ", out);
        bk_write_address(out, scene, verdict->place);
        fprintf(out, "\nexpected  %02x, as before the call\nactual    %02x\n",
                expected->bytes[same], actual->bytes[same]);
        fclose(out);
    }
}

static void compare_arguments(const bk_scene *scene, bk_verdict *verdict) {
    for (int i = 0; i < scene->pin_count && !verdict->outcome; i++) {
        const bk_pin *pin = &scene->pins[i];
        if (!pin->original || memcmp(pin->memory, pin->original, pin->size) == 0)
            continue;
        bk_variable_name(verdict->argument, sizeof verdict->argument, pin->owner, pin->name);
        FILE *out = bk_fail_at_length(verdict, BK_ARGUMENT_CHANGED);
        fprintf(out, "%s differs after the call\n", verdict->argument);
        bk_write_difference(out, pin->original, pin->memory, (int64_t)pin->size);
        fclose(out);
    }
}

static double allowance(const bk_case *c) {
    const bk_view *view = bk_main_view(c);
    if (!bk_uses(c, BK_USES_CONTENTS) || bk_case_flaw(c))
        return 0;
    const double steps = (double)bk_step_count(view) * (bk_dims(view) + 4) *
                         (bk_is_kernel(c) ? bk_view_count(c) + 1 : 1);
    return steps * 1e-6 + (double)view->len * 1e-7;
}

double bk_patience(const bk_case *c) {
    double seconds = BK_LEAST_PATIENCE + allowance(c);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        seconds += (double)earlier.times * (allowance(&earlier.call) + 1e-3);
    return seconds;
}

/* A report's stack is cut at names that start with bk_run. */
static void bk_run_call(const bk_case *c, bk_stage *stage, const bc_adapter *adapter,
                        bk_verdict *verdict) {
    bk_verdict_clear(verdict);
    if (adapter->select_variant)
        adapter->select_variant((unsigned)c->variant);
    bk_scene *scene = bk_scene_open_on(c, stage);
    bk_scene_fence(scene, true);
    if (bk_takes_views(scene, adapter))
        bk_operations[c->op]->check(scene, adapter, verdict);
    else
        verdict->declined = true;
    bk_scene_fence(scene, false);
    if (verdict->declined || (verdict->outcome == BK_REFUSED_VALID && bk_reason_to_refuse(c))) {
        bk_verdict_clear(verdict);
        verdict->declined = true;
    }
    compare_memory(scene, verdict);
    compare_arguments(scene, verdict);
    verdict->declined &= !verdict->outcome;
    bk_scene_close(scene);
}

static _Atomic uint64_t *earlier_calls;

void bk_count_earlier_calls_in(_Atomic uint64_t *counter) {
    earlier_calls = counter;
}

void bk_run(const bk_case *c, const bc_adapter *adapter, bk_verdict *verdict) {
    if (!bk_has_history(c) && !bk_is_staged(c)) {
        bk_run_call(c, NULL, adapter, verdict);
        return;
    }
    bk_stage stage;
    bk_stage_open(&stage, c);
    /* A worker's verdict is on the board, where it would outlast a crash in a later call. */
    bk_verdict unheeded;
    bk_verdict_clear(verdict);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        for (int64_t i = 0; i < earlier.times; i++) {
            bk_run_call(&earlier.call, earlier.same_memory ? &stage : NULL, adapter, &unheeded);
            if (earlier_calls)
                ++*earlier_calls;
        }
    }
    bk_run_call(c, bk_is_staged(c) ? &stage : NULL, adapter, verdict);
    bk_stage_close(&stage);
}
