/* Shares a run's time between small cases and large ones. Left alone, an engine spends it all on
 * the few large inputs in its corpus; kept from them, it never crosses a size threshold. */
#ifndef BK_BUDGET_H
#define BK_BUDGET_H

#include "case/case.h"

/* How a case came to be as large as it is. Each has its own share, so none starves the others. */
typedef enum bk_origin {
    BK_BY_CHANCE,
    BK_BY_DESCENT,  /* its parent was as large */
    BK_BY_SAMPLING, /* with no engine, so there are no others */
    BK_BY_LEAD      /* the mutator is working on a comparison that its like reaches */
} bk_origin;

enum { BK_COST_CLASSES = 6 };

/* What a case costs, apart from the implementation's pace. */
typedef struct bk_effort {
    double microseconds, steps;
} bk_effort;

/* Starts as zeros. Times are in microseconds. */
typedef struct bk_budget {
    double total, spent[BK_BY_LEAD][BK_COST_CLASSES], spent_on_leads;
    double steps, step_time; /* of the large cases so far, which gives the pace */

    /* The case that was last afforded. Its time counts from `start`, as bk_seconds has it. */
    double start, *account;
    bk_effort effort;
    bool is_large; /* it takes more than a millisecond */
} bk_budget;

/* The time is infinite if the case cannot run. */
bk_effort bk_effort_of(const bk_case *c);

/* Engines give an input 25 seconds, under any sanitizer, and may come upon any bytes. */
bool bk_is_too_slow(const bk_case *c);

/* Whether cases like this one have time left. If so, the time until bk_settle is theirs. */
bool bk_afford(bk_budget *budget, const bk_case *c, bk_origin origin);
bool bk_has_time_for_leads(const bk_budget *budget);
void bk_settle(bk_budget *budget);

#endif
