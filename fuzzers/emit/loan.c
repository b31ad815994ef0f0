/* The test of an operation that lends a view. */
#include "check/loan.h"
#include "emit/emit.h"

#include <stdlib.h>

enum { SHOWN_BYTES = 16 };

static void emit_facts(bk_emitter *e, const bk_loan *loan) {
    bool guarded = false;
    for (const bk_fact *fact = loan->facts; fact < loan->facts + loan->fact_count; fact++) {
        if (fact->field >= BK_FIELD_EXTENT && !guarded)
            bk_emit_stop_if_failed(e);
        guarded |= fact->field >= BK_FIELD_EXTENT;
        fputs("    EXPECT(", e->out);
        bk_write_field(e->out, *fact);
        const char *test = bk_is_presence(fact->field)        ? " != NULL"
                           : fact->field == BK_FIELD_READONLY ? " != 0"
                                                              : "";
        fprintf(e->out, "%s, %" PRId64 ");\n", test, fact->value);
    }
    bk_emit_stop_if_failed(e);
    if (loan->format) {
        fputs("    EXPECT(strcmp(view.format, ", e->out);
        bk_emit_string(e->out, loan->format);
        fputs("), 0);\n", e->out);
    }
}

static void emit_probes(bk_emitter *e, const bk_loan *loan) {
    int64_t index[ORACLE_MAX_NDIM];
    oracle_address at;
    for (int number = 0; bk_probe(e->scene, loan, number, index, &at); number++) {
        e->helpers |= BK_HELPER_ITEM;
        fputs("    EXPECT(offset_of_item(", e->out);
        bk_write_block_name(e->out, e->scene, at.block);
        fputs(", &view, \"", e->out);
        bk_write_numbers(e->out, index, loan->whereabouts == BK_AT_BUF ? 0 : loan->shaped.ndim);
        fprintf(e->out, "\"), %" PRId64 ");\n", at.offset);
    }
}

static void emit_copy(bk_emitter *e, const bk_loan *loan) {
    const int64_t wrong = e->verdict->outcome == BK_WRONG_ITEMS ? e->verdict->place.offset : 0;
    const int64_t start = wrong - wrong % SHOWN_BYTES;
    const int64_t size = bk_min(loan->shaped.len - start, SHOWN_BYTES);
    unsigned char *bytes = bk_copied_bytes(e->scene, loan);
    e->helpers |= BK_HELPER_BYTES;
    fprintf(e->out, "    EXPECT_BYTES((char *)view.buf + %" PRId64 ", ", start);
    bk_emit_bytes(e->out, bytes + start, size);
    fprintf(e->out, ", %" PRId64 ");\n", size);
    /* A copy that is too short shows only at its end. */
    if (start + size < loan->shaped.len)
        fprintf(e->out, "    EXPECT(((unsigned char *)view.buf)[%" PRId64 "], 0x%02x);\n",
                loan->shaped.len - 1, bytes[loan->shaped.len - 1]);
    free(bytes);
}

void bk_emit_loan(bk_emitter *e) {
    bk_loan loan;
    bk_expect_loan(e->scene, &loan);
    fprintf(e->out, "    bc_view view;\n    memset(&view, 0x%x, sizeof view);\n", BK_UNSET_BYTE);
    bk_operations[e->scene->c->op]->lender->emit_call(e);
    if (loan.granted == ORACLE_NO) {
        bk_emit_expect_refusal(e, loan.reason);
        return;
    }
    bk_emit_pass_if_refused(e, loan.reason);
    bk_emit_expect(e, "result >= 0", 1);
    bk_emit_stop_if_failed(e);
    emit_facts(e, &loan);
    if (loan.whereabouts == BK_IN_A_COPY)
        emit_copy(e, &loan);
    emit_probes(e, &loan);
    fputs("    if (adapter->release)\n        adapter->release(&view);\n", e->out);
}
