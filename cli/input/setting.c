#include "input/setting.h"

static void read_run(const fields *f, bk_item_run *run) {
    static const char *const keys[] = {"at", "count", "byte", "item"};
    allow_only(f, keys, BK_COUNT(keys));
    run->at = number_field(f, "at", 0);
    run->count = number_field(f, "count", 0);
    run->is_one_byte = has_field(f, "byte");
    run->byte = number_field(f, "byte", 0);
    run->size = read_hex(string_field(f, "item", ""), run->bytes, BK_MAX_RUN_BYTES);
    if (run->size < 1)
        field_error(f, "%sitem must be 1 to %d pairs of hexadecimal digits", f->prefix,
                    BK_MAX_RUN_BYTES);
}

static void read_contents(const fields *top, const char *key, bk_contents *contents) {
    static const char *const keys[] = {"hold", "period", "gaps", "runs"};
    if (!has_field(top, key))
        return;
    TEXT prefix = text("%s.", key);
    const fields f = {json_object_get(top->object, key), prefix, top->error};
    if (!json_is_object(f.object))
        field_error(top, "%s must be an object", key);
    allow_only(&f, keys, BK_COUNT(keys));
    contents->is_set = true;
    contents->hold = number_field(&f, "hold", 1);
    contents->period = number_field(&f, "period", 0);
    contents->fills_gaps = has_field(&f, "gaps");
    contents->gaps = number_field(&f, "gaps", 0);
    contents->run_count = (int)objects_field(&f, "runs", BK_MAX_RUNS);
    for (int i = 0; i < contents->run_count; i++) {
        TEXT run_prefix = text("%sruns[%d].", prefix, i);
        json_t *run = json_array_get(json_object_get(f.object, "runs"), (size_t)i);
        read_run(&(fields){run, run_prefix, f.error}, &contents->runs[i]);
    }
}

void read_setting(const fields *f, bk_case *c) {
    const int offsets = numbers_field(f, "page_offsets", c->page_offsets, BK_ROLE_COUNT);
    if (offsets >= 0 && offsets != BK_ROLE_COUNT)
        field_error(f, "page_offsets needs two entries: the source's and the destination's");
    c->bearing = (bk_bearing)choice_field(f, "dst_lies", bk_bearing_names, BK_BEARING_COUNT, 0);
    read_contents(f, "contents", &c->contents[BK_SOURCE]);
    read_contents(f, "old_contents", &c->contents[BK_DESTINATION]);
}
