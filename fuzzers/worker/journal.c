#include "worker/journal.h"

enum { TAIL = 3 };

static void append(bk_journal *journal, const uint8_t *bytes, size_t size) {
    const size_t at = (size_t)(journal->written % sizeof journal->bytes);
    const size_t first = size < sizeof journal->bytes - at ? size : sizeof journal->bytes - at;
    memcpy(journal->bytes + at, bytes, first);
    memcpy(journal->bytes, bytes + first, size - first);
    journal->written += size;
}

static void record(bk_journal *journal, int target, const uint8_t *input, size_t size) {
    append(journal, input, size);
    append(journal, (uint8_t[TAIL]){(uint8_t)size, (uint8_t)(size >> 8), (uint8_t)target}, TAIL);
}

void bk_record_input(bk_journals *journals, const bk_case *c, int target, const uint8_t *input,
                     size_t size) {
    enum { FIRST_BYTES = 1 << 15, LARGE = 1 << 15 };
    if (journals->latest.written < FIRST_BYTES ||
        (bk_uses(c, BK_USES_CONTENTS) && bk_main_view(c)->len >= LARGE))
        record(&journals->landmarks, target, input, size);
    record(&journals->latest, target, input, size);
}

static bool take(const bk_journal *journal, uint64_t *end, uint8_t *bytes, size_t size) {
    if (*end < size || journal->written - (*end - size) > sizeof journal->bytes)
        return false;
    *end -= size;
    for (size_t i = 0; i < size; i++)
        bytes[i] = journal->bytes[(*end + i) % sizeof journal->bytes];
    return true;
}

bool bk_previous_entry(const bk_journal *journal, uint64_t *end, bk_entry *entry) {
    uint8_t tail[TAIL];
    if (!take(journal, end, tail, TAIL))
        return false;
    entry->size = tail[0] | (size_t)tail[1] << 8;
    entry->target = tail[2];
    /* The implementation may have written anywhere. */
    return entry->size <= BK_MAX_INPUT && entry->target < bk_target_count &&
           take(journal, end, entry->input, entry->size);
}
