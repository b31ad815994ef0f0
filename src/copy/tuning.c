#include "copy/tuning.h"

#include <bufcheck/buffer.h>

#ifdef BC_TUNABLE
/* Every copy takes the same scalar path, so all variants are alike. */
void bci_select_variant(unsigned variant) {
    (void)variant;
}
#endif
