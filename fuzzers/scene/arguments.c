#include "scene/scene.h"

#include "scene/arena.h"

#include <string.h>

/* An allocator may round 0 bytes up to 1, so an empty argument is the end of a larger one. */
static size_t lead_of(size_t size) {
    return size ? 0 : BK_ALIGNMENT;
}

static bk_pin *add_pin(bk_scene *scene, size_t size, void *staged) {
    if (scene->pin_count == BK_MAX_PINS)
        bk_internal_error("too many arguments");
    bk_pin *pin = &scene->pins[scene->pin_count++];
    *pin = (bk_pin){.memory = staged, .size = size, .is_staged = staged != NULL};
    if (!staged)
        pin->memory = (char *)bk_take_guarded(lead_of(size) + size) + lead_of(size);
    return pin;
}

void *bk_output(bk_scene *scene, size_t size) {
    return memset(add_pin(scene, size, NULL)->memory, BK_UNSET_BYTE, size);
}

static const void *pin_on(bk_stage *stage, bk_scene *scene, const char *owner, const char *name,
                          const void *bytes, size_t size) {
    bk_pin *pin = add_pin(scene, size, stage ? bk_stage_argument(stage, owner, name, size) : NULL);
    pin->owner = owner;
    pin->name = name;
    pin->original = memcpy(bk_take_scratch(size, 1), bytes, size);
    return memcpy(pin->memory, bytes, size);
}

const void *bk_pin_bytes(bk_scene *scene, const char *owner, const char *name, const void *bytes,
                         size_t size) {
    return pin_on(NULL, scene, owner, name, bytes, size);
}

ptrdiff_t *bk_pin_numbers(bk_scene *scene, const char *owner, const char *name,
                          const int64_t *values, int count) {
    ptrdiff_t native[BK_MAX_DIMS];
    native[0] = 0;
    for (int i = 0; i < count; i++)
        native[i] = (ptrdiff_t)values[i];
    return (ptrdiff_t *)pin_on(scene->stage, scene, owner, name, native,
                               (size_t)count * sizeof *native);
}

const char *bk_pin_format(bk_scene *scene, const char *owner, const bk_view *view) {
    if (!view->has_format)
        return NULL;
    return pin_on(scene->stage, scene, owner, "format", view->format, strlen(view->format) + 1);
}

void bk_pin_view(bk_scene *scene, bk_side *side) {
    const bk_view *spec = side->spec;
    const int count = bk_array_length(spec);
    bc_view view = {.buf = bk_real_address(scene, side->model.buf),
                    .len = (ptrdiff_t)spec->len,
                    .itemsize = (ptrdiff_t)spec->itemsize,
                    .readonly = spec->readonly,
                    .ndim = spec->ndim,
                    .format = bk_pin_format(scene, side->name, spec)};
    if (spec->has_shape)
        view.shape = bk_pin_numbers(scene, side->name, "shape", spec->shape, count);
    if (spec->has_strides)
        view.strides = bk_pin_numbers(scene, side->name, "strides", spec->strides, count);
    if (spec->has_suboffsets)
        view.suboffsets = bk_pin_numbers(scene, side->name, "suboffsets", spec->suboffsets, count);
    side->view = (bc_view *)pin_on(scene->stage, scene, side->name, NULL, &view, sizeof view);
}

void bk_release_pins(bk_scene *scene) {
    for (int i = 0; i < scene->pin_count; i++) {
        const bk_pin *pin = &scene->pins[i];
        if (!pin->is_staged)
            bk_return_guarded((char *)pin->memory - lead_of(pin->size),
                              lead_of(pin->size) + pin->size);
        bk_return_scratch((void *)pin->original);
    }
    scene->pin_count = 0;
}
