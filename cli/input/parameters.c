#include "input/parameters.h"

#include <bufcheck/buffer.h>

#include <string.h>

/* clang-format off */
#define FLAGS(X) \
    X(SIMPLE) X(WRITABLE) X(FORMAT) X(ND) X(STRIDES) X(C_CONTIGUOUS) X(F_CONTIGUOUS) \
    X(ANY_CONTIGUOUS) X(INDIRECT) X(CONTIG) X(CONTIG_RO) X(STRIDED) X(STRIDED_RO) X(RECORDS) \
    X(RECORDS_RO) X(FULL) X(FULL_RO)
/* clang-format on */
#define FLAG_NAME(name) #name,
#define FLAG_VALUE(name) BC_##name,

/* A number, or names joined by bars. */
static int64_t read_flags(const fields *f) {
    static const char *const names[] = {FLAGS(FLAG_NAME)};
    static const int values[] = {FLAGS(FLAG_VALUE)};
    if (!json_is_string(json_object_get(f->object, "flags")))
        return number_field(f, "flags", 0);
    TEXT joined = text("%s", string_field(f, "flags", ""));
    int flags = 0;
    char *rest;
    for (char *name = strtok_r(joined, "| ", &rest); name; name = strtok_r(NULL, "| ", &rest))
        flags |= values[find_word(f, "flag", name, names, BK_COUNT(names))];
    return flags;
}

void read_parameters(const fields *f, const char *taker, unsigned taken, int64_t *parameters) {
    /* What is left out of a slice means what it does in Python. */
    const bool backward = (taken & BK_TAKES(STEP)) && number_field(f, "step", 1) < 0;
    const int64_t defaults[BK_PARAMETER_COUNT] = {[BK_INTO] = 1,
                                                  [BK_START] = -backward,
                                                  [BK_STOP] = backward ? -INT64_MAX : INT64_MAX,
                                                  [BK_STEP] = 1};
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        const char *name = bk_parameter_names[i];
        if (taken >> i & 1)
            parameters[i] = i == BK_FLAGS ? read_flags(f) : number_field(f, name, defaults[i]);
        else if (has_field(f, name))
            field_error(f, "%s takes no \"%s\"", taker, name);
    }
}

static void read_step(const fields *f, bk_step *step) {
    const char *keys[BK_PARAMETER_COUNT + 1] = {"do"};
    memcpy((void *)(keys + 1), (const void *)bk_parameter_names, sizeof bk_parameter_names);
    allow_only(f, keys, BK_COUNT(keys));
    if (!has_field(f, "do"))
        field_error(f, "%sdo is missing", f->prefix);
    step->action = (bk_action)choice_field(f, "do", bk_action_names, BK_ACTION_COUNT, 0);
    read_parameters(f, bk_action_names[step->action], bk_action_parameters[step->action],
                    step->parameters);
}

void read_steps(const fields *f, bk_case *c) {
    const json_t *steps = json_object_get(f->object, "steps");
    c->step_count = (int)objects_field(f, "steps", BK_MAX_STEPS);
    for (int i = 0; i < c->step_count; i++) {
        TEXT prefix = text("steps[%d].", i);
        const fields step = {json_array_get(steps, (size_t)i), prefix, f->error};
        read_step(&step, &c->steps[i]);
    }
}
