/* What the mutator remembers of the implementation's comparisons.
 *
 * A fault behind five conditions needs five changes, each to the result of the last. An engine
 * comes back to a new input too rarely for that, so an input that reaches a new comparison becomes
 * a lead, and the mutator stays with the newest lead for a while. */
#ifndef BK_LEADS_H
#define BK_LEADS_H

#include "mutate/comparisons.h"
#include "targets/target.h"

typedef struct bk_lead {
    uint8_t input[BK_MAX_INPUT];
    size_t size;
    bk_clues clues;
    int rounds_left;
} bk_lead;

typedef struct bk_dossier {
    uint64_t hash; /* of an input in the engine's corpus */
    bk_clues clues;
} bk_dossier;

/* What may make a lead of an input. */
typedef enum bk_prospect {
    BK_NO_PROSPECT,
    BK_IF_NEWS,
    BK_AS_FRESH,  /* it is a fresh start, which the corpus's odd inputs cannot give */
    BK_AS_STUDIED /* it is from the corpus, and runs only to show its comparisons */
} bk_prospect;

/* Starts as zeros. When either array is full, old entries make way. */
typedef struct bk_leads {
    bk_lead stack[64], last; /* `last` is the input that has just run */
    unsigned top;
    bk_prospect prospect; /* of `last` */
    bk_dossier dossiers[4096];
} bk_leads;

/* Before an input runs, and after. */
void bk_note_input(bk_leads *leads, const uint8_t *data, size_t size, bk_prospect prospect);
void bk_note_comparisons(bk_leads *leads, bool was_large);

/* Uses up one round of the newest lead. NULL if there is none. */
const bk_lead *bk_take_lead(bk_leads *leads);

/* NULL if the input has to be studied first. */
const bk_clues *bk_find_clues(bk_leads *leads, const uint8_t *data, size_t size);

#endif
