/* Shows how a format lays out an item, or where it is malformed. */
#include "campaign/finding.h"
#include "commands/commands.h"
#include "commands/format_view.h"

enum { ITEMSIZE, CTYPES };

static char *canonical_text(const bc_format *format) {
    const ptrdiff_t length = bc_format_canonical(format, NULL, 0);
    char *canonical = bk_allocate((size_t)length + 1, 1);
    bc_format_canonical(format, canonical, length + 1);
    return canonical;
}

static bool fits_in_dialect(const char *source, ptrdiff_t itemsize) {
    bc_format *format;
    if (bc_format_parse(&format, source, BC_FORMAT_CTYPES, NULL) != BC_OK)
        return false;
    const bool fits = itemsize < 0 || bc_format_check_itemsize(format, itemsize) == BC_OK;
    bc_format_free(format);
    return fits;
}

static char *judge_itemsize(const options *o, const bc_format *format, ptrdiff_t itemsize) {
    const ptrdiff_t size = bc_format_root(format)->size, gap = itemsize - size;
    if (gap == 0)
        return text("itemsize %td is the format's size", itemsize);
    if (bc_format_check_itemsize(format, itemsize) == BC_OK)
        return text("itemsize %td is the format's size with the trailing padding of a C struct",
                    itemsize);
    const char *hint = fits_in_dialect(o->operands[0], itemsize) ? "; it fits with --ctypes" : "";
    if (gap > 0)
        return text("itemsize %td does not fit: the format leaves %td byte%s undescribed%s",
                    itemsize, gap, gap == 1 ? "" : "s", hint);
    return text("itemsize %td does not fit: the format describes %td byte%s more%s", itemsize, -gap,
                gap == -1 ? "" : "s", hint);
}

static json_t *json_head(const options *o, bool is_valid) {
    return json_pack("{ss so sb}", "command", o->command, "format", json_text(o->operands[0]),
                     "valid", is_valid);
}

static int report_error(const options *o, const bc_format_error *error) {
    if (o->json) {
        json_t *value = json_head(o, false);
        json_object_set_new(value, "error",
                            json_pack("{sI ss}", "position", (json_int_t)error->position, "message",
                                      error->message));
        print_json(value);
        return EXIT_FINDINGS;
    }
    note("malformed format at position %td: %s", error->position, error->message);
    write_caret(stderr, o->operands[0], error->position);
    if (!o->own[CTYPES] && fits_in_dialect(o->operands[0], -1))
        fputs("--ctypes reads this format.\n", stderr);
    return EXIT_FINDINGS;
}

/* `itemsize` is negative if none was given. */
static int report_layout(const options *o, const bc_format *format, ptrdiff_t itemsize) {
    const bc_field *root = bc_format_root(format);
    TEXT canonical = canonical_text(format);
    TEXT judgement = itemsize < 0 ? NULL : judge_itemsize(o, format, itemsize);
    const bool fits = itemsize < 0 || bc_format_check_itemsize(format, itemsize) == BC_OK;
    if (o->json) {
        json_t *value = json_head(o, true);
        json_object_update_new(value,
                               json_pack("{sI sI so so}", "size", (json_int_t)root->size,
                                         "alignment", (json_int_t)root->alignment, "canonical",
                                         json_text(canonical), "fields", json_members(root)));
        if (judgement)
            json_object_set_new(value, "itemsize",
                                json_pack("{sI sb ss}", "given", (json_int_t)itemsize, "fits", fits,
                                          "message", judgement));
        print_json(value);
    } else {
        write_layout(stdout, root);
        TEXT shown = printable(canonical);
        printf("\nsize %td, alignment %td\ncanonical: %s\n", root->size, root->alignment, shown);
        if (judgement)
            puts(judgement);
    }
    return fits ? EXIT_CLEAN : EXIT_FINDINGS;
}

static int run_format(const options *o) {
    const ptrdiff_t itemsize =
        o->own[ITEMSIZE] ? (ptrdiff_t)whole_number("itemsize", o->own[ITEMSIZE], 0, PTRDIFF_MAX)
                         : -1;
    bc_format *format;
    bc_format_error error;
    const int status =
        bc_format_parse(&format, o->operands[0], o->own[CTYPES] ? BC_FORMAT_CTYPES : 0, &error);
    if (status == BC_ERROR_NO_MEMORY)
        die("%s", error.message);
    if (status != BC_OK)
        return report_error(o, &error);
    const int result = report_layout(o, format, itemsize);
    bc_format_free(format);
    return result;
}

const subcommand format_command = {
    .name = "format",
    .operands = "FORMAT",
    .summary = "Print the layout that a format string describes, or its error",
    .accepts = WITH(JSON),
    .least_operands = 1,
    .most_operands = 1,
    .run = run_format,
    .own_flags = {[ITEMSIZE] = {"itemsize", "N", "check the format against an exporter's itemsize"},
                  [CTYPES] = {"ctypes", NULL,
                              "read ctypes' dialect: <g <P <z <Z, and u as wchar_t"}},
};
