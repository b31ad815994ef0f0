/* Writes a case as JSON, leaving out what has its default. The fuzz targets link this, so it uses
 * no JSON library. */
#include "case/history.h"
#include "case/operation.h"

#include <stdlib.h>
#include <string.h>

void bk_write_numbers(FILE *out, const int64_t *values, int count) {
    for (int i = 0; i < count; i++)
        fprintf(out, "%s%" PRId64, i ? ", " : "", values[i]);
}

/* The length of the well-formed UTF-8 sequence at `text`, or 0. */
static int sequence_length(const unsigned char *text) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0x80)
        return 1;
    const int length = *text >= 0xf8   ? 0
                       : *text >= 0xf0 ? 4
                       : *text >= 0xe0 ? 3
                       : *text >= 0xc0 ? 2
                                       : 0;
    uint32_t point = *text & (0x7fU >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (text[i] & 0x3fU);
    }
    const bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return point < smallest[length] || point > 0x10ffff || surrogate ? 0 : length;
}

static bool is_utf8(const char *text) {
    for (int length; *text; text += length) {
        length = sequence_length((const unsigned char *)text);
        if (length == 0)
            return false;
    }
    return true;
}

/* A byte that is not UTF-8 comes out as the Latin-1 character of the same value. */
void bk_write_json_string(FILE *out, const char *text) {
    fputc('"', out);
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        const int length = sequence_length(at);
        if (*at == '"' || *at == '\\')
            fprintf(out, "\\%c", *at);
        else if (length == 0 || *at < ' ' || *at == 0x7f)
            fprintf(out, "\\u%04x", *at);
        else
            fwrite(at, 1, (size_t)length, out);
        at += length ? length : 1;
    }
    fputc('"', out);
}

typedef struct object {
    FILE *out;
    const char *separator;
} object;

static FILE *key(object *o, const char *name) {
    fprintf(o->out, "%s\"%s\": ", o->separator, name);
    o->separator = ", ";
    return o->out;
}

static void number(object *o, const char *name, int64_t value, int64_t usual) {
    if (value != usual)
        fprintf(key(o, name), "%" PRId64, value);
}

static void array(object *o, const char *name, const int64_t *values, int count) {
    fputc('[', key(o, name));
    bk_write_numbers(o->out, values, count);
    fputc(']', o->out);
}

static void hex(object *o, const char *name, const void *bytes, size_t size) {
    fputc('"', key(o, name));
    for (size_t i = 0; i < size; i++)
        fprintf(o->out, "%02x", ((const unsigned char *)bytes)[i]);
    fputc('"', o->out);
}

static void write_format(object *o, const char *format) {
    if (is_utf8(format))
        bk_write_json_string(key(o, "format"), format);
    else
        hex(o, "format_hex", format, strlen(format));
}

static void write_shape(object *o, const bk_view *view) {
    fprintf(key(o, "itemsize"), "%" PRId64, view->itemsize);
    if (view->has_shape || (!bk_is_flat(view) && view->ndim == 0))
        array(o, "shape", view->shape, bk_array_length(view));
    else
        fputs("null", key(o, "shape"));
    if (view->ndim < 0 || bk_is_flat(view))
        fprintf(key(o, "ndim"), "%d", view->ndim);
    if (bk_is_flat(view) || view->len != bk_shape_len(view))
        fprintf(key(o, "len"), "%" PRId64, view->len);
}

static void write_memory(object *o, const bk_view *view) {
    if (view->has_strides)
        array(o, "strides", view->strides, bk_array_length(view));
    else if (view->has_shape)
        fputs("null", key(o, "strides"));
    if (view->has_suboffsets)
        array(o, "suboffsets", view->suboffsets, bk_array_length(view));
    if (view->rows != BK_ROWS_APART)
        bk_write_json_string(key(o, "rows"), bk_rows_names[view->rows]);
    if (view->row_order != BK_RISING)
        bk_write_json_string(key(o, "row_order"), bk_row_order_names[view->row_order]);
    number(o, "misalign", view->misalign, 0);
    if (view->readonly)
        fputs("true", key(o, "readonly"));
}

static void write_view(FILE *out, const bk_case *c, int side) {
    const bk_view *view = &c->views[side];
    fprintf(out, ",\n \"%s\": {", bk_side_name(c, side));
    object o = {out, ""};
    if (view->has_format)
        write_format(&o, view->format);
    if (bk_uses(c, BK_USES_SHAPE))
        write_shape(&o, view);
    if (bk_uses(c, BK_USES_MEMORY))
        write_memory(&o, view);
    if (view->data_size > 0)
        hex(&o, "data", view->data, (size_t)view->data_size);
    fputc('}', out);
}

static void write_parameters(object *o, unsigned taken, const int64_t *parameters) {
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        if (!(taken >> i & 1))
            continue;
        key(o, bk_parameter_names[i]);
        if (i == BK_FLAGS) {
            fputc('"', o->out);
            bk_write_flags(o->out, parameters[i], "", "|");
            fputc('"', o->out);
        } else {
            fprintf(o->out, "%" PRId64, parameters[i]);
        }
    }
}

static void write_steps(FILE *out, const bk_case *c) {
    fputs(", \"steps\": [", out);
    for (const bk_step *step = c->steps; step < c->steps + c->step_count; step++) {
        object o = {out, step == c->steps ? "\n {" : ",\n {"};
        bk_write_json_string(key(&o, "do"), bk_action_names[step->action]);
        write_parameters(&o, bk_action_parameters[step->action], step->parameters);
        fputc('}', out);
    }
    fputc(']', out);
}

static void write_new_shape(FILE *out, const bk_view *view) {
    fputs(",\n \"to\": {", out);
    object o = {out, ""};
    write_format(&o, view->format);
    write_shape(&o, view);
    fputc('}', out);
}

static void write_run(FILE *out, const bk_item_run *run) {
    object o = {out, "{"};
    number(&o, "at", run->at, 0);
    number(&o, "count", run->count, 0);
    if (run->is_one_byte)
        fprintf(key(&o, "byte"), "%" PRId64, run->byte);
    hex(&o, "item", run->bytes, (size_t)run->size);
    fputc('}', out);
}

static void write_contents(FILE *out, const char *name, const bk_contents *contents) {
    if (!contents->is_set)
        return;
    fprintf(out, ",\n \"%s\": {", name);
    object o = {out, ""};
    number(&o, "hold", contents->hold, 1);
    number(&o, "period", contents->period, 0);
    if (contents->fills_gaps)
        number(&o, "gaps", contents->gaps, -1);
    for (int i = 0; i < contents->run_count; i++) {
        fputs(i ? ", " : "[", i ? out : key(&o, "runs"));
        write_run(out, &contents->runs[i]);
    }
    fputs(contents->run_count ? "]}" : "}", out);
}

/* Goes on with an object that is open, and leaves it so. */
static void write_call(object o, const bk_case *c) {
    FILE *out = o.out;
    bk_write_json_string(key(&o, "op"), bk_operations[c->op]->name);
    if (bk_is_kernel(c))
        bk_write_json_string(key(&o, "name"), c->kernel.name);
    if (bk_case_flaw(c))
        fputs("true", key(&o, "invalid"));
    if (bk_uses(c, BK_USES_ORDER))
        bk_write_json_string(key(&o, "order"), (char[]){c->order, '\0'});
    if (bk_uses(c, BK_USES_INDICES))
        array(&o, "indices", c->indices, bk_dims(&c->src));
    write_parameters(&o, bk_operations[c->op]->parameters, c->parameters);
    if (bk_uses(c, BK_USES_AXES))
        array(&o, "axes", c->axes, bk_dims(&c->src));
    number(&o, "len", bk_len_argument(c), bk_main_view(c)->len);
    number(&o, "misalign", c->misalign, 0);
    if (c->shares_table)
        fprintf(key(&o, "one_table"), "%" PRId64, c->table_shift);
    else if (c->overlaps)
        fprintf(key(&o, "overlap"), "%" PRId64, c->overlap);
    if (bk_uses(c, BK_USES_TRIM))
        array(&o, "trim", c->trim, 2);
    number(&o, "number", c->number, 0);
    number(&o, "first_byte", c->first_byte, 1);
    number(&o, "variant", c->variant, 0);
    if (bk_has_page_offsets(c))
        array(&o, "page_offsets", c->page_offsets, BK_ROLE_COUNT);
    if (c->bearing != BK_EITHER_SIDE)
        bk_write_json_string(key(&o, "dst_lies"), bk_bearing_names[c->bearing]);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(c, side))
            write_view(out, c, side);
    }
    if (bk_uses(c, BK_USES_NEW_SHAPE))
        write_new_shape(out, &c->dst);
    if (bk_uses(c, BK_USES_STEPS))
        write_steps(out, c);
    write_contents(out, "contents", &c->contents[BK_SOURCE]);
    write_contents(out, "old_contents", &c->contents[BK_DESTINATION]);
}

static void write_history(FILE *out, const bk_case *c) {
    const char *opening = ",\n \"earlier\": [\n {";
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        object o = {out, opening};
        if (earlier.same_memory)
            fputs("true", key(&o, "same_memory"));
        number(&o, "times", earlier.times, 1);
        write_call(o, &earlier.call);
        opening = "},\n {";
    }
    fputs(bk_has_history(c) ? "}]" : "", out);
}

void bk_write_case(FILE *out, const bk_case *c) {
    object o = {out, "{"};
    number(&o, "bufcheck", BK_CASE_VERSION, 0);
    write_call(o, c);
    write_history(out, c);
    fputs("}\n", out);
}

uint64_t bk_case_hash(const bk_case *c) {
    char *text;
    size_t size;
    FILE *out = bk_open_text(&text, &size);
    bk_write_case(out, c);
    fclose(out);
    const uint64_t hash = bk_hash(0, text, size);
    free(text);
    return hash;
}
