/* Two views that hold the same values in different formats and layouts, or nearly do. */
#include "case/formats.h"
#include "case/limits.h"
#include "generate/format.h"

#include <string.h>

enum { MOST_VALUES = 5, SIDES = 2 };

typedef struct operand {
    bk_view *view;
    bk_atoms atoms;
    oracle_slot slots[MOST_VALUES];
    int count;
    int64_t size;
} operand;

/* A native mark is taken as little-endian, so that bytes give the same case on every machine. On
 * one that is not, the views are just less often equal. */
static void add_value(operand *o, char mark, char code, int64_t length) {
    bk_add_atom(&o->atoms, mark, code, length);
    const int64_t size = o->atoms.at[o->atoms.count - 1].size;
    if (code != 'x') {
        oracle_slot slot = bk_slot_of((char[]){'<', code, '\0'}, 0);
        slot.order = mark == '>' || mark == '!' ? '>' : '<';
        slot.offset = o->size;
        slot.size = size;
        o->slots[o->count++] = slot;
    }
    o->size += size;
}

static char draw_code(bk_source *source, int64_t family) {
    if (family == 0)
        return "BbhiqHIQdfe?FD"[bk_below(source, bk_takes_additions(source) ? 14 : 12)];
    return (char)(family == 1 ? BK_PICK_CHAR(source, "scsp") : BK_PICK_CHAR(source, "wu"));
}

static int64_t draw_family(bk_source *source) {
    const bool characters = bk_takes_additions(source) && bk_takes_open_rules(source);
    return bk_one_in(source, 5) ? 1 + (characters && bk_one_in(source, 3)) : 0;
}

static void draw_atoms(bk_source *source, operand sides[static SIDES], bool twins) {
    static const int counts[] = {1, 1, 1, 2, 1, 2, 3, MOST_VALUES - 1};
    char marks[SIDES] = {0}, code = 'B';
    for (int left = BK_PICK(source, counts), first = left; left > 0; left--) {
        int64_t family = draw_family(source);
        const int64_t length = bk_between(source, 1, 4);
        bool is_padded = false;
        for (int side = 0; side < SIDES; side++) {
            if (side == 1 && twins) {
                marks[1] = marks[0];
            } else {
                if (left == first || (bk_takes_additions(source) && bk_one_in(source, 8)))
                    marks[side] = "====<>!^"[bk_below(source, 7 + bk_takes_additions(source))];
                family = side == 1 && bk_one_in(source, 24) ? draw_family(source) : family;
                if (side == 0 || !bk_one_in(source, 4))
                    code = draw_code(source, family);
                is_padded = bk_one_in(source, 6);
            }
            add_value(&sides[side], marks[side], code, length + (code == 'p'));
            if (is_padded)
                add_value(&sides[side], marks[side], 'x', length);
        }
    }
    if (bk_one_in(source, 32))
        add_value(&sides[1], marks[1], 'B', 0);
}

static void draw_formats(bk_source *source, operand sides[static SIDES]) {
    const bool twins = bk_one_in(source, 3);
    draw_atoms(source, sides, twins);
    const bool alike = twins && sides[0].count == sides[1].count && !bk_one_in(source, 3);
    const bk_spelling spelling = !bk_takes_additions(source) || !bk_one_in(source, 2)
                                     ? BK_SPELL_STRUCT
                                 : alike || bk_takes_open_rules(source) ? BK_SPELL_GROUPED
                                                                        : BK_SPELL_FLAT;
    for (int side = 0; side < SIDES; side++) {
        const bk_atoms *atoms = &sides[side].atoms;
        bool has_one_mark = true;
        for (int i = 0; i < atoms->count; i++)
            has_one_mark &= atoms->at[i].mark == atoms->at[0].mark;
        bk_view *view = sides[side].view;
        bk_spell(source, view->format, atoms,
                 spelling == BK_SPELL_STRUCT && !has_one_mark ? BK_SPELL_FLAT : spelling);
        if (side == 1 && alike)
            memcpy(view->format, sides[0].view->format, sizeof view->format);
        view->itemsize = sides[side].size;
    }
    for (int side = 0; side < SIDES; side++) {
        bk_view *view = sides[side].view;
        view->has_format = strcmp(view->format, "B") != 0 || !bk_one_in(source, 2);
        if (!view->has_format)
            view->format[0] = '\0';
    }
}

static oracle_value draw_value(bk_source *source, const oracle_slot *slot, bool is_edge) {
    static const unsigned char text[] = "abc\0\0\0\0\xff\x80xyz";
    if (oracle_is_string(slot->kind))
        return (oracle_value){.kind = ORACLE_BYTES,
                              .bytes = text + bk_below(source, 8),
                              .length = slot->size - (slot->kind == ORACLE_PASCAL) - is_edge};
    if (!is_edge)
        return (oracle_value){.kind = ORACLE_UNSIGNED,
                              .magnitude = (uint64_t)bk_below(source, 100)};
    oracle_value value = bk_one_in(source, 2) ? bk_draw_real(source) : bk_draw_whole(source);
    if (value.kind == ORACLE_FLOAT && slot->kind == ORACLE_COMPLEX && bk_one_in(source, 2)) {
        value.kind = ORACLE_COMPLEX;
        value.parts[1] = bk_draw_real(source).parts[0];
    }
    return value;
}

static unsigned char *item_of(const operand *o, int64_t rank) {
    return o->view->data + rank * o->size;
}

/* Writes a value to each side that it suits, and returns whether they are then equal. */
static bool put_value(const operand sides[static SIDES], int64_t rank, int number,
                      oracle_value value) {
    oracle_value stored[SIDES];
    for (int side = 0; side < SIDES; side++) {
        const oracle_slot *slot = &sides[side].slots[number];
        unsigned char *item = item_of(&sides[side], rank);
        if (!oracle_write_value(slot, item, &value))
            memset(item + slot->offset, 0, (size_t)slot->size);
        stored[side] = oracle_read_value(slot, item);
        /* Bytes that are no part of the value differ: a Pascal string's tail, and a zero's sign. */
        if (slot->kind == ORACLE_PASCAL && stored[side].length < slot->size - 1)
            item[slot->offset + slot->size - 1] = (unsigned char)side;
        if (value.kind == ORACLE_FLOAT && value.parts[0] == 0)
            value.parts[0] = -value.parts[0];
    }
    return oracle_values_equal(&stored[0], &stored[1]);
}

/* One value that is rounded differently, has the other's bytes, or is one bit off. */
static void draw_near_miss(bk_source *source, const operand sides[static SIDES], int64_t items) {
    const int64_t rank = bk_one_in(source, 2) ? bk_below(source, items) : items - 1;
    const int number = (int)bk_below(source, sides[0].count);
    const oracle_slot *from = &sides[0].slots[number], *to = &sides[1].slots[number];
    unsigned char *target = item_of(&sides[1], rank) + to->offset;
    const int64_t kind = bk_below(source, 4);
    if (kind > 0)
        put_value(sides, rank, number, draw_value(source, from, true));
    if (kind == 3)
        memcpy(target, item_of(&sides[0], rank) + from->offset,
               (size_t)bk_min(from->size, to->size));
    const int64_t bit = kind == 0 ? bk_below(source, to->size * 8) : -1;
    if (bit >= 0)
        target[bit / 8] ^= (unsigned char)(1 << bit % 8);
    if (to->kind == ORACLE_BOOL && !bk_takes_open_rules(source))
        *target &= 1;
}

static void draw_contents(bk_source *source, const operand sides[static SIDES]) {
    const int64_t items = bk_min(bk_step_count(sides[0].view),
                                 BK_MAX_DATA / bk_max(bk_max(sides[0].size, sides[1].size), 1));
    for (int side = 0; side < SIDES; side++) {
        sides[side].view->data_size = items * sides[side].size;
        memset(sides[side].view->data, side ? 0xee : 0x11, (size_t)sides[side].view->data_size);
    }
    uint8_t bytes[BK_MAX_DATA];
    bk_source choices = bk_expand(source, bytes, sizeof bytes);
    for (int64_t rank = 0; rank < items; rank++) {
        for (int number = 0; number < sides[0].count; number++) {
            const bool is_edge = bk_one_in(&choices, 4);
            if (!put_value(sides, rank, number,
                           draw_value(&choices, &sides[0].slots[number], is_edge)))
                put_value(sides, rank, number,
                          (oracle_value){.kind = ORACLE_UNSIGNED, .magnitude = rank % 2 != 0});
        }
    }
    if (bk_one_in(source, 2))
        draw_near_miss(source, sides, items);
}

static void change_shape(bk_source *source, bk_view *view) {
    const int64_t dim = bk_below(source, view->ndim), last = view->ndim - 1;
    if (view->ndim == 0 || (view->ndim < ORACLE_MAX_NDIM && bk_one_in(source, 4))) {
        view->shape[view->ndim++] = 1;
        view->has_shape = true;
    } else if (bk_one_in(source, 2)) {
        const int64_t extent = view->shape[dim];
        view->shape[dim] = view->shape[last];
        view->shape[last] = extent;
    } else {
        view->shape[dim] += view->shape[dim] > 0 && bk_one_in(source, 2) ? -1 : 1;
    }
}

/* Items that the limits list are the same on both sides, but perhaps for one bit. */
static void draw_listed_items(bk_source *source, bk_case *c) {
    bk_view *src = &c->src, *dst = &c->dst;
    bk_draw_item_format(source, src);
    dst->has_format = true;
    memcpy(dst->format, src->format, sizeof dst->format);
    src->data_size = dst->data_size = bk_min(src->len, BK_MAX_DATA);
    uint64_t state = bk_byte(source);
    for (int64_t i = 0; i < src->data_size; i++)
        src->data[i] = dst->data[i] = (unsigned char)(bk_random(&state) % 2);
    if (src->data_size > 0 && bk_one_in(source, 2))
        dst->data[bk_below(source, dst->data_size)] ^= 1;
}

void bk_draw_comparison(bk_source *source, bk_case *c) {
    bk_draw_shape(source, &c->src, BK_DRAW_SMALL);
    const bk_limits *limits = source->abilities.limits;
    if (c->src.ndim == 1 && bk_one_in(source, 8) && !limits)
        c->src.shape[0] = bk_between(source, 16, 300);
    c->dst = c->src;
    if (bk_one_in(source, 10))
        change_shape(source, &c->dst);
    operand sides[SIDES] = {{.view = &c->src}, {.view = &c->dst}};
    if (limits && limits->itemsize_count > 0) {
        draw_listed_items(source, c);
    } else {
        draw_formats(source, sides);
        draw_contents(source, sides);
    }
    for (int side = 0; side < SIDES; side++) {
        bk_view *view = sides[side].view;
        view->len = bk_shape_len(view);
        bk_draw_layout(source, c, view, BK_DRAW_SMALL);
        view->readonly = bk_one_in(source, 4);
    }
}
