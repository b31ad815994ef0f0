/* The last inputs that a worker ran, for a failure that depends on them. */
#ifndef BK_JOURNAL_H
#define BK_JOURNAL_H

#include "targets/target.h"

/* A ring. Each entry is an input and then its size and target, so that it reads backwards. */
typedef struct bk_journal {
    uint64_t written;
    uint8_t bytes[1 << 19];
} bk_journal;

typedef struct bk_entry {
    int target;
    size_t size;
    uint8_t input[BK_MAX_INPUT];
} bk_entry;

/* What lasts longest in a routine's memory is what its first calls and its largest ones left. */
typedef struct bk_journals {
    bk_journal latest, landmarks;
} bk_journals;

void bk_record_input(bk_journals *journals, const bk_case *c, int target, const uint8_t *input,
                     size_t size);

/* Reads the entry that ends at *end, which starts as journal->written. False if it is gone. */
bool bk_previous_entry(const bk_journal *journal, uint64_t *end, bk_entry *entry);

#endif
