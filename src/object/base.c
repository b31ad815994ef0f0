#include "object/object.h"

#include <stdlib.h>

static int take_grant(bci_base *base, bc_exporter *exporter, const bc_view **memory) {
    *memory = base->grant = calloc(1, sizeof *base->grant);
    return base->grant ? bc_get_buffer(exporter, base->grant, BC_FULL_RO) : BC_ERROR_NO_MEMORY;
}

/* The passing grant keeps a lock out until the child is counted. */
static int take_parent(bci_base *base, bci_object *parent, const bc_view **memory) {
    bc_view passing = {0};
    const int status = bc_get_buffer(&parent->exporter, &passing, BC_FULL_RO);
    if (status < 0)
        return status;
    atomic_fetch_add(&parent->references, 1);
    bc_release(&passing);
    base->parent = parent;
    *memory = &parent->memory;
    return BC_OK;
}

int bci_take_base(bci_base *base, bc_exporter *exporter, const bc_view **memory) {
    *base = (bci_base){0};
    bci_object *object = bci_object_of(exporter);
    return object && !object->is_owner ? take_parent(base, object, memory)
                                       : take_grant(base, exporter, memory);
}

void bci_let_go(bci_base base) {
    while (base.parent && atomic_fetch_sub(&base.parent->references, 1) == 1) {
        bci_object *last = base.parent;
        base = last->base;
        free(last->block);
        free(last);
    }
    bc_release(base.grant);
    free(base.grant);
}

ptrdiff_t bci_count_children(const bc_exporter *exporter) {
    bci_object *object = bci_object_of((bc_exporter *)exporter);
    return object ? atomic_load(&object->references) - 1 : 0;
}

/* Or a loop that slices a view and frees the old one would keep them all. */
static void skip_freed_parents(bci_object *object) {
    for (bci_object *parent = object->base.parent;
         parent && atomic_load(&parent->is_freed) && parent->base.parent;
         parent = object->base.parent) {
        object->base.parent = parent->base.parent;
        atomic_fetch_add(&object->base.parent->references, 1);
        bci_let_go((bci_base){.parent = parent});
    }
}

int bc_free(bc_exporter *exporter) {
    if (!exporter)
        return BC_OK;
    bci_object *object = bci_object_of(exporter);
    const int status = object ? bci_lock_grants(exporter) : BC_ERROR_OBJECT;
    if (status < 0)
        return status;
    skip_freed_parents(object);
    atomic_store(&object->is_freed, true);
    bci_let_go((bci_base){.parent = object});
    return BC_OK;
}
