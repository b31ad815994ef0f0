/* Shares a run's time between small cases and large ones. Left alone, an engine spends it all on
 * the few large inputs in its corpus; kept from them, it never crosses a size threshold. */
#ifndef BK_BUDGET_H
#define BK_BUDGET_H

#include "case/case.h"

/* How a case came to be as large as it is. Each has its own share, so none starves the others. */
typedef enum bk_origin {
    BK_BY_CHANCE,
    BK_BY_DESCENT,    /* its parent was as large */
    BK_BY_COMPARISON, /* the implementation asked for the number */
    BK_ORIGIN_COUNT
} bk_origin;

enum { BK_COST_CLASSES = 6 };

typedef struct bk_budget {
    double total, spent[BK_ORIGIN_COUNT][BK_COST_CLASSES];
} bk_budget;

/* About how many microseconds a case takes under the sanitizers, or infinity if it cannot run. */
double bk_cost(const bk_case *c);

/* Whether cases like this one have time left, in which case it is booked. */
bool bk_afford(bk_budget *budget, const bk_case *c, bk_origin origin);

#endif
