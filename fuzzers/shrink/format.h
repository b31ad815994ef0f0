/* Moves that know which values a format holds (format_values.c). */
#ifndef BK_SHRINK_FORMAT_H
#define BK_SHRINK_FORMAT_H

#include "shrink/shrinker.h"

/* Cuts both formats of a case down to the same few values. */
void bk_shrink_format_pair(bk_shrinker *s);

/* Leaves fewer values in an item, fewer items in the data, and plainer bytes. */
void bk_shrink_data(bk_shrinker *s);

#endif
