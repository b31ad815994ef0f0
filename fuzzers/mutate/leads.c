#include "mutate/leads.h"

#include <string.h>

enum { ROUNDS = 48, FEW_ROUNDS = 6, FEW_VISITS = 8 };

void bk_note_input(bk_leads *leads, const uint8_t *data, size_t size, bk_prospect prospect) {
    memcpy(leads->last.input, data, size);
    leads->last.size = size;
    leads->prospect = prospect;
}

static bk_dossier *dossier_of(bk_leads *leads, uint64_t hash) {
    return &leads->dossiers[hash % BK_COUNT(leads->dossiers)];
}

static bk_lead *newest(bk_leads *leads) {
    return &leads->stack[leads->top % BK_COUNT(leads->stack)];
}

/* Returns whether any are left. */
static bool keep_open_clues(bk_clues *clues) {
    int kept = 0;
    for (int i = 0; i < clues->count; i++) {
        if (bk_is_open(clues->at[i].site))
            clues->at[kept++] = clues->at[i];
    }
    clues->count = kept;
    return kept > 0;
}

void bk_note_comparisons(bk_leads *leads, bool was_large) {
    bk_lead *last = &leads->last;
    const bool has_news = bk_has_heard_news();
    if (leads->prospect == BK_NO_PROSPECT || (leads->prospect == BK_IF_NEWS && !has_news))
        return;
    bk_collect_clues(&last->clues);
    if (leads->prospect == BK_AS_STUDIED) {
        const uint64_t hash = bk_hash(0, last->input, last->size);
        *dossier_of(leads, hash) = (bk_dossier){hash, last->clues};
    }
    /* A large case is worth its cost only where no other has been. */
    while (was_large && last->clues.count > 0 &&
           last->clues.at[last->clues.count - 1].site->visits > FEW_VISITS)
        last->clues.count--;
    if (keep_open_clues(&last->clues)) {
        last->rounds_left = has_news ? ROUNDS : FEW_ROUNDS;
        leads->top++;
        *newest(leads) = *last;
    }
}

const bk_lead *bk_take_lead(bk_leads *leads) {
    for (bk_lead *lead; (lead = newest(leads))->rounds_left > 0; leads->top--) {
        if (--lead->rounds_left > 0 && keep_open_clues(&lead->clues))
            return lead;
        lead->rounds_left = 0;
    }
    return NULL;
}

const bk_clues *bk_find_clues(bk_leads *leads, const uint8_t *data, size_t size) {
    const uint64_t hash = bk_hash(0, data, size);
    const bk_dossier *dossier = dossier_of(leads, hash);
    if (dossier->hash == hash)
        return &dossier->clues;
    bk_lead *last = &leads->last;
    const bool has_just_run = size == last->size && memcmp(data, last->input, size) == 0;
    if (!has_just_run && bk_has_heard_comparisons())
        return NULL;
    bk_collect_clues(&last->clues);
    return &last->clues;
}
