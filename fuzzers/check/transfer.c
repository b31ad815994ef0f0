#include "check/transfer.h"

#include "report/describe.h"
#include "scene/arena.h"

#include <stdlib.h>
#include <string.h>

oracle_flaw bk_contiguous_copy_flaw(const bk_case *c) {
    const oracle_view view = bk_model(bk_main_view(c));
    return oracle_contiguous_copy_flaw(&view, bk_uses(c, BK_USES_DST), bk_len_argument(c),
                                       c->order);
}

oracle_flaw bk_copy_flaw(const bk_case *c) {
    const oracle_view dst = bk_model(&c->dst), src = bk_model(&c->src);
    return oracle_copy_flaw(&dst, &src);
}

static const oracle_view *shaped_view(const bk_scene *scene) {
    return scene->src.name && !bk_operations[scene->c->op]->gather ? &scene->src.model
                                                                   : &scene->dst.model;
}

const char *bk_transfer_orders(const bk_scene *scene) {
    return scene->bytes.name ? oracle_copy_orders(shaped_view(scene), scene->c->order) : "C";
}

static void carry_out(bk_transfer *transfer, const bk_scene *scene, char order,
                      unsigned char *items) {
    const oracle_view *shaped = shaped_view(scene);
    *transfer = (bk_transfer){.order = order, .shaped = shaped, .count = oracle_item_count(shaped)};
    oracle_view list = {.len = shaped->len,
                        .itemsize = oracle_itemsize(shaped),
                        .ndim = 1,
                        .shape = &transfer->count};
    if (scene->bytes.name)
        list.buf = scene->bytes.model.buf;
    transfer->from = scene->src.name ? scene->src.model : list;
    transfer->to = scene->dst.name ? scene->dst.model : list;
    transfer->items = items;

    /* A list is in order already, so the oracle moves it as one item. */
    const oracle_view whole = {.buf = list.buf, .len = list.len, .itemsize = list.len};
    if (bk_operations[scene->c->op]->gather)
        bk_operations[scene->c->op]->gather(scene, items);
    else
        bk_gather(&scene->expected, scene->src.name ? &transfer->from : &whole, order, items);
    bk_scatter(&scene->expected, scene->dst.name ? &transfer->to : &whole, order, items);
}

void bk_expect_transfer(bk_transfer *transfer, const bk_scene *scene, char order) {
    carry_out(transfer, scene, order, bk_reallocate(NULL, (size_t)shaped_view(scene)->len, 1));
}

/* Margins are left out: they are still fenced, and no item lies there. */
static bool blocks_agree(const bk_scene *scene) {
    for (size_t i = 0; i < scene->actual.span_count; i++) {
        const oracle_span *span = &scene->actual.spans[i];
        const int64_t skip = bk_max(-span->start.offset, 0);
        const int64_t end =
            bk_min(span->size, scene->blocks[span->start.block].size - span->start.offset);
        if (end > skip &&
            memcmp(span->bytes + skip, scene->expected.spans[i].bytes + skip, (size_t)(end - skip)))
            return false;
    }
    return true;
}

static void compare_items(const bk_scene *scene, const bk_transfer *transfer, bk_verdict *verdict) {
    const int64_t size = oracle_itemsize(transfer->shaped);
    for (int64_t rank = 0; rank < transfer->count; rank++) {
        oracle_address at = oracle_item_at(&scene->actual, &transfer->to, transfer->order, rank);
        const unsigned char *expected = oracle_bytes(&scene->expected, at, size);
        const unsigned char *actual = oracle_bytes(&scene->actual, at, size);
        if (memcmp(expected, actual, (size_t)size) == 0)
            continue;
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ITEMS);
        fputs("first differing index: ", out);
        bk_write_index(out, transfer->shaped, transfer->order, rank);
        fputs(", at ", out);
        bk_write_address(out, scene, at);
        fputc('\n', out);
        at.offset += bk_write_difference(out, expected, actual, size);
        fclose(out);
        verdict->has_place = true;
        verdict->place = at;
        return;
    }
}

static void judge_in_order(const bk_scene *scene, char order, bk_verdict *verdict) {
    bk_transfer transfer;
    carry_out(&transfer, scene, order, bk_take_scratch((size_t)shaped_view(scene)->len, 1));
    if (!blocks_agree(scene)) {
        bk_accept_winners(&scene->expected, &scene->actual, &transfer.to, order, transfer.items);
        if (!blocks_agree(scene))
            compare_items(scene, &transfer, verdict);
    }
    bk_return_scratch(transfer.items);
}

void bk_judge_transfer(const bk_scene *scene, int status, bk_verdict *verdict) {
    if (!bk_judge_status(verdict, scene->flaw, status) || scene->flaw)
        return;
    for (const char *order = bk_transfer_orders(scene); *order; order++) {
        bk_verdict_clear(verdict);
        judge_in_order(scene, *order, verdict);
        if (!verdict->outcome)
            return;
    }
}

void bk_explain_transfer(FILE *out, bk_scene *scene) {
    enum { LISTED_ITEMS = 16 };
    const char *orders = bk_transfer_orders(scene);
    for (const char *order = orders; *order; order++) {
        bk_transfer transfer;
        bk_expect_transfer(&transfer, scene, *order);
        const int64_t size = oracle_itemsize(transfer.shaped);
        fprintf(out, "%sstatus 0, and %" PRId64 " item%s copied in %c order\n",
                order == orders ? "" : "or ", transfer.count, transfer.count == 1 ? "" : "s",
                *order);
        for (int64_t rank = 0; rank < bk_min(transfer.count, LISTED_ITEMS); rank++) {
            bk_write_index(out, transfer.shaped, *order, rank);
            fputs("  ", out);
            bk_write_bytes(out, transfer.items + rank * size, size);
            fputs("  to ", out);
            bk_write_address(out, scene,
                             oracle_item_at(&scene->expected, &transfer.to, *order, rank));
            fputc('\n', out);
        }
        if (transfer.count > LISTED_ITEMS)
            fputs("...\n", out);
        free(transfer.items);
    }
}
