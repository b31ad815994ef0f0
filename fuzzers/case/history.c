#include "case/history.h"

#include "case/pack.h"

#include <string.h>

enum { HEAD = 3 }; /* same_memory, and two bytes of times */

size_t bk_unpack_earlier(bk_earlier *earlier, const uint8_t *bytes, size_t size) {
    if (size < HEAD || bytes[0] > 1)
        return 0;
    earlier->same_memory = bytes[0];
    earlier->times = bytes[1] | bytes[2] << 8;
    const size_t used = bk_unpack_call(&earlier->call, bytes + HEAD, size - HEAD);
    return used && earlier->times >= 1 && earlier->times <= BK_MAX_TIMES ? HEAD + used : 0;
}

bool bk_next_earlier(const bk_case *c, bk_earlier *earlier) {
    const size_t used = bk_unpack_earlier(earlier, c->history.bytes + earlier->next,
                                          c->history.size - earlier->next);
    earlier->next += used;
    return used > 0;
}

void bk_forget_history(bk_case *c) {
    c->history.count = 0;
    c->history.size = 0;
    c->history.shares_memory = false;
}

bool bk_has_same_history(const bk_case *a, const bk_case *b) {
    return a->history.size == b->history.size &&
           memcmp(a->history.bytes, b->history.bytes, a->history.size) == 0;
}

bool bk_add_earlier(bk_case *c, const bk_earlier *earlier) {
    bk_history *history = &c->history;
    uint8_t *at = history->bytes + history->size;
    const size_t room = sizeof history->bytes - history->size;
    const size_t used = room > HEAD ? bk_pack_call(at + HEAD, room - HEAD, &earlier->call) : 0;
    if (!used || earlier->times < 1 || earlier->times > BK_MAX_TIMES)
        return false;
    at[0] = earlier->same_memory;
    at[1] = (uint8_t)earlier->times;
    at[2] = (uint8_t)(earlier->times >> 8);
    history->size += HEAD + used;
    history->count++;
    history->shares_memory |= earlier->same_memory;
    return true;
}

bool bk_replace_earlier(bk_case *c, int first, int count, const bk_earlier *other) {
    const bk_case old = *c;
    bk_forget_history(c);
    bool fits = true;
    int number = 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, &old) {
        if (number < first || number >= first + count)
            fits &= bk_add_earlier(c, &earlier);
        else if (number == first && other)
            fits &= bk_add_earlier(c, other);
        number++;
    }
    return fits;
}
