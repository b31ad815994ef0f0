/* The test of a kernel. Only the adapter knows the right answer, so the test makes the twins too.
 */
#include "case/formats.h"
#include "case/items.h"
#include "check/twin.h"
#include "emit/format.h"

#include <stdlib.h>

static void emit_items(bk_emitter *e, int side) {
    const bk_items items = bk_items_of(e->scene->c, side);
    fprintf(e->out, "    put_items(&%s, %" PRId64 ", %" PRId64 ",", e->scene->sides[side].name,
            items.count, items.needle);
    for (int64_t i = 0; i < items.count + (items.needle >= 0); i++) {
        fputs(i % 4 ? " " : "\n              ", e->out);
        bk_emit_bytes(e->out, items.bytes + i * items.size, items.size);
    }
    fputs(items.count ? ");\n" : " \"\");\n", e->out);
    free(items.bytes);
}

static void emit_views(bk_emitter *e) {
    const int count = bk_view_count(e->scene->c);
    for (int side = 0; side < count; side++)
        emit_items(e, side);
    for (int is_twin = 0; is_twin < 2; is_twin++) {
        fputs(is_twin ? "    bc_view twins[] = {" : "    bc_view views[] = {", e->out);
        for (int side = 0; side < count; side++)
            fprintf(e->out, is_twin ? "%stwin_of(&%s)" : "%s%s", side ? ", " : "",
                    e->scene->sides[side].name);
        fputs("};\n", e->out);
    }
}

static void emit_variant(bk_emitter *e, int64_t variant) {
    if (e->has_variants)
        fprintf(e->out, "    if (adapter->select_variant)\n        adapter->select_variant(%d);\n",
                (int)variant);
}

/* Padding is free, and so is the spelling of a real number. */
static void emit_item_checks(bk_emitter *e, int side) {
    char buffer[32];
    const bk_item layout = bk_item_of(bk_effective_format(&e->scene->c->views[side], buffer));
    for (const oracle_slot *slot = layout.slots; slot < layout.slots + layout.count; slot++) {
        const int parts = slot->kind == ORACLE_COMPLEX ? 2 : 1;
        const int64_t size = slot->size / parts;
        const bool is_native = slot->order == oracle_native_order() && size >= 4;
        for (int part = 0; part < parts; part++)
            fprintf(e->out,
                    "    expect_items(\"%s\", &views[%d], &twins[%d], %" PRId64 ", %" PRId64
                    ", %d);\n",
                    e->scene->sides[side].name, side, side, slot->offset + part * size, size,
                    oracle_is_real(slot->kind) && is_native);
        e->helpers |= BK_HELPER_SAME_ITEMS;
    }
    free(layout.slots);
}

void bk_emit_kernel(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    e->helpers |= BK_HELPER_TWIN | BK_HELPER_BLOCK | BK_HELPER_NUMBER | BK_HELPER_BYTES;
    bk_put_items(e->scene);
    emit_views(e);
    fputs("\n    const bc_kernel *kernel = kernel_named(adapter, ", e->out);
    bk_emit_string(e->out, c->kernel.name);
    fputs(");\n"
          "    unsigned char *expected = zeros(kernel->result_size), *actual = "
          "zeros(kernel->result_size);\n",
          e->out);
    emit_variant(e, 0);
    fputs(
        "    int status = (kernel->reference ? kernel->reference : kernel->run)(twins, expected);\n"
        "    if (status < 0) /* there is no right answer */\n",
        e->out);
    fputs(e->verdict->outcome == BK_EXIT ? "        _exit(0);\n" : "        return 0;\n", e->out);
    emit_variant(e, c->variant);
    bk_emit_save_changed(e);
    fputs("    int result = kernel->run(views, actual);\n", e->out);
    bk_emit_pass_if_declined(e);
    fputs("    EXPECT(result, status);\n"
          "    EXPECT_BYTES(actual, (const char *)expected, kernel->result_size);\n",
          e->out);
    for (int side = 0; side < c->kernel.writes; side++)
        emit_item_checks(e, side);
    if (e->verdict->outcome == BK_GAP_WRITTEN)
        bk_emit_expect_byte_kept(e);
}
