#ifndef BK_DECLARATION_H
#define BK_DECLARATION_H

#include "case/limits.h"

#define BK_KNOWN_LACKS                                                                             \
    (BC_LACKS_SUBOFFSETS | BC_LACKS_NEGATIVE_STRIDES | BC_LACKS_UNALIGNED |                        \
     BC_LACKS_NULL_STRIDES | BC_LACKS_EXTENDED_FORMATS | BK_FITTED_LACKS)

/* Returns false, and the reason in `error`, if the limits or the kernels cannot be used. */
bool bk_read_declaration(bk_declaration *declared, const bc_adapter *adapter, char *error,
                         size_t size);

/* Lists the kernels as targets. Returns a copy that lasts as long as the process, or NULL if
 * nothing is declared. */
const bk_declaration *bk_keep_declaration(const bk_declaration *declared);

#endif
