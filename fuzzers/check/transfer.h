/* What the copying operations share: one side is gathered, and scattered into the other. */
#ifndef BK_TRANSFER_H
#define BK_TRANSFER_H

#include "check/verdict.h"
#include "scene/scene.h"

typedef struct bk_transfer {
    char order;
    const oracle_view *shaped; /* the view whose indices name the items */
    oracle_view from, to;      /* the contiguous side appears as a list of items */
    int64_t count;
    unsigned char *items;
} bk_transfer;

/* The orders in which a valid call may copy. */
const char *bk_transfer_orders(const bk_scene *scene);

/* Carries a valid call out in the scene's expected memory. The caller frees transfer->items. */
void bk_expect_transfer(bk_transfer *transfer, const bk_scene *scene, char order);

void bk_judge_transfer(const bk_scene *scene, int status, bk_verdict *verdict);
void bk_explain_transfer(FILE *out, bk_scene *scene);

/* The flaw of a call to to_contiguous or from_contiguous, and of one between two views. */
oracle_flaw bk_contiguous_copy_flaw(const bk_case *c);
oracle_flaw bk_copy_flaw(const bk_case *c);

#endif
