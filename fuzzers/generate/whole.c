#include "generate/whole.h"

#include "case/history.h"
#include "case/pack.h"
#include "generate/bounds.h"

#include <string.h>

static const uint8_t opening[] = {0x89, 'b', 'u', 'f', 'c', 'a', 's', BK_WHOLE_VERSION};

size_t bk_write_whole(uint8_t *out, size_t room, const bk_case *c) {
    const size_t others = sizeof opening + 1 + c->history.size;
    if (room <= others || c->history.count > UINT8_MAX || !bk_case_is_in_bounds(c))
        return 0;
    const size_t size = bk_pack_call(out + sizeof opening, room - others, c);
    if (size == 0)
        return 0;
    memcpy(out, opening, sizeof opening);
    out[sizeof opening + size] = (uint8_t)c->history.count;
    memcpy(out + sizeof opening + size + 1, c->history.bytes, c->history.size);
    return others + size;
}

int bk_input_version(const uint8_t *data, size_t size) {
    const size_t last = sizeof opening - 1;
    return size > last && memcmp(data, opening, last) == 0 ? data[last] : 1;
}

size_t bk_read_whole(bk_case *c, const uint8_t *data, size_t size) {
    if (bk_input_version(data, size) != BK_WHOLE_VERSION)
        return 0;
    size_t at = sizeof opening, used = bk_unpack_call(c, data + at, size - at);
    at += used;
    if (used == 0 || at == size)
        return 0;
    for (int left = data[at++]; left > 0; left--, at += used) {
        bk_earlier earlier;
        used = bk_unpack_earlier(&earlier, data + at, size - at);
        if (used == 0 || !bk_add_earlier(c, &earlier))
            return 0;
    }
    return bk_case_is_in_bounds(c) ? at : 0;
}
