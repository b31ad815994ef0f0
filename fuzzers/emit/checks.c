#include "check/transfer.h"
#include "emit/emit.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A test of a large case spells out only the bytes around the fault. */
enum { WINDOW_BYTES = 64, MOST_WINDOWS = 8, BYTES_PER_LINE = 16 };

static bool is_in_table(const bk_scene *scene, oracle_address at) {
    const bk_block *block = &scene->blocks[at.block];
    return block->owner->geometry.levels[block->level].is_table;
}

/* A pointer's bytes differ from run to run, so what may hold one is compared with a copy. */
static bool emit_saved_place(const bk_emitter *e, FILE *out) {
    const bk_verdict *verdict = e->verdict;
    if (*verdict->argument) {
        if (out)
            fprintf(out, "&%s", verdict->argument);
        return true;
    }
    if (!verdict->has_place || !is_in_table(e->scene, verdict->place))
        return false;
    oracle_address at = verdict->place;
    if (at.offset >= 0 && at.offset < e->scene->blocks[at.block].size)
        at.offset -= at.offset % BK_SLOT;
    if (out)
        bk_write_address(out, e->scene, at);
    return true;
}

void bk_emit_save_changed(bk_emitter *e) {
    const bk_verdict *verdict = e->verdict;
    if (emit_saved_place(e, NULL)) {
        if (*verdict->argument)
            fprintf(e->out, "    char saved[sizeof %s];\n", verdict->argument);
        else
            fprintf(e->out, "    char saved[%d];\n",
                    verdict->outcome == BK_WROTE_OUTSIDE ? 1 : BK_SLOT);
        fputs("    memcpy(saved, ", e->out);
        emit_saved_place(e, e->out);
        fputs(", sizeof saved);\n", e->out);
    }
}

/* Overlap calls for a temporary, and the case cannot say where that lies. */
static bool may_go_by_the_heap(const bk_emitter *e) {
    enum { LEAST_FOR_A_VECTOR = 16 };
    const bk_case *c = e->scene->c;
    return e->verdict->outcome == BK_WRONG_ITEMS && c->overlaps && c->src.len >= LEAST_FOR_A_VECTOR;
}

void bk_emit_call(bk_emitter *e, const char *type, const char *routine, const char *arguments,
                  ...) {
    bk_emit_save_changed(e);
    if (may_go_by_the_heap(e)) {
        e->helpers |= BK_HELPER_HEAP;
        fputs("    repeat_along_the_heap();\n", e->out);
    }
    e->open_call = type;
    fprintf(e->out, "    %sresult = adapter->%s(", type, routine);
    va_list list;
    va_start(list, arguments);
    vfprintf(e->out, arguments, list);
    va_end(list);
}

void bk_emit_call_end(bk_emitter *e) {
    fputs(");\n", e->out);
    if (e->open_call)
        bk_emit_pass_if_declined(e);
    e->open_call = NULL;
}

void bk_emit_call_end_with_order(bk_emitter *e) {
    fputs(", ", e->out);
    bk_emit_char(e->out, e->scene->c->order);
    bk_emit_call_end(e);
}

void bk_emit_call_end_with_parameters(bk_emitter *e) {
    const bk_case *c = e->scene->c;
    bk_emit_parameters(e->out, bk_operations[c->op]->parameters, c->parameters);
    bk_emit_call_end(e);
}

void bk_emit_expect(bk_emitter *e, const char *expression, int64_t expected) {
    char number[32];
    e->helpers |= BK_HELPER_NUMBER;
    fprintf(e->out, "    EXPECT(%s, %s);\n", expression, bk_number_literal(number, expected));
}

void bk_emit_expect_refusal(bk_emitter *e, const char *reason) {
    e->helpers |= BK_HELPER_REFUSAL;
    fprintf(e->out, "    expect_refusal(result); /* %s */\n", reason);
}

void bk_emit_expect_status(bk_emitter *e) {
    if (e->scene->flaw)
        bk_emit_expect_refusal(e, oracle_flaw_text(e->scene->flaw));
    else
        bk_emit_expect(e, "result", 0);
}

void bk_emit_stop_if_failed(bk_emitter *e) {
    fputs("    if (failures)\n        return 1;\n", e->out);
}

static void emit_early_pass(bk_emitter *e) {
    bk_verdict untouched = *e->verdict;
    untouched.outcome =
        untouched.outcome == BK_GAP_WRITTEN ? BK_WROTE_AND_REFUSED : untouched.outcome;
    bk_emitter refused = {.out = e->out, .scene = e->scene, .verdict = &untouched};
    bk_emit_expect_unchanged(&refused);
    e->helpers |= refused.helpers;
    if (untouched.outcome == BK_EXIT)
        fputs("        returned = 1;\n", e->out);
    fputs("        return failures != 0;\n    }\n", e->out);
}

void bk_emit_pass_if_declined(bk_emitter *e) {
    const char *reason = bk_reason_to_refuse(e->scene->c);
    if (e->open_call && strchr(e->open_call, '*')) {
        fprintf(e->out, "    if (result == BC_UNSUPPORTED_POINTER%s) {\n",
                reason ? " || !result" : "");
    } else if (reason) {
        bk_emit_pass_if_refused(e, reason);
        return;
    } else {
        fputs("    if (result == BC_UNSUPPORTED) {\n", e->out);
    }
    emit_early_pass(e);
}

void bk_emit_pass_if_refused(bk_emitter *e, const char *reason) {
    if (!reason)
        return;
    fprintf(e->out, "    if (result < 0) { /* allowed, because %s */\n", reason);
    emit_early_pass(e);
}

typedef struct window {
    oracle_address start;
    int64_t size;
    const unsigned char *bytes;
    bool written[WINDOW_BYTES][256]; /* the values that items of the destination give each byte */
} window;

static void find_writers(window *w, const bk_scene *scene, const bk_transfer *transfer) {
    const int64_t size = oracle_itemsize(transfer->shaped);
    for (int64_t rank = 0; rank < transfer->count; rank++) {
        const oracle_address at =
            oracle_item_at(&scene->expected, &transfer->to, transfer->order, rank);
        const int64_t from = at.offset - w->start.offset;
        for (int64_t i = bk_max(from, 0);
             at.block == w->start.block && i < bk_min(from + size, w->size); i++)
            w->written[i][transfer->items[rank * size + i - from]] = true;
    }
}

static int list_values(const window *w, int64_t i, unsigned char values[static 256]) {
    int count = 0;
    for (int value = 0; value < 256; value++) {
        if (w->written[i][value])
            values[count++] = (unsigned char)value;
    }
    return count;
}

static void emit_bytes(bk_emitter *e, const char *macro, oracle_address at,
                       const unsigned char *bytes, int64_t size) {
    fprintf(e->out, "    %s(", macro);
    bk_write_address(e->out, e->scene, at);
    fputs(", ", e->out);
    bk_emit_bytes(e->out, bytes, size);
    fprintf(e->out, ", %" PRId64 ");\n", size);
}

static void emit_window(bk_emitter *e, const bk_transfer *transfer, oracle_address start,
                        int64_t size) {
    window *w = bk_allocate(1, sizeof *w);
    w->start = start;
    w->size = size;
    w->bytes = oracle_bytes(&e->scene->expected, start, size);
    if (transfer)
        find_writers(w, e->scene, transfer);
    unsigned char values[256];
    for (int64_t i = 0, run; i < size; i += bk_max(run, 1)) {
        const oracle_address at = {start.block, start.offset + i};
        for (run = 0;
             i + run < size && run < BYTES_PER_LINE && list_values(w, i + run, values) < 2;)
            run++;
        e->helpers |= run ? BK_HELPER_BYTES : BK_HELPER_ONE_OF;
        if (run)
            emit_bytes(e, "EXPECT_BYTES", at, w->bytes + i, run);
        else
            emit_bytes(e, "EXPECT_ONE_OF", at, values, list_values(w, i, values));
    }
    free(w);
}

/* Keeps to the block and to what is known of it. A byte in the margin stands alone. */
static void emit_window_at(bk_emitter *e, const bk_transfer *transfer, oracle_address at) {
    const int64_t block_size = e->scene->blocks[at.block].size;
    int64_t start = at.offset, end = at.offset + 1;
    for (size_t i = 0; start >= 0 && end <= block_size && i < e->scene->expected.span_count; i++) {
        const oracle_span *span = &e->scene->expected.spans[i];
        const int64_t from = span->start.offset, to = from + span->size;
        if (span->start.block == at.block && from <= at.offset && at.offset < to) {
            start = bk_max(at.offset - at.offset % WINDOW_BYTES, from);
            end = bk_min(bk_min(start + WINDOW_BYTES, to), block_size);
        }
    }
    emit_window(e, transfer, (oracle_address){at.block, start}, end - start);
}

static bool same_window(oracle_address a, oracle_address b) {
    return a.block == b.block && a.offset >= 0 &&
           a.offset / WINDOW_BYTES == b.offset / WINDOW_BYTES;
}

static void emit_destination(bk_emitter *e, char order) {
    bk_transfer transfer;
    bk_expect_transfer(&transfer, e->scene, order);
    oracle_address shown[MOST_WINDOWS] = {{0}};
    int count = 0;
    if (e->verdict->outcome == BK_WRONG_ITEMS || e->verdict->outcome == BK_GAP_WRITTEN)
        shown[count++] = e->verdict->place;
    const int most = transfer.shaped->len <= WINDOW_BYTES ? MOST_WINDOWS : 1;
    for (int64_t rank = 0; rank < transfer.count && count < most; rank++) {
        shown[count] = oracle_item_at(&e->scene->expected, &transfer.to, order, rank);
        int earlier = 0;
        while (!same_window(shown[earlier], shown[count]))
            earlier++;
        count += earlier == count;
    }
    for (int i = 0; i < count; i++)
        emit_window_at(e, &transfer, shown[i]);
    free(transfer.items);
}

void bk_emit_expect_transfer(bk_emitter *e) {
    const char *orders = e->scene->flaw ? "" : bk_transfer_orders(e->scene);
    if (orders[0])
        emit_destination(e, orders[0]);
    if (orders[0] && orders[1]) {
        fputs("    /* With suboffsets that are all negative, order A may mean C or F. */\n"
              "    int wrong_in_c_order = failures;\n    failures = 0;\n",
              e->out);
        emit_destination(e, orders[1]);
        fputs("    failures = failures && wrong_in_c_order;\n", e->out);
    }
    bk_emit_expect_status(e);
}

void bk_emit_expect_byte_kept(bk_emitter *e) {
    emit_window(e, NULL, e->verdict->place, 1);
}

void bk_emit_expect_unchanged(bk_emitter *e) {
    const bk_verdict *verdict = e->verdict;
    if (emit_saved_place(e, NULL)) {
        e->helpers |= BK_HELPER_BYTES;
        fputs("    EXPECT_BYTES(", e->out);
        emit_saved_place(e, e->out);
        fputs(", saved, sizeof saved);\n", e->out);
    } else if (verdict->has_place && verdict->outcome != BK_WRONG_ITEMS &&
               verdict->outcome != BK_GAP_WRITTEN) {
        emit_window_at(e, NULL, verdict->place);
    }
}
