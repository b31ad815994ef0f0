#include "lending.h"

#include "selection.h"

void oracle_start_lending(oracle_lending *model, int64_t size) {
    *model = (oracle_lending){0};
    oracle_resize(model, size);
    for (int place = 0; place < size; place++)
        model->bytes[place] = place + 1;
}

bool oracle_resize(oracle_lending *model, int64_t size) {
    for (int slot = 0; slot < ORACLE_SLOTS; slot++) {
        if (model->views[slot].open || (slot > 0 && model->objects[slot].open))
            return false;
    }
    oracle_window *array = &model->objects[0];
    for (int place = (int)array->count; place < size; place++) {
        array->places[place] = place;
        model->bytes[place] = ORACLE_UNKNOWN_BYTE;
    }
    array->open = true;
    array->count = size;
    return true;
}

oracle_window oracle_slice_window(const oracle_window *window, int64_t start, int64_t stop,
                                  int64_t step) {
    const oracle_range range = oracle_slice_range(window->count, start, stop, step);
    oracle_window slice = {.open = true, .count = range.count};
    for (int64_t i = 0; i < range.count; i++)
        slice.places[i] = window->places[range.first + i * range.step];
    return slice;
}

oracle_grant oracle_request_window(const oracle_window *window, int flags) {
    const int64_t stride = window->count > 1 ? window->places[1] - window->places[0] : 1;
    const oracle_view view = {.len = window->count,
                              .itemsize = 1,
                              .ndim = 1,
                              .shape = &window->count,
                              .strides = &stride};
    return oracle_request(&view, flags);
}
