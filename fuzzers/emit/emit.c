#include "emit/emit.h"

#include "case/history.h"
#include "check/run.h"

#include <stdlib.h>
#include <string.h>

static void emit_freeing(const bk_emitter *e) {
    if (e->helpers & BK_HELPER_BLOCK)
        fputs("    while (allocation_count > 0)\n        free(allocations[--allocation_count]);\n",
              e->out);
}

static void emit_one_call(bk_emitter *e, const bk_case *c, bk_stage *stage, int64_t times) {
    /* A kernel's test also makes twins, their strides and two results. */
    enum { MOST_OTHER_BLOCKS = 2 * BK_MAX_VIEWS + 2 };
    e->scene = bk_scene_open_on(c, stage);
    e->allocations += times * (e->scene->block_count + (bk_is_kernel(c) ? MOST_OTHER_BLOCKS : 1));
    if (e->has_variants && !bk_is_kernel(c))
        fprintf(e->out,
                "    if (adapter->select_variant)\n        adapter->select_variant(%d);\n\n",
                (int)c->variant);
    bk_emit_scene(e);
    bk_operations[c->op]->emit(e);
    /* A valid call that is no longer declined has every right to write. */
    if (e->verdict->outcome != BK_WROTE_AND_REFUSED || e->scene->flaw)
        bk_emit_expect_unchanged(e);
    bk_scene_close(e->scene);
    e->scene = NULL;
}

static void emit_earlier_functions(bk_emitter *e, const bk_case *c, bk_stage *stage) {
    static const bk_verdict passed;
    const bk_verdict *verdict = e->verdict;
    e->verdict = &passed;
    int number = 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        fprintf(e->out, "\nstatic int earlier_call_%d(const bc_adapter *adapter) {\n", ++number);
        emit_one_call(e, &earlier.call, earlier.same_memory ? stage : NULL, earlier.times);
        /* A sanitizer then sees a pointer that was kept. Without one, the next call would get the
         * same addresses. */
        if (bk_needs_sanitizers(verdict->outcome))
            emit_freeing(e);
        fputs("    return failures != 0;\n}\n", e->out);
    }
    e->verdict = verdict;
}

static void emit_earlier_calls(const bk_emitter *e, const bk_case *c) {
    int number = 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        if (earlier.times > 1)
            fprintf(e->out, "    for (int turn = 0; turn < %" PRId64 "; turn++)\n    ",
                    earlier.times);
        fprintf(e->out, "    earlier_call_%d(adapter);\n", ++number);
    }
    if (number > 0)
        fputs("    failures = 0; /* only the last call is judged */\n", e->out);
}

static void emit_main(bk_emitter *e, const bk_case *c, bk_stage *stage) {
    const bk_outcome outcome = e->verdict->outcome;
    fputs("\nint main(void) {\n    const bc_adapter *adapter = bufcheck_adapter();\n", e->out);
    if (outcome == BK_HANG)
        fprintf(e->out, "    alarm(%d); /* ends the test if the call never returns */\n",
                (int)bk_patience(c) + 1);
    if (outcome == BK_EXIT)
        fputs("    atexit(fail_unless_returned);\n", e->out);
    emit_earlier_calls(e, c);
    fputc('\n', e->out);
    emit_one_call(e, c, bk_is_staged(c) ? stage : NULL, 1);
    fputc('\n', e->out);
    if (outcome == BK_EXIT)
        fputs("    returned = 1;\n", e->out);
    emit_freeing(e);
    fputs("    return failures != 0;\n}\n", e->out);
}

static const char *compiler_for(const bk_verdict *verdict) {
    if (strstr(verdict->signature, "use-of-uninitialized-value"))
        return "clang -g -fsanitize=memory";
    return bk_needs_sanitizers(verdict->outcome) ? "cc -g -fsanitize=address,undefined" : "cc";
}

static bool has_variants(const bk_case *c) {
    bool found = c->variant != 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        found |= earlier.call.variant != 0;
    return found;
}

void bk_emit_test(FILE *out, const bk_case *c, const bk_verdict *verdict) {
    char *body;
    size_t size;
    bk_stage stage;
    bk_stage_open(&stage, c);
    bk_emitter e = {.out = bk_open_text(&body, &size),
                    .verdict = verdict,
                    .room_size = stage.room_size,
                    .has_variants = has_variants(c),
                    .has_history = bk_has_history(c)};
    emit_earlier_functions(&e, c, &stage);
    emit_main(&e, c, &stage);
    fclose(e.out);
    bk_stage_close(&stage);

    fputs("/* Fails while ", out);
    bk_write_headline(out, c, verdict);
    fprintf(out,
            " for this case. Written by bufcheck.\n *\n"
            " *     %s -I PREFIX/include test.c ADAPTER.c && ./a.out\n */\n",
            compiler_for(verdict));
    bk_emit_helpers(out, &e);
    fputs(body, out);
    free(body);
}
