#include "oracle.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static _Noreturn void lost(const char *what, oracle_address at) {
    fprintf(stderr, "bufcheck: internal error: no %s in block %" PRId64 " at offset %" PRId64 "\n",
            what, at.block, at.offset);
    abort();
}

int oracle_compare_addresses(oracle_address a, oracle_address b) {
    if (a.block != b.block)
        return a.block < b.block ? -1 : 1;
    return (a.offset > b.offset) - (a.offset < b.offset);
}

static int compare_with_span(const void *key, const void *element) {
    const oracle_address *at = key;
    const oracle_span *span = element;
    const oracle_address end = {span->start.block, span->start.offset + span->size};
    if (oracle_compare_addresses(*at, span->start) < 0)
        return -1;
    return oracle_compare_addresses(*at, end) >= 0;
}

const oracle_span *oracle_span_of(const oracle_memory *memory, oracle_address at, int64_t size) {
    const oracle_span *span =
        bsearch(&at, memory->spans, memory->span_count, sizeof *span, compare_with_span);
    if (!span || !oracle_span_holds(span, at, size))
        lost("bytes", at);
    return span;
}

unsigned char *oracle_bytes(const oracle_memory *memory, oracle_address at, int64_t size) {
    const oracle_span *span = oracle_span_of(memory, at, size);
    return span->bytes + (at.offset - span->start.offset);
}

static int compare_with_link(const void *key, const void *element) {
    return oracle_compare_addresses(*(const oracle_address *)key,
                                    ((const oracle_link *)element)->slot);
}

oracle_address oracle_follow(const oracle_memory *memory, oracle_address slot) {
    const oracle_link *link =
        bsearch(&slot, memory->links, memory->link_count, sizeof *link, compare_with_link);
    if (!link)
        lost("pointer", slot);
    return link->target;
}
