#ifndef BC_OVERLAP_H
#define BC_OVERLAP_H

#include "view/layout.h"

/* False only if no byte belongs to an item of both non-empty layouts. */
bool bci_may_overlap(const bci_layout *a, const bci_layout *b);

/* False only if no item of `written` shares a byte with a pointer that `routed` goes through. */
bool bci_may_hit_pointers(const bci_layout *written, const bci_layout *routed);

#endif
