/* Counts the views that an exporter has lent. Its state is that count, or LOCKED. The library's
 * views of its own views are counted apart, because they do not keep those from being freed. */
#include "object/base.h"

#include <stdatomic.h>
#include <stdbool.h>

enum { LOCKED = -1 };

/* The public struct has a plain integer, so that C++ can include it. */
typedef _Atomic ptrdiff_t counter;
_Static_assert(sizeof(counter) == sizeof(ptrdiff_t), "an atomic count fits the public field");

static counter *state_of(const bc_exporter *exporter) {
    return (counter *)&exporter->state;
}

static bool add_export(bc_exporter *exporter) {
    ptrdiff_t count = atomic_load(state_of(exporter));
    while (count != LOCKED &&
           !atomic_compare_exchange_weak(state_of(exporter), &count, count + 1)) {
    }
    return count != LOCKED;
}

int bc_check_buffer(const bc_exporter *exporter) {
    return exporter && exporter->hooks && exporter->hooks->get_buffer;
}

int bc_get_buffer(bc_exporter *exporter, bc_view *view, int flags) {
    if (!view)
        return BC_ERROR_NULL;
    view->obj = NULL;
    if (!bc_check_buffer(exporter))
        return BC_ERROR_NOT_EXPORTER;
    if (!add_export(exporter))
        return BC_ERROR_LOCKED;
    const bc_view before = *view;
    *view = (bc_view){0};
    const int status = exporter->hooks->get_buffer(exporter, view, flags);
    if (status < 0)
        *view = before;
    else if (!view->obj)
        view->obj = exporter;
    if (view->obj != exporter) /* refused, or redirected */
        atomic_fetch_sub(state_of(exporter), 1);
    return status < 0 ? status : BC_OK;
}

void bc_release(bc_view *view) {
    if (!view || !view->obj)
        return;
    bc_exporter *exporter = view->obj;
    if (exporter->hooks->release_buffer)
        exporter->hooks->release_buffer(exporter, view);
    view->obj = NULL;
    atomic_fetch_sub(state_of(exporter), 1);
}

ptrdiff_t bc_export_count(const bc_exporter *exporter) {
    if (!exporter)
        return BC_ERROR_NULL;
    const ptrdiff_t state = atomic_load(state_of(exporter));
    return (state == LOCKED ? 0 : state) + bci_count_children(exporter);
}

int bci_lock_grants(bc_exporter *exporter) {
    ptrdiff_t state = 0;
    if (atomic_compare_exchange_strong(state_of(exporter), &state, LOCKED))
        return BC_OK;
    return state == LOCKED ? BC_ERROR_LOCKED : BC_ERROR_LENT;
}

int bc_lock(bc_exporter *exporter) {
    if (!exporter)
        return BC_ERROR_NULL;
    const int status = bci_count_children(exporter) > 0 ? BC_ERROR_LENT : bci_lock_grants(exporter);
    if (status < 0 || bci_count_children(exporter) == 0)
        return status;
    /* Another thread made a view in between. */
    bc_unlock(exporter);
    return BC_ERROR_LENT;
}

void bc_unlock(bc_exporter *exporter) {
    ptrdiff_t state = LOCKED;
    if (exporter)
        atomic_compare_exchange_strong(state_of(exporter), &state, 0);
}

int bc_copy_to_object(bc_exporter *dst, const void *in, ptrdiff_t len, char order) {
    bc_view view = {0};
    int status = bc_get_buffer(dst, &view, BC_INDIRECT | BC_WRITABLE);
    if (status == BC_OK)
        status = bc_from_contiguous(&view, in, len, order);
    bc_release(&view);
    return status;
}
