/* How one of the library's views keeps what it was made from.
 *
 *     owner or foreign exporter <-grant- view <-parent- view <-parent- view
 *                                    borrowed <-parent- view
 *
 * A view or borrowed memory that is freed before the views made from it stays, unseen, as their
 * link to the rest of the chain. */
#ifndef BC_OBJECT_BASE_H
#define BC_OBJECT_BASE_H

#include <bufcheck/exporter.h>

/* At most one is set. */
typedef struct bci_base {
    bc_view *grant;
    struct bci_object *parent;
} bci_base;

/* Sets *memory to the exporter's, which stays valid until the base is let go. */
int bci_take_base(bci_base *base, bc_exporter *exporter, const bc_view **memory);
void bci_let_go(bci_base base);

/* The views that have this exporter as their parent. */
ptrdiff_t bci_count_children(const bc_exporter *exporter);

/* bc_lock, but for grants alone (grants.c). */
int bci_lock_grants(bc_exporter *exporter);

#endif
