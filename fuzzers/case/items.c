#include "case/items.h"

#include "case/formats.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_DIFFERENT = 61, LEAST_AMPLITUDE = 3, MOST_AMPLITUDE = 255 };

/* By first_byte, modulo 4. */
typedef enum style { TIES, COUNTING, SCATTERED, SIGNED_TIES } style;

typedef struct numbers {
    style style;
    int side;
    int64_t amplitude, drawn, first;
    int64_t extreme; /* the next ones, unless it is 0 */
    uint64_t state;
} numbers;

static bool has_half_floats(const bk_view *view) {
    return view->has_format && strchr(view->format, 'e');
}

int64_t bk_most_items(const bk_view *view) {
    return has_half_floats(view) ? 1 << 8 : 1 << 20;
}

static int64_t amplitude_of(const bk_view *view) {
    const int64_t room = (has_half_floats(view) ? 1 << 10 : 1 << 23) / bk_step_count(view);
    int64_t amplitude = MOST_AMPLITUDE;
    while (amplitude > LEAST_AMPLITUDE && amplitude * amplitude > room)
        amplitude /= 2;
    return amplitude;
}

static int64_t next_number(numbers *n) {
    if (n->extreme)
        return n->extreme;
    if (n->style == COUNTING)
        return 1 + (n->first + (int64_t)10 * n->side + (n->side + 1) * n->drawn++) % n->amplitude;
    const uint64_t bits = bk_random(&n->state);
    if (n->style == TIES)
        return (int64_t)(bits % 3);
    const int64_t size = 1 + (int64_t)(bits >> 1) % (n->style == SCATTERED ? n->amplitude - 1 : 2);
    return bits & 1 ? -size : size;
}

static void put_whole(const oracle_slot *slot, unsigned char *item, int64_t number, bool is_least) {
    oracle_value value = {.kind = ORACLE_SIGNED,
                          .negative = number < 0 && slot->kind == ORACLE_SIGNED,
                          .magnitude = (uint64_t)bk_abs(number)};
    if (slot->kind == ORACLE_BOOL)
        value.magnitude %= 2;
    if (is_least && !value.negative)
        value.magnitude = 0;
    while (!oracle_write_value(slot, item, &value) && value.magnitude > 0)
        value.magnitude /= 2;
}

static void put_value(const oracle_slot *slot, unsigned char *item, numbers *n) {
    const int64_t number = next_number(n);
    if (oracle_is_string(slot->kind)) {
        for (int64_t i = 0; i < slot->size; i++)
            item[slot->offset + i] = (unsigned char)(number * (2 * i + 1) + (i >> 7));
    } else if (oracle_is_real(slot->kind)) {
        oracle_value value = {.kind = slot->kind, .parts = {(long double)number}};
        value.parts[1] = slot->kind == ORACLE_COMPLEX ? (long double)next_number(n) : 0;
        oracle_write_value(slot, item, &value);
    } else if (slot->kind != ORACLE_OBJECT && slot->kind != ORACLE_FUNCTION &&
               slot->kind != ORACLE_POINTER) {
        put_whole(slot, item, number, n->extreme < 0);
    }
}

static void put_item(const bk_item *layout, unsigned char *item, numbers *n) {
    for (int64_t i = 0; i < layout->count; i++)
        put_value(&layout->slots[i], item, n);
}

/* The largest or the least of all, most often at the end, where loops have their tails. */
static void place_needle(bk_items *items, const bk_item *layout, numbers *n, int64_t total) {
    const uint64_t bits = bk_random(&n->state);
    if (n->style == COUNTING || (n->style != SCATTERED && bits % 2))
        return;
    const int64_t ranks[] = {total - 1, total - 1, 0, (int64_t)(bits >> 8) % total};
    const int64_t rank = ranks[(bits >> 1) % BK_COUNT(ranks)];
    n->extreme = n->style == SCATTERED ? n->amplitude : LEAST_AMPLITUDE;
    n->extreme *= n->style != TIES && (bits & 8) ? -1 : 1;
    items->needle = total > items->count ? rank : -1;
    put_item(layout, items->bytes + (items->needle < 0 ? rank : items->count) * items->size, n);
}

bk_items bk_items_of(const bk_case *c, int side) {
    const bk_view *view = &c->views[side];
    const int64_t total = view->len > 0 ? bk_step_count(view) : 0;
    bk_items items = {view->itemsize, bk_min(total, MOST_DIFFERENT), -1, NULL};
    items.bytes = bk_allocate((size_t)items.count + 1, (size_t)bk_max(items.size, 1));
    if (total == 0)
        return items;
    char buffer[32];
    const bk_item layout = bk_item_of(bk_effective_format(view, buffer));
    numbers n = {.style = (style)(c->first_byte % 4),
                 .side = side,
                 .amplitude = amplitude_of(view),
                 .first = c->first_byte / 4,
                 .state = (uint64_t)(c->first_byte * BK_MAX_VIEWS + side) << 32};
    numbers for_needle = n;
    for_needle.state++;
    for (int64_t i = 0; i < items.count; i++)
        put_item(&layout, items.bytes + i * items.size, &n);
    place_needle(&items, &layout, &for_needle, total);
    free(layout.slots);
    return items;
}
