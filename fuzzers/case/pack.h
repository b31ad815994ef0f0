/* One call as bytes, whatever its operation. Stored inputs hold these, so a change needs a new
 * version in generate/whole.c. Sizes and strides have 8 bytes, the lowest first, so that an engine
 * can find there the operands of the comparisons that it sees. */
#ifndef BK_PACK_H
#define BK_PACK_H

#include "case/case.h"

/* Leaves out the case's earlier calls. Returns the size, or 0 if there is no room. */
size_t bk_pack_call(uint8_t *out, size_t room, const bk_case *c);

/* Returns how many bytes it read, or 0 if they are no call. The case may still have a problem. */
size_t bk_unpack_call(bk_case *c, const uint8_t *bytes, size_t size);

#endif
