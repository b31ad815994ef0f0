/* A case's contents, as the few calls that make them at any size. */
#include "emit/emit.h"

static const char count_items[] =
    "/* Item n is the counting pattern's item (n / hold) % period. */\n"
    "static unsigned char *count_items(ptrdiff_t count, ptrdiff_t size, uint64_t first, "
    "ptrdiff_t hold,\n"
    "                                  ptrdiff_t period) {\n"
    "    unsigned char *items = (unsigned char *)malloc((size_t)(count * size));\n"
    "    if (!items)\n"
    "        abort();\n"
    "    for (ptrdiff_t n = 0; n < count; n++)\n"
    "        fill(items + n * size, 0, size, first + (uint64_t)(n / hold % period * size));\n"
    "    return items;\n"
    "}\n";

static const char set_items[] =
    "/* Repeats `value` over the bytes `from` to `to` of the items `first` to `end`. */\n"
    "static void set_items(unsigned char *items, ptrdiff_t size, ptrdiff_t first, ptrdiff_t end,\n"
    "                      ptrdiff_t from, ptrdiff_t to, const char *value, ptrdiff_t length) {\n"
    "    for (ptrdiff_t n = first; n < end; n++) {\n"
    "        for (ptrdiff_t i = from; i < to; i++)\n"
    "            items[n * size + i] = (unsigned char)value[(i - from) % length];\n"
    "    }\n"
    "}\n";

static const char put_list[] =
    "static void put_list(const bc_view *view, const unsigned char *items) {\n"
    "    if (!view->strides)\n"
    "        memcpy(view->buf, items, (size_t)view->len);\n"
    "    for (ptrdiff_t n = 0; view->strides && n * view->itemsize < view->len; n++)\n"
    "        memcpy(item_at(view, n), items + n * view->itemsize, (size_t)view->itemsize);\n"
    "}\n";

void bk_emit_contents_helpers(FILE *out, const bk_emitter *e) {
    bk_emit_if(out, e->helpers & BK_HELPER_COUNT_ITEMS, count_items);
    bk_emit_if(out, e->helpers & BK_HELPER_SET_ITEMS, set_items);
    bk_emit_if(out, e->helpers & BK_HELPER_PUT_LIST, put_list);
}

static void emit_run(bk_emitter *e, const char *list, const bk_item_run *run, int64_t count,
                     int64_t size) {
    const bk_run_bounds b = bk_bounds_of_run(run, count, size);
    e->helpers |= BK_HELPER_SET_ITEMS;
    fprintf(e->out, "    set_items(%s, ", list);
    bk_write_numbers(e->out, (int64_t[]){size, b.first, b.end, b.first_byte, b.end_byte}, 5);
    fputs(", ", e->out);
    bk_emit_bytes(e->out, run->bytes, run->size);
    fprintf(e->out, ", %" PRId64 ");\n", run->size);
}

void bk_emit_contents(bk_emitter *e, bk_role role) {
    const bk_contents *contents = &e->scene->c->contents[role];
    if (!contents->is_set || bk_items_in_role(e->scene, role)->len == 0)
        return;
    const oracle_view *view = bk_items_in_role(e->scene, role);
    const bk_side *side = bk_side_in_role(e->scene, role);
    const int64_t count = oracle_item_count(view), size = oracle_itemsize(view);
    const char *list = role == BK_SOURCE ? "items" : "old_items";
    e->helpers |= BK_HELPER_COUNT_ITEMS;
    fprintf(e->out, "    unsigned char *%s = count_items(", list);
    bk_write_numbers(e->out,
                     (int64_t[]){count, size, e->scene->c->first_byte,
                                 bk_min(contents->hold, count),
                                 contents->period ? bk_min(contents->period, count) : count},
                     5);
    fputs(");\n", e->out);
    for (int i = 0; i < contents->run_count; i++)
        emit_run(e, list, &contents->runs[i], count, size);
    if (side == &e->scene->bytes) {
        fprintf(e->out, "    memcpy(%s, %s, %" PRId64 ");\n", side->name, list, view->len);
    } else {
        e->helpers |= BK_HELPER_PUT_LIST;
        fprintf(e->out, "    put_list(&%s, %s);\n", side->name, list);
    }
    fprintf(e->out, "    free(%s);\n\n", list);
}
