#include "case/steps.h"

static bool has_views(const oracle_lending *model, int64_t object) {
    for (int view = 0; view < ORACLE_SLOTS; view++) {
        if (model->views[view].open && model->lenders[view] == object)
            return true;
    }
    return false;
}

static const char *slot_problem(const oracle_lending *model, const bk_step *step) {
    const unsigned taken = bk_action_parameters[step->action];
    const int64_t *p = step->parameters;
    if ((taken & BK_TAKES(OBJECT)) && !model->objects[p[BK_OBJECT]].open)
        return "a step names an object that is not there";
    if ((taken & BK_TAKES(INTO)) && model->objects[p[BK_INTO]].open)
        return "a step slices into an object that is not yet freed";
    if ((taken & BK_TAKES(VIEW)) && model->views[p[BK_VIEW]].open != (step->action == BK_RELEASE))
        return "a step gets a view that is still out, or releases one that is not";
    return NULL;
}

const char *bk_step_problem(const oracle_lending *model, const bk_step *step) {
    const int64_t *p = step->parameters;
    const char *problem = bk_parameters_problem(bk_action_parameters[step->action], p);
    if (problem || (problem = slot_problem(model, step)))
        return problem;
    if (step->action == BK_GET &&
        oracle_request_window(&model->objects[p[BK_OBJECT]], (int)p[BK_FLAGS]).granted ==
            ORACLE_EITHER)
        return "a step asks for FORMAT without ND, which may be granted or refused";
    if (step->action == BK_SLICE_INTO && p[BK_STEP] == 0)
        return "a step slices with step 0";
    if (step->action == BK_FREE && (p[BK_OBJECT] == 0 || has_views(model, p[BK_OBJECT])))
        return "a step frees the array, or a slice whose views are out";
    /* bytearray allows this, as nothing moves. */
    if (step->action == BK_RESIZE && p[BK_SIZE] == model->objects[0].count)
        return "a step resizes the array to the size that it has";
    return NULL;
}

static bk_reply get(oracle_lending *model, const bk_step *step) {
    const int64_t *p = step->parameters;
    const oracle_window *object = &model->objects[p[BK_OBJECT]];
    const oracle_grant grant = oracle_request_window(object, (int)p[BK_FLAGS]);
    if (grant.granted == ORACLE_NO)
        return (bk_reply){false, grant.reason};
    model->views[p[BK_VIEW]] = *object;
    model->lenders[p[BK_VIEW]] = p[BK_OBJECT];
    for (int64_t i = 0; bk_step_writes(step) && i < object->count; i++)
        model->bytes[object->places[i]] = bk_written_byte(step, i);
    return (bk_reply){true, NULL};
}

bk_reply bk_take_step(oracle_lending *model, const bk_step *step) {
    const int64_t *p = step->parameters;
    if (step->action == BK_GET)
        return get(model, step);
    if (step->action == BK_RELEASE)
        model->views[p[BK_VIEW]].open = false;
    else if (step->action == BK_FREE)
        model->objects[p[BK_OBJECT]].open = false;
    else if (step->action == BK_SLICE_INTO)
        model->objects[p[BK_INTO]] =
            oracle_slice_window(&model->objects[p[BK_OBJECT]], p[BK_START], p[BK_STOP], p[BK_STEP]);
    else if (!oracle_resize(model, p[BK_SIZE]))
        return (bk_reply){false, "the array is lent"};
    return (bk_reply){true, NULL};
}

void bk_drop_impossible_steps(bk_case *c) {
    oracle_lending model;
    oracle_start_lending(&model, c->parameters[BK_SIZE]);
    int kept = 0;
    for (int i = 0; i < c->step_count; i++) {
        if (bk_step_problem(&model, &c->steps[i]))
            continue;
        bk_take_step(&model, &c->steps[i]);
        c->steps[kept++] = c->steps[i];
    }
    c->step_count = kept;
}
