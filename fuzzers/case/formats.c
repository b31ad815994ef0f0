#include "case/formats.h"

#include <stdlib.h>
#include <string.h>

bk_item bk_item_of(const char *format) {
    return bk_item_with(format, 0);
}

bk_item bk_item_with(const char *format, unsigned options) {
    oracle_field *fields = bk_reallocate(NULL, strlen(format), sizeof *fields);
    bk_item item = {.format = oracle_read_fields(format, options, fields)};
    item.count = (int64_t)item.format.values;
    item.slots = bk_reallocate(NULL, (size_t)item.count, sizeof *item.slots);
    oracle_list_slots(&item.format, fields, item.slots);
    free(fields);
    return item;
}

oracle_slot bk_slot_of(const char *format, int64_t number) {
    const bk_item item = bk_item_of(format);
    const oracle_slot slot = item.slots[number];
    free(item.slots);
    return slot;
}

bool bk_formats_same(const char *a, const char *b) {
    const bk_item left = bk_item_of(a), right = bk_item_of(b);
    bool same = left.format.size == right.format.size && left.count == right.count;
    for (int64_t i = 0; same && i < left.count; i++)
        same = oracle_same_slot(&left.slots[i], &right.slots[i]);
    free(left.slots);
    free(right.slots);
    return same;
}

const char *bk_effective_format(const bk_view *view, char buffer[static 32]) {
    if (view->has_format && !bk_is_flat(view))
        return view->format;
    snprintf(buffer, 32, "%" PRId64 "s", view->itemsize);
    return bk_itemsize(view) == 1 ? "B" : buffer;
}

void bk_copy_data(unsigned char *out, const bk_view *view, int64_t start, int64_t size) {
    for (int64_t i = 0; i < size; i++)
        out[i] = view->data_size ? view->data[(start + i) % view->data_size] : 0;
}

oracle_value bk_value_in_data(const bk_view *view, int64_t number, unsigned char **item) {
    const int64_t size = oracle_read_format(view->format).size;
    *item = bk_reallocate(NULL, (size_t)size, 1);
    bk_copy_data(*item, view, 0, size);
    const oracle_slot slot = bk_slot_of(view->format, number);
    return oracle_read_value(&slot, *item);
}

const char *bk_open_excuse(bool is_open, const bk_abilities *abilities) {
    return is_open && !(abilities->promises & BC_PROMISES_FORMAT_RULES)
               ? "the specification leaves the answer open, and the adapter does not promise "
                 "bufcheck's format rules"
               : NULL;
}

bool bk_may_be_given(const oracle_format *format, const bk_abilities *abilities) {
    return (format->is_valid || (abilities->promises & BC_PROMISES_VALIDATION)) &&
           (format->standing == ORACLE_STRUCT_RULES ||
            !(abilities->lacks & BC_LACKS_EXTENDED_FORMATS)) &&
           !bk_open_excuse(format->standing == ORACLE_OPEN_RULES, abilities);
}

/* The worse of the two formats in each respect. */
static oracle_format read_both(const bk_case *c) {
    char buffer[32];
    const oracle_format a = oracle_read_format(bk_effective_format(&c->src, buffer));
    if (!bk_uses(c, BK_USES_DST))
        return a;
    const oracle_format b = oracle_read_format(bk_effective_format(&c->dst, buffer));
    return (oracle_format){.is_valid = a.is_valid && b.is_valid,
                           .standing = a.standing > b.standing ? a.standing : b.standing,
                           .size = bk_max(a.size, b.size),
                           .values = a.values > b.values ? a.values : b.values};
}

oracle_flaw bk_format_flaw(const bk_case *c) {
    return read_both(c).is_valid ? ORACLE_VALID : ORACLE_BAD_FORMAT;
}

const char *bk_format_excuse(const bk_case *c, const bk_abilities *abilities) {
    return bk_open_excuse(read_both(c).standing == ORACLE_OPEN_RULES, abilities);
}

const char *bk_listing_problem(const bk_case *c) {
    if (!bk_uses(c, BK_USES_SHAPE) &&
        (!c->src.has_format || (bk_uses(c, BK_USES_DST) && !c->dst.has_format)))
        return "a format is missing";
    return read_both(c).values > BK_MAX_VALUES ? "an item is over the limit of 4096 values" : NULL;
}

const char *bk_value_problem(const bk_case *c) {
    const char *problem = bk_listing_problem(c);
    const oracle_format both = read_both(c);
    if (problem || !both.is_valid)
        return problem ? problem : oracle_flaw_text(ORACLE_BAD_FORMAT);
    if (both.size > BK_MAX_ITEM_BYTES)
        return "an item is over the limit of 65536 bytes";
    if (!bk_uses(c, BK_USES_NUMBER))
        return NULL;
    const uint64_t in_src = oracle_read_format(c->src.format).values;
    const uint64_t count =
        bk_uses(c, BK_USES_DST) ? oracle_read_format(c->dst.format).values : in_src;
    if (in_src == 0)
        return "src's format holds no value";
    return (uint64_t)c->number < count ? NULL : "the item has no value of that number";
}

/* An O may be followed as a pointer, a long double has bit patterns that are no number, and it is
 * undefined to read a _Bool that is neither 0 nor 1. */
const char *bk_value_excuse(const bk_case *c, const bk_abilities *abilities) {
    const bool reads = !bk_uses(c, BK_USES_DST);
    const oracle_slot slot = bk_slot_of(reads ? c->src.format : c->dst.format, c->number);
    unsigned char byte;
    bk_copy_data(&byte, &c->src, slot.offset, 1);
    const bool is_open = slot.kind == ORACLE_OBJECT || (reads && bk_is_long_double(&slot)) ||
                         (reads && slot.kind == ORACLE_BOOL && byte > 1);
    const char *excuse = bk_open_excuse(is_open, abilities);
    return excuse ? excuse : bk_format_excuse(c, abilities);
}
