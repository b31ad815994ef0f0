/* The test of a sequence of steps. */
#include "case/steps.h"
#include "emit/emit.h"

static void emit_get(bk_emitter *e, const oracle_lending *model, const bk_step *step) {
    const int64_t slot = step->parameters[BK_VIEW], count = model->views[slot].count;
    fprintf(e->out, "    EXPECT(views[%" PRId64 "].len, %" PRId64 ");\n", slot, count);
    bk_emit_stop_if_failed(e);
    if (!bk_step_writes(step) || count == 0)
        return;
    e->helpers |= BK_HELPER_BYTE_OF;
    fprintf(e->out,
            "    for (int i = 0; i < %" PRId64 "; i++)\n"
            "        *byte_of(&views[%" PRId64 "], i) = (unsigned char)(0x%02x + i);\n",
            count, slot, bk_written_byte(step, 0));
}

static void emit_action(bk_emitter *e, const bk_step *step) {
    const int64_t *p = step->parameters;
    const int object = (int)p[BK_OBJECT], view = (int)p[BK_VIEW], into = (int)p[BK_INTO];
    if (step->action == BK_GET)
        fprintf(e->out, "\n    result = adapter->get_buffer(objects[%d], &views[%d]", object, view);
    else if (step->action == BK_RELEASE)
        fprintf(e->out, "\n    adapter->release_buffer(&views[%d]", view);
    else if (step->action == BK_SLICE_INTO)
        fprintf(e->out, "\n    objects[%d] = adapter->slice_object(objects[%d]", into, object);
    else if (step->action == BK_FREE)
        fprintf(e->out, "\n    adapter->free_object(objects[%d]", object);
    else
        fputs("\n    result = adapter->resize_bytes(objects[0]", e->out);
    const unsigned slots = BK_TAKES(OBJECT) | BK_TAKES(VIEW) | BK_TAKES(INTO);
    bk_emit_parameters(e->out, bk_action_parameters[step->action] & ~slots, p);
    bk_emit_call_end(e);
}

static void emit_view_checks(bk_emitter *e, const oracle_lending *model) {
    for (int slot = 0; slot < ORACLE_SLOTS; slot++) {
        const oracle_window *window = &model->views[slot];
        for (int i = 0; window->open && i < window->count; i++) {
            const int byte = model->bytes[window->places[i]];
            if (byte == ORACLE_UNKNOWN_BYTE)
                continue;
            e->helpers |= BK_HELPER_BYTE_OF;
            fprintf(e->out, "    EXPECT(*byte_of(&views[%d], %d), 0x%02x);\n", slot, i, byte);
        }
    }
}

static void emit_step(bk_emitter *e, oracle_lending *model, const bk_step *step) {
    const bk_reply reply = bk_take_step(model, step);
    emit_action(e, step);
    if (!reply.granted)
        bk_emit_expect_refusal(e, reply.reason);
    else if (step->action == BK_SLICE_INTO)
        fprintf(e->out, "    EXPECT(objects[%d] != NULL, 1);\n", (int)step->parameters[BK_INTO]);
    else if (step->action == BK_GET || step->action == BK_RESIZE)
        bk_emit_expect(e, "result >= 0", 1);
    if (step->action != BK_RELEASE && step->action != BK_FREE)
        bk_emit_stop_if_failed(e);
    if (reply.granted && step->action == BK_GET)
        emit_get(e, model, step);
    emit_view_checks(e, model);
}

void bk_emit_steps(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    const int size = (int)c->parameters[BK_SIZE];
    oracle_lending model;
    oracle_start_lending(&model, size);
    unsigned actions = 0;
    for (int i = 0; i < c->step_count; i++)
        actions |= 1U << c->steps[i].action;
    fprintf(e->out, "    void *objects[%d];\n", ORACLE_SLOTS);
    if (actions & 1U << BK_GET)
        fprintf(e->out, "    static bc_view views[%d];\n", ORACLE_SLOTS);
    fputs("    unsigned char contents[] = {", e->out);
    for (int i = 0; i < bk_max(size, 1); i++)
        fprintf(e->out, i ? ", %d" : "%d", model.bytes[i]);
    fputs("};\n", e->out);
    bk_emit_save_changed(e);
    fprintf(e->out, "    objects[0] = adapter->new_bytes(contents, %d);\n", size);
    bk_emit_expect(e, "objects[0] != NULL", 1);
    bk_emit_stop_if_failed(e);
    if (actions & (1U << BK_GET | 1U << BK_RESIZE))
        fputs("    int result;\n", e->out);
    for (int i = 0; i < c->step_count; i++)
        emit_step(e, &model, &c->steps[i]);

    fputc('\n', e->out);
    for (int slot = 0; slot < ORACLE_SLOTS; slot++) {
        if (model.views[slot].open)
            fprintf(e->out, "    adapter->release_buffer(&views[%d]);\n", slot);
    }
    for (int slot = ORACLE_SLOTS - 1; slot >= 0; slot--) {
        if (model.objects[slot].open)
            fprintf(e->out, "    adapter->free_object(objects[%d]);\n", slot);
    }
    /* A pointer left on the stack would hide a leak. */
    if (e->verdict->outcome == BK_LEAK)
        fprintf(e->out, "    memset(objects, 0, sizeof objects);\n%s",
                actions & 1U << BK_GET ? "    memset(views, 0, sizeof views);\n" : "");
}
