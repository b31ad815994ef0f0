/* Turns bytes into choices. Past the end of the input every byte is 0, and 0 is always the simplest
 * choice. No expression draws twice, because C leaves their order to the compiler. */
#ifndef BK_DRAW_H
#define BK_DRAW_H

#include "case/case.h"

typedef struct bk_source {
    const uint8_t *data;
    size_t size;
    bk_abilities abilities;
} bk_source;

static inline unsigned bk_byte(bk_source *source) {
    if (source->size == 0)
        return 0;
    source->size--;
    return *source->data++;
}

/* From 0 up to but not including `bound`. Takes only as many bytes as the bound needs. */
static inline int64_t bk_below(bk_source *source, int64_t bound) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && (uint64_t)(bound - 1) >> shift; shift += 8)
        value |= (uint64_t)bk_byte(source) << shift;
    return bound > 1 ? (int64_t)(value % (uint64_t)bound) : 0;
}

static inline int64_t bk_between(bk_source *source, int64_t low, int64_t high) {
    return low + bk_below(source, high - low + 1);
}

static inline bool bk_one_in(bk_source *source, unsigned odds) {
    return bk_byte(source) >= 256 - 256 / odds;
}

#define BK_PICK(source, array) ((array)[bk_below(source, BK_COUNT(array))])
#define BK_PICK_CHAR(source, literal) ((literal)[bk_below(source, sizeof(literal) - 1)])

static inline bool bk_lacks(const bk_source *source, unsigned lack) {
    return (source->abilities.lacks & lack) != 0;
}

#endif
