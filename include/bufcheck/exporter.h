/* Lending memory: exporters, and the requests that consumers make of them. Statuses are those of
 * <bufcheck/buffer.h>. Several threads may get and release views of one exporter at once. */
#ifndef BUFCHECK_EXPORTER_H
#define BUFCHECK_EXPORTER_H

#include <bufcheck/buffer.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct bc_exporter bc_exporter;

typedef struct bc_hooks {
    /* Fills the view and returns 0, or returns a negative status. Most end in bc_answer_request or
     * bc_fill_info. One that passes the view on to bc_get_buffer of another exporter redirects the
     * request: that exporter then counts the view, and gets the release. */
    int (*get_buffer)(bc_exporter *self, bc_view *view, int flags);

    /* Runs once for each view granted. May be NULL. */
    void (*release_buffer)(bc_exporter *self, bc_view *view);
} bc_hooks;

/* Make this the first member of your own struct, with `hooks` set and `state` 0. */
struct bc_exporter {
    const bc_hooks *hooks;
    ptrdiff_t state; /* the library's */
};

/* For consumers */

/* 1 if the exporter is not NULL and has a get_buffer hook, else 0. */
BC_API int bc_check_buffer(const bc_exporter *exporter);

/* Asks for a view, which may point into itself and so stays where it is until it is released. On
 * failure view->obj is NULL and the other fields are as they were. */
BC_API int bc_get_buffer(bc_exporter *exporter, bc_view *view, int flags);

/* Gives back a view from bc_get_buffer, and sets its obj to NULL. Does nothing if obj is NULL. */
BC_API void bc_release(bc_view *view);

/* For exporters. `exporter` goes into view->obj: `self` in a hook, and NULL anywhere else. */

/* Grants or refuses any request for `memory`, a valid view that has its shape and strides (a scalar
 * has neither), and a format unless its itemsize is 1. The view borrows those arrays. */
BC_API int bc_answer_request(bc_view *view, bc_exporter *exporter, const bc_view *memory,
                             int flags);

/* The same for `len` plain bytes. */
BC_API int bc_fill_info(bc_view *view, bc_exporter *exporter, void *buf, ptrdiff_t len,
                        int readonly, int flags);

/* How many views are granted and not yet released, those of <bufcheck/objects.h> included. */
BC_API ptrdiff_t bc_export_count(const bc_exporter *exporter);

/* Brackets a change that moves or frees the memory. bc_lock fails with BC_ERROR_LENT while a view
 * is out. Until bc_unlock, requests and other locks fail with BC_ERROR_LOCKED; nothing waits. */
BC_API int bc_lock(bc_exporter *exporter);
BC_API void bc_unlock(bc_exporter *exporter);

/* bc_from_contiguous, into the exporter's memory. */
BC_API int bc_copy_to_object(bc_exporter *dst, const void *in, ptrdiff_t len, char order);

#ifdef __cplusplus
}
#endif

#endif
