/* One value to read or to write. */
#include "case/formats.h"
#include "generate/format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

oracle_value bk_draw_whole(bk_source *source) {
    static const int bits[] = {0, 1, 7, 8, 11, 15, 16, 24, 31, 32, 53, 63, 64, 3, 5, 13};
    const int bit = BK_PICK(source, bits);
    oracle_value value = {.kind = ORACLE_UNSIGNED};
    value.magnitude = (bit == 64 ? 0 : BK_BIT(bit)) + (uint64_t)bk_between(source, -1, 1);
    if (bk_one_in(source, 3) && value.magnitude <= BK_BIT(63)) {
        value.kind = ORACLE_SIGNED;
        value.negative = value.magnitude > 0;
    }
    return value;
}

oracle_value bk_draw_real(bk_source *source) {
    static const double edges[] = {
        0, 1, 0.5, 1.5, 255, 0x1.999999999999ap-4, INFINITY, NAN,
        /* Where a half, a float and a double end, and ties in rounding to them. */
        0x1p-25, 0x1.0000001p-25, 0x1p-24, 0x1.8p-24, 0x1.ffcp-15, 0x1.002p0, 0x1.006p0,
        0x1.002000001p0, 0x1.ffep0, 65504, 65519, 65520, 0x1p-150, 0x1p-149, 0x1.000001p0,
        0x1.000003p0, 0x1.fffffep127, 0x1.ffffffp127, 0x1p-1074, 0x1.fffffffffffffp1023,
        /* Where whole numbers do. */
        0x1p31, 0x1p53, 0x1p63, 0x1p64};
    const double size = BK_PICK(source, edges);
    const bool negative = bk_one_in(source, 3) && !isnan(size);
    return (oracle_value){.kind = ORACLE_FLOAT, .parts = {negative ? -size : size}};
}

/* The bytes that begin and end the edge values of every type. */
static void draw_data(bk_source *source, bk_view *view, int64_t size) {
    static const unsigned char edges[] = {0, 0, 0, 0xff, 0xff, 0x80, 0x7f, 1, 0x7c, 0xf0, 0x3f, 2};
    view->data_size = size;
    for (int64_t i = 0; i < size; i++) {
        const unsigned byte = bk_byte(source);
        view->data[i] =
            byte < 8 * sizeof edges ? edges[byte % sizeof edges] : (unsigned char)(byte * 3);
    }
}

/* Chooses one of the values of a format, after making sure that it has one. The slot is x86-64's,
 * so that what is drawn for it is the same on every machine. */
static oracle_slot draw_target(bk_source *source, bk_case *c, bk_view *view) {
    bk_draw_format(source, view, 0);
    if (oracle_read_fields(view->format, ORACLE_64_BIT, NULL).values == 0)
        snprintf(view->format, sizeof view->format, "B");
    const bk_item item = bk_item_with(view->format, ORACLE_64_BIT);
    c->number = bk_below(source, item.count);
    const oracle_slot slot = item.slots[c->number];
    free(item.slots);
    return slot;
}

void bk_draw_read(bk_source *source, bk_case *c) {
    const oracle_slot slot = draw_target(source, c, &c->src);
    /* Mostly a prime, so that neighbours differ. */
    static const int sizes[] = {1, 2, 3, 5, 7, 11, 17, 37};
    draw_data(source, &c->src, BK_PICK(source, sizes));
    if (slot.kind == ORACLE_BOOL && !bk_takes_open_rules(source))
        c->src.data[slot.offset % c->src.data_size] &= 1;
}

static oracle_value draw_value(bk_source *source, oracle_kind kind) {
    if (!oracle_is_real(kind))
        return bk_draw_whole(source);
    oracle_value value = bk_draw_real(source);
    if (kind == ORACLE_COMPLEX)
        value.parts[1] = bk_draw_real(source).parts[0];
    return value;
}

/* A format for src that holds any value of a kind, and is the same on every machine. */
static const char *carrier_of(oracle_kind kind) {
    static const char *const carriers[ORACLE_RECORD] = {[ORACLE_BOOL] = "<?",
                                                        [ORACLE_SIGNED] = "<q",
                                                        [ORACLE_FLOAT] = "<d",
                                                        [ORACLE_COMPLEX] = "<Zd",
                                                        [ORACLE_CHARACTER] = "<w"};
    return carriers[kind] ? carriers[kind] : "<Q";
}

static void draw_string(bk_source *source, bk_view *src, const oracle_slot *target) {
    const bool counted = target->kind == ORACLE_PASCAL;
    const int64_t room = oracle_is_string(target->kind) ? target->size : 1;
    const int64_t lengths[] = {room, room - 1, 1, room / 2, room + bk_takes_open_rules(source)};
    const int64_t length = bk_max(BK_PICK(source, lengths), 1);
    const bool as_pascal = counted && !(bk_takes_open_rules(source) && bk_one_in(source, 2));
    snprintf(src->format, sizeof src->format, "%" PRId64 "%c", length, as_pascal ? 'p' : 's');
    draw_data(source, src, bk_between(source, 1, 5));
}

void bk_draw_write(bk_source *source, bk_case *c) {
    const oracle_slot target = draw_target(source, c, &c->dst);
    oracle_kind kind = target.kind;
    if (bk_takes_open_rules(source) && bk_one_in(source, 5))
        kind = (oracle_kind)bk_between(source, ORACLE_BOOL, ORACLE_CHARACTER);
    c->src.has_format = true;
    if (oracle_is_string(kind)) {
        draw_string(source, &c->src, &target);
        return;
    }
    snprintf(c->src.format, sizeof c->src.format, "%s", carrier_of(kind));
    const oracle_slot carrier = bk_slot_of(c->src.format, 0);
    c->src.data_size = carrier.size;
    /* Without the promise a value has to suit its place, and 0 always does. */
    for (int tries = 0; tries < 4; tries++) {
        const oracle_value value = draw_value(source, kind);
        unsigned char item[2 * sizeof(double)] = {0};
        oracle_slot alone = target;
        alone.offset = 0;
        if ((bk_takes_open_rules(source) || bk_is_long_double(&alone) ||
             oracle_write_value(&alone, item, &value)) &&
            oracle_write_value(&carrier, c->src.data, &value))
            return;
    }
}
