#include "case/formats.h"
#include "generate/format.h"
#include "shrink/format.h"

#include <stdlib.h>
#include <string.h>

static void spell_code(char *format, const oracle_slot *slot) {
    static const char *const letters[] = {
        [ORACLE_BOOL] = "?????",    [ORACLE_SIGNED] = "bhiq?",  [ORACLE_UNSIGNED] = "BHIQ?",
        [ORACLE_FLOAT] = "?efdg",   [ORACLE_COMPLEX] = "?efdg", [ORACLE_CHARACTER] = "?uw??",
        [ORACLE_POINTER] = "PPPPP", [ORACLE_OBJECT] = "OOOOO"};
    const int64_t size = slot->kind == ORACLE_COMPLEX ? slot->size / 2 : slot->size;
    if (oracle_is_string(slot->kind))
        bk_append(format, "%" PRId64 "%c", size, slot->kind == ORACLE_PASCAL ? 'p' : 's');
    else if (slot->kind == ORACLE_BITS)
        bk_append(format, "%dt", slot->bit_width);
    else if (slot->kind == ORACLE_FUNCTION)
        bk_append(format, "X{}");
    else
        bk_append(format, "%s%c", slot->kind == ORACLE_COMPLEX ? "Z" : "",
                  letters[slot->kind][(size > 1) + (size > 2) + (size > 4) + (size > 8)]);
}

/* The values of an item that lie between two offsets, with the gaps as padding and a mark only
 * where the byte order changes. */
static void spell(bk_view *view, const bk_item *item, int64_t start, int64_t end) {
    char order = oracle_native_order();
    view->has_format = true;
    view->format[0] = '\0';
    for (const oracle_slot *slot = item->slots; slot < item->slots + item->count; slot++) {
        if (slot->offset < start || slot->offset + slot->size > end)
            continue;
        if (slot->offset > start)
            bk_append(view->format, "%" PRId64 "x", slot->offset - start);
        if (slot->order != '|' && slot->order != order) {
            order = slot->order;
            bk_append(view->format, "%c", order);
        }
        spell_code(view->format, slot);
        start = slot->offset + slot->size;
    }
    if (end > start)
        bk_append(view->format, "%" PRId64 "x", end - start);
}

static void try_stretches(bk_shrinker *s, const bk_item items[static 2], const bk_item *guide) {
    for (int64_t count = 1; count <= 2; count++) {
        for (int64_t first = 0; first + count <= guide->count; first++) {
            const oracle_slot *last = &guide->slots[first + count - 1];
            bk_case candidate = *bk_best(s);
            for (int side = 0; side < 2; side++)
                spell(&candidate.views[side], &items[side], guide->slots[first].offset,
                      last->offset + last->size);
            bk_attempt(s, &candidate);
        }
    }
}

/* Equal formats stay equal only if both lose the same, so this cuts a piece of text from each. */
static bool try_cutting_both(bk_shrinker *s, size_t count, bool from_start) {
    for (size_t other = 0; other <= strlen(bk_best(s)->dst.format); other++) {
        bk_case candidate = *bk_best(s);
        char *texts[] = {candidate.src.format, candidate.dst.format};
        const size_t counts[] = {count, other};
        for (int side = 0; side < 2; side++) {
            const size_t kept = strlen(texts[side]) - counts[side];
            memmove(texts[side], texts[side] + (from_start ? counts[side] : 0), kept);
            texts[side][kept] = '\0';
        }
        const oracle_format a = oracle_read_format(texts[0]), b = oracle_read_format(texts[1]);
        if (!a.is_valid)
            return false;
        if (b.is_valid && a.values == b.values && bk_attempt(s, &candidate))
            return true;
    }
    return false;
}

void bk_shrink_format_pair(bk_shrinker *s) {
    const bk_case *best = bk_best(s);
    if (bk_format_flaw(best))
        return;
    const bk_item items[] = {bk_item_of(best->src.format), bk_item_of(best->dst.format)};
    try_stretches(s, items, &items[0]);
    try_stretches(s, items, &items[1]);
    free(items[0].slots);
    free(items[1].slots);
    for (int from_start = 0; from_start < 2; from_start++) {
        size_t count = strlen(best->src.format);
        while (count > 0 && !try_cutting_both(s, count, from_start))
            count--;
    }
}

static bool has_data(const bk_case *c, int side) {
    return side == 0 || bk_uses(c, BK_USES_SHAPE);
}

/* What is left of each item: one value, that and the padding after it, or one byte. */
typedef enum remnant { VALUE, PADDED_VALUE, BYTE } remnant;

static bool cut_items(const bk_case *c, bk_view *view, const bk_item *item, int64_t start,
                      int64_t end) {
    const bk_view old = *view;
    const bool is_shaped = bk_uses(c, BK_USES_SHAPE);
    const int64_t size = end - start,
                  count = is_shaped ? bk_round_up(old.data_size, old.itemsize) / old.itemsize : 1;
    if (count * size > BK_MAX_DATA)
        return false;
    spell(view, item, start, end);
    view->data_size = count * size;
    for (int64_t rank = 0; rank < count; rank++)
        bk_copy_data(view->data + rank * size, &old, rank * old.itemsize + start, size);
    if (is_shaped) {
        view->itemsize = size;
        view->len = bk_shape_len(view);
        if (view->has_strides)
            bk_restride(view, &old, false);
    }
    return true;
}

static bool keep(const bk_case *c, bk_view *view, remnant what, int64_t number) {
    if (bk_is_flat(view))
        return false;
    if (what == BYTE) {
        oracle_slot byte = {ORACLE_UNSIGNED, '|', .offset = number, .size = 1};
        return number < view->itemsize &&
               cut_items(c, view, &(bk_item){.slots = &byte, .count = 1}, number, number + 1);
    }
    char buffer[32];
    const bk_item item = bk_item_of(bk_effective_format(view, buffer));
    bool kept = number < item.count;
    if (kept) {
        const oracle_slot *slot = &item.slots[number];
        const int64_t next = number + 1 < item.count ? slot[1].offset : item.format.size;
        const int64_t end = slot->offset + slot->size;
        kept =
            cut_items(c, view, &item, slot->offset, what == PADDED_VALUE ? bk_max(end, next) : end);
    }
    free(item.slots);
    return kept;
}

/* False if there is no such value or byte. */
static bool try_keeping(bk_shrinker *s, remnant what, int64_t number) {
    bk_case candidate = *bk_best(s);
    candidate.number = 0;
    if (!keep(&candidate, &candidate.src, what, number) ||
        (has_data(&candidate, 1) && !keep(&candidate, &candidate.dst, what, number)))
        return false;
    bk_attempt(s, &candidate);
    return true;
}

/* Removes `count` items from the data of both views, and then from a single dimension too. */
static bool try_dropping(bk_shrinker *s, int64_t first, int64_t count) {
    bk_case candidate = *bk_best(s);
    for (int side = 0; side < 2; side++) {
        bk_view *view = &candidate.views[side];
        const int64_t start = first * view->itemsize, end = start + count * view->itemsize;
        if (end > view->data_size)
            continue;
        memmove(view->data + start, view->data + end, (size_t)(view->data_size - end));
        view->data_size -= end - start;
    }
    if (bk_attempt(s, &candidate))
        return true;
    for (int side = 0; side < 2; side++) {
        bk_view *view = &candidate.views[side];
        if (view->ndim != 1 || !view->has_shape || view->shape[0] < count)
            return false;
        view->shape[0] -= count;
        view->len = bk_shape_len(view);
    }
    return bk_attempt(s, &candidate);
}

static int64_t items_in_data(const bk_view *view) {
    return view->data_size / bk_max(view->itemsize, 1);
}

static void simplify_bytes(bk_shrinker *s, int side) {
    bk_lower_field(s, &bk_best_view(s, side)->data_size, 1);
    for (int64_t i = 0; i < bk_best_view(s, side)->data_size; i++) {
        for (unsigned char byte = 0; byte < 2; byte++) {
            bk_case candidate = *bk_best(s);
            candidate.views[side].data[i] = byte;
            bk_attempt(s, &candidate);
        }
    }
}

void bk_shrink_data(bk_shrinker *s) {
    const bk_case *best = bk_best(s);
    for (remnant what = VALUE; what <= BYTE && bk_uses(best, BK_USES_SHAPE); what++) {
        for (int64_t number = 0; number < BK_MAX_DATA && try_keeping(s, what, number);)
            number++;
    }
    if (!bk_uses(best, BK_USES_DST))
        try_keeping(s, VALUE, best->number);
    for (int64_t count = items_in_data(&best->src); count > 0; count /= 2) {
        for (int64_t first = 0; first + count <= items_in_data(&best->src);)
            first += try_dropping(s, first, count) ? 0 : count;
    }
    bk_lower_field(s, &best->number, 1);
    for (int side = 0; side < 2 && has_data(best, side); side++)
        simplify_bytes(s, side);
}
