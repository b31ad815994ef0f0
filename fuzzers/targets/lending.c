/* Through any sequence of get, slice, resize, release and free, a byte array refuses to be resized
 * just while it is lent, and every view that is out shows the model's bytes. */
#include "case/steps.h"
#include "check/loan.h"
#include "generate/parameters.h"
#include "targets/target.h"

static int64_t draw_slot(bk_source *source, const oracle_window *slots, int first, bool open) {
    const int64_t start = bk_below(source, ORACLE_SLOTS);
    for (int k = 0; k < ORACLE_SLOTS; k++) {
        const int64_t slot = (start + k) % ORACLE_SLOTS;
        if (slot >= first && slots[slot].open == open)
            return slot;
    }
    return start;
}

static int64_t draw_size(bk_source *source) {
    return bk_below(source, bk_one_in(source, 4) ? ORACLE_MOST_BYTES + 1 : 9);
}

static bk_step draw_step(bk_source *source, const oracle_lending *model) {
    static const bk_action actions[] = {BK_GET,  BK_RESIZE, BK_RELEASE, BK_SLICE_INTO,
                                        BK_FREE, BK_GET,    BK_RELEASE, BK_RESIZE};
    bk_step step = {.action = BK_PICK(source, actions)};
    const unsigned taken = bk_action_parameters[step.action];
    int64_t *p = step.parameters;
    if (taken & BK_TAKES(OBJECT))
        p[BK_OBJECT] = draw_slot(source, model->objects, step.action == BK_FREE, true);
    if (taken & BK_TAKES(VIEW))
        p[BK_VIEW] = draw_slot(source, model->views, 0, step.action == BK_RELEASE);
    if (taken & BK_TAKES(FLAGS))
        p[BK_FLAGS] = bk_draw_flags(source);
    if (taken & BK_TAKES(SIZE))
        p[BK_SIZE] = draw_size(source);
    if (taken & BK_TAKES(INTO)) {
        p[BK_INTO] = draw_slot(source, model->objects, 1, false);
        bk_draw_slice(source, model->objects[p[BK_OBJECT]].count, p);
        if (bk_lacks(source, BC_LACKS_NEGATIVE_STRIDES))
            p[BK_STEP] = bk_abs(p[BK_STEP]);
        if (bk_lacks(source, BC_LACKS_INNER_STRIDES))
            p[BK_STEP] = 1;
    }
    return step;
}

static void draw(bk_source *source, bk_case *c) {
    oracle_lending model;
    c->parameters[BK_SIZE] = draw_size(source);
    oracle_start_lending(&model, c->parameters[BK_SIZE]);
    for (int64_t tries = bk_below(source, (int64_t)2 * BK_MAX_STEPS);
         tries > 0 && c->step_count < BK_MAX_STEPS; tries--) {
        const bk_step step = draw_step(source, &model);
        if (bk_step_problem(&model, &step))
            continue;
        bk_take_step(&model, &step);
        c->steps[c->step_count++] = step;
    }
}

static const char *problem(const bk_case *c) {
    oracle_lending model;
    oracle_start_lending(&model, c->parameters[BK_SIZE]);
    for (const bk_step *step = c->steps; step < c->steps + c->step_count; step++) {
        if (bk_step_problem(&model, step))
            return bk_step_problem(&model, step);
        bk_take_step(&model, step);
    }
    return NULL;
}

typedef struct stage {
    const bc_adapter *adapter;
    void *objects[ORACLE_SLOTS];
    bc_view views[ORACLE_SLOTS];
    bool is_out[ORACLE_SLOTS];
} stage;

static int keep_object(stage *s, int64_t slot, void *object) {
    s->objects[slot] = object == BC_UNSUPPORTED_POINTER ? NULL : object;
    return object == BC_UNSUPPORTED_POINTER ? BC_UNSUPPORTED : object ? 0 : -1;
}

static int act(stage *s, const bk_step *step) {
    const int64_t *p = step->parameters;
    void *object = s->objects[p[BK_OBJECT]];
    bc_view *view = &s->views[p[BK_VIEW]];
    int status = 0;
    if (step->action == BK_GET) {
        status = s->adapter->get_buffer(object, view, (int)p[BK_FLAGS]);
        s->is_out[p[BK_VIEW]] = status >= 0;
    } else if (step->action == BK_RELEASE) {
        s->adapter->release_buffer(view);
        s->is_out[p[BK_VIEW]] = false;
    } else if (step->action == BK_SLICE_INTO) {
        status = keep_object(s, p[BK_INTO],
                             s->adapter->slice_object(object, bk_slice_argument(p[BK_START]),
                                                      bk_slice_argument(p[BK_STOP]),
                                                      bk_slice_argument(p[BK_STEP])));
    } else if (step->action == BK_FREE) {
        s->adapter->free_object(object);
        s->objects[p[BK_OBJECT]] = NULL;
    } else {
        status = s->adapter->resize_bytes(s->objects[0], (ptrdiff_t)p[BK_SIZE]);
    }
    return status;
}

static unsigned char *byte_of(const bc_view *view, int64_t i) {
    return (unsigned char *)view->buf + i * (view->strides ? view->strides[0] : 1);
}

static void compare_views(const stage *s, const oracle_lending *model, bk_verdict *verdict) {
    for (int slot = 0; slot < ORACLE_SLOTS; slot++) {
        const oracle_window *window = &model->views[slot];
        for (int64_t i = 0; window->open && i < window->count && !verdict->outcome; i++) {
            const int expected = model->bytes[window->places[i]];
            if (expected != ORACLE_UNKNOWN_BYTE && *byte_of(&s->views[slot], i) != expected)
                bk_fail(verdict, BK_WRONG_ANSWER,
                        "byte %" PRId64 " of view %d\nexpected  %02x\nactual    %02x\n", i, slot,
                        expected, *byte_of(&s->views[slot], i));
        }
    }
}

static void play(stage *s, oracle_lending *model, const bk_step *step, bk_verdict *verdict) {
    const bk_reply reply = bk_take_step(model, step);
    const int64_t slot = step->parameters[BK_VIEW];
    if (bk_judge_grant(verdict, reply.granted ? ORACLE_YES : ORACLE_NO, reply.reason,
                       act(s, step)) &&
        step->action == BK_GET) {
        const bc_view *view = &s->views[slot];
        if (view->len != model->views[slot].count)
            bk_fail(verdict, BK_WRONG_ANSWER, "view.len\nexpected  %" PRId64 "\nactual    %td\n",
                    model->views[slot].count, view->len);
        for (int64_t i = 0; bk_step_writes(step) && !verdict->outcome && i < view->len; i++)
            *byte_of(view, i) = (unsigned char)bk_written_byte(step, i);
    }
    if (!verdict->declined)
        compare_views(s, model, verdict);
}

static void check(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    const bk_case *c = scene->c;
    const int64_t size = c->parameters[BK_SIZE];
    oracle_lending model;
    oracle_start_lending(&model, size);
    unsigned char contents[ORACLE_MOST_BYTES] = {0};
    for (int64_t i = 0; i < size; i++)
        contents[i] = (unsigned char)model.bytes[i];
    stage s = {.adapter = adapter};
    void *bytes = adapter->new_bytes(bk_pin_bytes(scene, NULL, "contents", contents, (size_t)size),
                                     (ptrdiff_t)size);
    if (!bk_declines(verdict, keep_object(&s, 0, bytes)) && !bytes)
        bk_fail(verdict, BK_REFUSED_VALID, "expected  a byte array\nactual    NULL\n");
    for (int i = 0; i < c->step_count && !verdict->outcome && !verdict->declined; i++) {
        play(&s, &model, &c->steps[i], verdict);
        /* Tells apart, say, a resize that is refused from a request that is. */
        if (verdict->outcome)
            snprintf(verdict->signature, sizeof verdict->signature, "%s",
                     bk_action_names[c->steps[i].action]);
    }
    for (int slot = 0; slot < ORACLE_SLOTS; slot++) {
        if (s.is_out[slot])
            adapter->release_buffer(&s.views[slot]);
    }
    for (int slot = ORACLE_SLOTS - 1; slot >= 0; slot--) {
        if (s.objects[slot])
            adapter->free_object(s.objects[slot]);
    }
}

static void explain(FILE *out, bk_scene *scene) {
    const bk_case *c = scene->c;
    oracle_lending model;
    oracle_start_lending(&model, c->parameters[BK_SIZE]);
    for (int i = 0; i < c->step_count; i++) {
        const bk_reply reply = bk_take_step(&model, &c->steps[i]);
        fprintf(out, "step %d, %s: %s%s\n", i + 1, bk_action_names[c->steps[i].action],
                reply.granted ? "succeeds" : "is refused, because ",
                reply.granted ? "" : reply.reason);
    }
}

const bk_operation bk_lending_operation = {
    .name = "lending",
    .uses = BK_USES_STEPS,
    .parameters = BK_TAKES(SIZE),
    .routines = BK_ROUTINE(new_bytes) | BK_ROUTINE(slice_object) | BK_ROUTINE(resize_bytes) |
                BK_ROUTINE(get_buffer) | BK_ROUTINE(release_buffer) | BK_ROUTINE(free_object),
    .problem = problem,
    .check = check,
    .explain = explain,
    .emit = bk_emit_steps,
};

const bk_target bk_lending_target = {
    .name = "lending",
    .property = "memory stays in place while it is lent, and only so long",
    .operations = BK_BIT(BK_LENDING),
    .draw = draw,
};
