/* The library's own exporters. Each is first a draft on the stack, which is edited and then copied
 * into one allocation. */
#ifndef BC_OBJECT_H
#define BC_OBJECT_H

#include "object/base.h"

#include <bufcheck/objects.h>

#include <stdatomic.h>
#include <stdbool.h>

typedef struct bci_object {
    bc_exporter exporter;
    bc_view memory;
    bci_base base; /* none for an owner, and for borrowed memory */
    void *block;   /* an owner's memory, which moves under its lock */
    bool is_owner, resizable;
    atomic_bool is_freed;
    _Atomic ptrdiff_t references; /* its children, and itself until it is freed */
    ptrdiff_t numbers[];          /* shape, strides and suboffsets, and then the format's text */
} bci_object;

/* `memory` points at the three arrays, which are all filled in. A direct dimension has -1. */
typedef struct bci_draft {
    bc_view memory;
    bci_base base;
    void *block;
    ptrdiff_t shape[BC_MAX_NDIM], strides[BC_MAX_NDIM], suboffsets[BC_MAX_NDIM];
    char opaque_format[24];
} bci_draft;

/* NULL for an exporter that is not one of these. */
bci_object *bci_object_of(bc_exporter *exporter);

/* Each of these two starts a draft, which has to be finished or dropped even if they fail. */
int bci_draft_of_view(bci_draft *draft, const bc_view *memory);
int bci_draft_of_exporter(bci_draft *draft, bc_exporter *exporter);

/* Describes items packed at buf. `shape` may be the draft's own. */
int bci_draft_pack(bci_draft *draft, ptrdiff_t itemsize, int ndim, const ptrdiff_t *shape,
                   char order);

/* Makes the object unless `status` is a failure, in which case it drops the draft. */
int bci_draft_finish(bci_draft *draft, int status, bc_exporter **out);
void bci_draft_drop(bci_draft *draft);

/* A zeroed owner with the shape, itemsize and format of `like` (owners.c). */
int bci_new_packed(bc_exporter **out, const bc_view *like, char order);

/* Narrows a draft to start:stop:step (select.c). */
int bci_draft_slice(bci_draft *draft, int dim, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step);

#endif
