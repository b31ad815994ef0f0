#ifndef BC_OVERLAP_H
#define BC_OVERLAP_H

#include "view/layout.h"

/* False only if no byte belongs to an item of both non-empty layouts. */
bool bci_may_overlap(const bci_layout *a, const bci_layout *b);

#endif
