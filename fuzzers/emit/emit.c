#include "emit/emit.h"

#include "check/run.h"

#include <stdlib.h>
#include <string.h>

static void emit_main(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    const bk_outcome outcome = e->verdict->outcome;
    fputs("\nint main(void) {\n    const bc_adapter *adapter = bufcheck_adapter();\n", e->out);
    if (outcome == BK_HANG)
        fprintf(e->out, "    alarm(%d); /* ends the test if the call never returns */\n",
                (int)bk_patience(c) + 1);
    if (outcome == BK_EXIT)
        fputs("    atexit(fail_unless_returned);\n", e->out);
    if (c->variant && !bk_is_kernel(c))
        fprintf(e->out, "    if (adapter->select_variant)\n        adapter->select_variant(%d);\n",
                (int)c->variant);
    fputc('\n', e->out);
    bk_emit_scene(e);
    bk_operations[c->op]->emit(e);
    /* A valid call that is no longer declined has every right to write. */
    if (outcome != BK_WROTE_AND_REFUSED || e->scene->flaw)
        bk_emit_expect_unchanged(e);
    fputc('\n', e->out);
    if (outcome == BK_EXIT)
        fputs("    returned = 1;\n", e->out);
    if (e->helpers & BK_HELPER_BLOCK)
        fputs("    while (allocation_count > 0)\n        free(allocations[--allocation_count]);\n",
              e->out);
    fputs("    return failures != 0;\n}\n", e->out);
}

static const char *compiler_for(const bk_verdict *verdict) {
    if (strstr(verdict->signature, "use-of-uninitialized-value"))
        return "clang -g -fsanitize=memory";
    return bk_needs_sanitizers(verdict->outcome) ? "cc -g -fsanitize=address,undefined" : "cc";
}

void bk_emit_test(FILE *out, const bk_case *c, const bk_verdict *verdict) {
    char *body;
    size_t size;
    bk_emitter e = {bk_open_text(&body, &size), bk_scene_open(c), verdict, 0, NULL};
    emit_main(&e);
    fclose(e.out);

    fputs("/* Fails while ", out);
    bk_write_headline(out, c, verdict);
    fprintf(out,
            " for this case. Written by bufcheck.\n *\n"
            " *     %s -I PREFIX/include test.c ADAPTER.c && ./a.out\n */\n",
            compiler_for(verdict));
    bk_emit_helpers(out, &e);
    fputs(body, out);
    free(body);
    bk_scene_close(e.scene);
}
