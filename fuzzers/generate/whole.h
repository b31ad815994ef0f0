/* The third form of an input holds a whole case. What it means owes nothing to a generator or to an
 * adapter, so whatever writes it is free to change.
 *
 *     89 "bufcas" VERSION  CALL  COUNT [SAME_MEMORY TIMES CALL]...
 *
 * The calls are those of case/pack.h. The choices of the first form, and literals, are version 1.
 */
#ifndef BK_WHOLE_H
#define BK_WHOLE_H

#include "case/case.h"

/* Returns the size, or 0 if the case is out of bounds or there is no room. */
size_t bk_write_whole(uint8_t *out, size_t room, const bk_case *c);

/* The version that the bytes claim, or 1 if they do not open as a whole case. */
int bk_input_version(const uint8_t *data, size_t size);

enum { BK_WHOLE_VERSION = 2 };

/* Returns how many bytes it read, or 0 unless they are a whole case that is in bounds. */
size_t bk_read_whole(bk_case *c, const uint8_t *data, size_t size);

#endif
