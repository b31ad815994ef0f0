/* Reads a case from JSON. fuzzers/case/write.c is the other direction. */
#include "case/history.h"
#include "case/limits.h"
#include "input/fields.h"
#include "input/input.h"
#include "input/parameters.h"
#include "input/setting.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>

static void read_data(const fields *f, const bk_case *c, bk_view *view) {
    view->data_size = read_hex(string_field(f, "data", ""), view->data, BK_MAX_DATA);
    if (view->data_size < 0)
        field_error(f, "%sdata must be at most %d pairs of hexadecimal digits", f->prefix,
                    BK_MAX_DATA);
    else if (view->data_size > 0 && !bk_uses(c, BK_USES_DATA))
        field_error(f, "%s takes no %sdata", bk_operations[c->op]->name, f->prefix);
}

static void read_format(const fields *f, bk_view *view) {
    const char *format = string_field(f, "format", NULL),
               *hex = string_field(f, "format_hex", NULL);
    view->has_format = format || hex;
    if (format && hex)
        field_error(f, "%sformat and %sformat_hex are both given", f->prefix, f->prefix);
    else if ((format ? strlen(format) : hex ? strlen(hex) / 2 : 0) > BK_MAX_FORMAT)
        field_error(f, "%sformat is over the limit of %d bytes", f->prefix, BK_MAX_FORMAT);
    else if (format)
        snprintf(view->format, sizeof view->format, "%s", format);
    else if (hex && (read_hex(hex, view->format, BK_MAX_FORMAT) < 0 ||
                     strlen(view->format) != strlen(hex) / 2))
        field_error(f, "%sformat_hex must be pairs of hexadecimal digits, none 00", f->prefix);
}

static int64_t read_itemsize(const fields *f, const bk_view *view) {
    const oracle_format format = oracle_read_format(view->has_format ? view->format : "B");
    if (!format.is_valid && !has_field(f, "itemsize"))
        field_error(f, "%sformat has no size that the oracle can read, so itemsize is needed",
                    f->prefix);
    return number_field(f, "itemsize", format.size);
}

static void check_length(const fields *f, const bk_view *view, const char *key, int count) {
    if (count >= 0 && count != bk_array_length(view))
        field_error(f, "%s%s has %d %s, but the view has %d dimension%s", f->prefix, key, count,
                    count == 1 ? "entry" : "entries", view->ndim, view->ndim == 1 ? "" : "s");
}

static void read_arrays(const fields *f, bk_view *view) {
    const int extents = numbers_field(f, "shape", view->shape, BK_MAX_DIMS);
    const int strides = numbers_field(f, "strides", view->strides, BK_MAX_DIMS);
    const int suboffsets = numbers_field(f, "suboffsets", view->suboffsets, BK_MAX_DIMS);
    const bool flat = extents < 0 && (is_null_field(f, "shape") || has_field(f, "len"));
    const int64_t ndim = number_field(f, "ndim",
                                      extents >= 0   ? extents
                                      : strides >= 0 ? strides
                                                     : flat);
    if (ndim < INT_MIN || ndim > BK_MAX_DIMS)
        field_error(f, "%sndim is over the limit of %d", f->prefix, BK_MAX_DIMS);
    else
        view->ndim = (int)ndim;
    if (extents < 0 && !flat && strides <= 0 && ndim > 0)
        field_error(f, "%sshape is missing", f->prefix);
    check_length(f, view, "shape", extents);
    check_length(f, view, "strides", strides);
    check_length(f, view, "suboffsets", suboffsets);

    /* A scalar has no arrays, even if they are written as []. */
    view->has_shape = extents >= 0 && view->ndim != 0;
    view->has_suboffsets = suboffsets >= 0 && view->ndim != 0;
    view->has_strides = strides >= 0 && view->ndim != 0;
    if (view->has_shape && strides < 0 && !is_null_field(f, "strides")) {
        view->has_strides = true;
        bk_pack_strides(view, 'C');
    }
}

static void read_view(const fields *top, const bk_case *c, const char *key, bk_view *view) {
    static const char *const keys[] = {"format",     "format_hex", "itemsize", "shape", "strides",
                                       "suboffsets", "ndim",       "len",      "rows",  "misalign",
                                       "readonly",   "data",       "row_order"};
    TEXT prefix = text("%s.", key);
    const fields f = {json_object_get(top->object, key), prefix, top->error};
    if (!json_is_object(f.object)) {
        field_error(top, f.object ? "%s needs \"%s\" to be an object" : "%s needs \"%s\"",
                    bk_operations[c->op]->name, key);
        return;
    }
    allow_only(&f, keys, BK_COUNT(keys));
    read_format(&f, view);
    read_data(&f, c, view);
    if (!bk_uses(c, BK_USES_SHAPE))
        return;
    view->itemsize = read_itemsize(&f, view);
    read_arrays(&f, view);
    view->len = number_field(&f, "len", bk_shape_len(view));
    if (!bk_uses(c, BK_USES_MEMORY)) {
        view->has_strides = view->has_suboffsets = view->has_format = false;
        return;
    }
    view->rows = (bk_rows)choice_field(&f, "rows", bk_rows_names, BK_ROWS_COUNT, BK_ROWS_APART);
    view->row_order = (bk_row_order)choice_field(&f, "row_order", bk_row_order_names,
                                                 BK_ROW_ORDER_COUNT, BK_RISING);
    view->misalign = number_field(&f, "misalign", 0);
    view->readonly = flag_field(&f, "readonly");
}

static void read_new_shape(const fields *top, bk_case *c) {
    static const char *const keys[] = {"format", "itemsize", "shape"};
    allow_only(&(fields){json_object_get(top->object, "to"), "to.", top->error}, keys,
               BK_COUNT(keys));
    read_view(top, c, "to", &c->dst);
    c->dst.has_strides = false;
}

static void check_keys(const fields *f, const bk_case *c) {
    static const struct {
        const char *name;
        unsigned part; /* 0: any operation takes it */
    } keys[] = {{"bufcheck", 0},
                {"op", 0},
                {"invalid", 0},
                {"comment", 0},
                {"variant", 0},
                {"src", BK_USES_SRC},
                {"dst", BK_USES_DST | BK_USES_KERNEL},
                {"name", BK_USES_KERNEL},
                {"src2", BK_USES_KERNEL},
                {"src3", BK_USES_KERNEL},
                {"src4", BK_USES_KERNEL},
                {"dst2", BK_USES_KERNEL},
                {"dst3", BK_USES_KERNEL},
                {"dst4", BK_USES_KERNEL},
                {"order", BK_USES_ORDER},
                {"indices", BK_USES_INDICES},
                {"len", BK_USES_BYTES},
                {"misalign", BK_USES_BYTES},
                {"overlap", BK_USES_OVERLAP},
                {"trim", BK_USES_TRIM},
                {"axes", BK_USES_AXES},
                {"to", BK_USES_NEW_SHAPE},
                {"steps", BK_USES_STEPS},
                {"number", BK_USES_NUMBER},
                {"first_byte", BK_USES_CONTENTS},
                {"page_offsets", BK_USES_CONTENTS},
                {"contents", BK_USES_VALUES},
                {"old_contents", BK_USES_VALUES},
                {"dst_lies", BK_USES_VALUES},
                {"one_table", BK_USES_OVERLAP},
                {"earlier", 0}};
    const char *names[BK_COUNT(keys) + BK_PARAMETER_COUNT];
    for (size_t i = 0; i < BK_PARAMETER_COUNT; i++)
        names[BK_COUNT(keys) + i] = bk_parameter_names[i];
    for (size_t i = 0; i < BK_COUNT(keys); i++) {
        names[i] = keys[i].name;
        /* An order does no harm where it means nothing, and hand-made cases often carry one. */
        if (c && keys[i].part && keys[i].part != BK_USES_ORDER && !bk_uses(c, keys[i].part) &&
            has_field(f, names[i]))
            field_error(f, "%s takes no \"%s\"", bk_operations[c->op]->name, names[i]);
    }
    allow_only(f, names, BK_COUNT(names));
}

static void read_header(const fields *f) {
    const int64_t version = number_field(f, "bufcheck", BK_CASE_VERSION);
    if (version != BK_CASE_VERSION)
        field_error(f,
                    "the case has format version %" PRId64 ", and this bufcheck reads version %d",
                    version, BK_CASE_VERSION);
    check_keys(f, NULL);
    if (!has_field(f, "bufcheck"))
        field_error(f, "\"bufcheck\": %d is missing; it gives the version of the case format",
                    BK_CASE_VERSION);
}

static bk_op read_operation(const fields *f) {
    if (!has_field(f, "op"))
        field_error(f, "\"op\" is missing");
    const char *names[BK_OP_COUNT];
    for (int op = 0; op < BK_OP_COUNT; op++)
        names[op] = bk_operations[op]->name;
    return (bk_op)choice_field(f, "op", names, BK_OP_COUNT, 0);
}

/* The number of the last one that is there, so that a gap is reported as a missing view. */
static int count_views(const fields *f, const char *stem) {
    int count = has_field(f, stem);
    for (int number = 2; number <= BK_MAX_VIEWS; number++) {
        TEXT key = text("%s%d", stem, number);
        count = has_field(f, key) ? number : count;
    }
    return count;
}

static void read_signature(const fields *f, bk_signature *kernel) {
    const char *name = string_field(f, "name", "");
    const int writes = count_views(f, "dst"), reads = count_views(f, "src");
    if (bk_kernel_name_problem(name)) {
        field_error(f, "kernel needs a \"name\": %s", bk_kernel_name_problem(name));
    } else if (writes + reads < 1 || writes + reads > BK_MAX_VIEWS) {
        field_error(f, "a kernel has 1 to %d views: dst, dst2 and so on, and src, src2 and so on",
                    BK_MAX_VIEWS);
    } else {
        *kernel = (bk_signature){.writes = writes, .reads = reads};
        snprintf(kernel->name, sizeof kernel->name, "%s", name);
    }
}

static void read_arguments(const fields *f, bk_case *c) {
    const char *order = string_field(f, "order", "C");
    if (strlen(order) != 1 || !isgraph((unsigned char)*order))
        field_error(f, "order must be one letter, such as C, F or A");
    else if (bk_uses(c, BK_USES_ORDER))
        c->order = *order;

    const int indices = numbers_field(f, "indices", c->indices, BK_MAX_DIMS);
    if (indices >= 0 && indices != bk_dims(&c->src))
        field_error(f, "indices needs one entry for each dimension of src");
    for (int dim = 0; indices < 0 && bk_uses(c, BK_USES_INDICES) && dim < bk_dims(&c->src); dim++)
        c->indices[dim] = bk_max(bk_extent(&c->src, dim), 1) - 1;

    const int axes = numbers_field(f, "axes", c->axes, BK_MAX_DIMS), dims = bk_dims(&c->src);
    if (axes >= 0 && axes != dims)
        field_error(f, "axes needs one entry for each dimension of src");
    for (int dim = 0; axes < 0 && bk_uses(c, BK_USES_AXES) && dim < dims; dim++)
        c->axes[dim] = dims - 1 - dim;
    read_parameters(f, bk_operations[c->op]->name, bk_operations[c->op]->parameters, c->parameters);
    read_steps(f, c);

    const int64_t len = bk_main_view(c)->len;
    c->len_error = bk_wrapping_difference(number_field(f, "len", len), len);
    c->misalign = number_field(f, "misalign", 0);
    c->first_byte = number_field(f, "first_byte", 1);
    c->number = number_field(f, "number", 0);
    c->variant = number_field(f, "variant", 0);
    c->shares_table = has_field(f, "one_table");
    c->table_shift = number_field(f, "one_table", 0);
    c->overlaps = has_field(f, "overlap") || c->shares_table;
    c->overlap = number_field(f, "overlap", 0);
    if (c->overlaps && c->dst.misalign)
        field_error(f, "overlap says where dst lies, so dst takes no misalign");
    const int trims = numbers_field(f, "trim", c->trim, 2);
    if (trims >= 0 && trims != 2)
        field_error(f, "trim needs two entries");
    string_field(f, "comment", NULL);
}

/* An invalid call has to say so, or a slip of the keyboard would pass as a test of refusal. */
static void check_meaning(const fields *f, const bk_case *c) {
    const bool marked = flag_field(f, "invalid");
    if (*f->error)
        return;
    const oracle_flaw flaw = bk_case_flaw(c);
    if (flaw && !marked && bk_operations[c->op]->flaw)
        field_error(f, "impossible case: %s (to test that it is refused, add \"invalid\": true)",
                    oracle_flaw_text(flaw));
    else if (bk_case_problem(c))
        field_error(f, "impossible case: %s", bk_case_problem(c));
    else if (marked && !flaw)
        field_error(f, "the case is marked invalid, but the call is valid");
}

static void read_call(const fields *f, bk_case *c) {
    bk_case_init(c, read_operation(f));
    check_keys(f, c);
    if (bk_is_kernel(c))
        read_signature(f, &c->kernel);
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(c, side))
            read_view(f, c, bk_side_name(c, side), &c->views[side]);
    }
    if (bk_uses(c, BK_USES_NEW_SHAPE))
        read_new_shape(f, c);
    read_arguments(f, c);
    read_setting(f, c);
    check_meaning(f, c);
}

static void read_earlier(const fields *f, bk_case *c) {
    bk_earlier earlier = {.same_memory = flag_field(f, "same_memory"),
                          .times = number_field(f, "times", 1)};
    json_object_del(f->object, "same_memory");
    json_object_del(f->object, "times");
    read_call(f, &earlier.call);
    if (has_field(f, "earlier"))
        field_error(f, "an earlier call has none of its own");
    if (earlier.times < 1 || earlier.times > BK_MAX_TIMES)
        field_error(f, "times is outside 1..%d", BK_MAX_TIMES);
    if (!*f->error && !bk_add_earlier(c, &earlier))
        field_error(f, "the earlier calls are over the limit of %d bytes", BK_HISTORY_BYTES);
}

static void read_history(const fields *f, bk_case *c) {
    const size_t count = objects_field(f, "earlier", SIZE_MAX);
    for (size_t i = 0; i < count && !*f->error; i++) {
        TEXT error = NULL;
        json_t *call = json_array_get(json_object_get(f->object, "earlier"), i);
        read_earlier(&(fields){call, "", &error}, c);
        if (error)
            field_error(f, "earlier[%zu]: %s", i, error);
    }
    if (count > 0)
        check_meaning(f, c);
}

char *parse_case(bk_case *c, const char *json, size_t size) {
    char *error = NULL;
    const fields f = {parse_object(json, size, &error), "", &error};
    if (error)
        return error;
    read_header(&f);
    read_call(&f, c);
    read_history(&f, c);
    json_decref(f.object);
    return error;
}
