/* The order in which the shrinker puts cases. */
#ifndef BK_SIZE_H
#define BK_SIZE_H

#include "case/traits.h"

typedef struct bk_size {
    int64_t oddness;
    int64_t size[7]; /* most significant first */
} bk_size;

bk_size bk_size_of(const bk_case *c, bk_traits traits);

/* Without `oddness_first`, it comes after the dimensions and the bytes. */
bool bk_is_less(const bk_size *a, const bk_size *b, bool oddness_first);

#endif
