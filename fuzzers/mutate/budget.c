#include "mutate/budget.h"

#include "case/geometry.h"
#include "case/operation.h"

#include <math.h>

/* In microseconds, under the sanitizers. */
static const double per_byte = 0.0015, per_dimension = 0.8, per_pointer = 0.4, per_mapping = 20,
                    per_cluster = 12;
static const double always_affordable = 50;

/* The pace starts as if this much had been measured. */
static const double assumed_steps = 1e4, assumed_step_time = 200;

/* Each class costs four times as much as the one before. */
static const double shares[BK_COST_CLASSES] = {0.08, 0.04, 0.025, 0.02, 0.015, 0.015};

static const double share_of_leads = 0.5, head_start = 1e5;

static double cost_of_memory(const bk_case *c, const bk_view *view) {
    bk_geometry geometry;
    if (bk_measure(&geometry, c, view))
        return INFINITY;
    double cost =
        per_pointer * (double)geometry.pointers + per_byte * (double)geometry.backed_bytes;
    for (const bk_level *level = geometry.levels; level <= bk_data_level(&geometry); level++) {
        if (level->sparse)
            cost += (double)level->rows * (per_mapping + per_cluster * (double)level->clusters);
    }
    return cost;
}

bk_effort bk_effort_of(const bk_case *c) {
    if (!bk_uses(c, BK_USES_MEMORY))
        return (bk_effort){0};
    bk_effort effort = {per_byte * (double)bk_abs(c->overlap), 0};
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        effort.microseconds += bk_has_side(c, side) ? cost_of_memory(c, &c->views[side]) : 0;
    const bk_view *view = bk_main_view(c);
    effort.microseconds += per_dimension * bk_dims(view);
    if (bk_uses(c, BK_USES_CONTENTS) && view->len > 0 && !bk_case_flaw(c)) {
        effort.microseconds += per_byte * (double)view->len;
        /* Plain code goes through every dimension for every item. */
        effort.steps = (double)bk_step_count(view) * (bk_dims(view) + 1);
    }
    return effort;
}

/* Plain code also walks the extents of a view that has no bytes. */
bool bk_is_too_slow(const bk_case *c) {
    enum { MOST_STEPS = 3 << 24 };
    if (!bk_uses(c, BK_USES_CONTENTS))
        return false;
    const bk_view *view = bk_main_view(c);
    /* A kernel's views are also filled, and so are their twins. */
    const int64_t walks = bk_is_kernel(c) ? 2 * bk_view_count(c) : 1;
    return bk_product(bk_step_count(view), walks * (bk_dims(view) + 1)) > MOST_STEPS &&
           !bk_case_flaw(c);
}

bool bk_afford(bk_budget *budget, const bk_case *c, bk_origin origin) {
    const bk_effort effort = bk_effort_of(c);
    const double pace = (budget->step_time + assumed_step_time) / (budget->steps + assumed_steps);
    const double cost = effort.microseconds + pace * effort.steps;
    if (isinf(cost) || bk_is_too_slow(c))
        return false;
    budget->account = NULL;
    /* The rest of a cost is paid off afterwards, or a short run would have no large case. */
    if (origin == BK_BY_LEAD) {
        if (cost > 2 * head_start + budget->total)
            return false;
        budget->account = &budget->spent_on_leads;
    } else if (cost > always_affordable) {
        const int class = (int)bk_min(ilogb(cost / always_affordable) / 2, BK_COST_CLASSES - 1);
        double *account = &budget->spent[origin][class];
        const double share = shares[class] * (origin == BK_BY_SAMPLING ? 2 : 1);
        if (*account + cost / 4 > share * budget->total)
            return false;
        budget->account = account;
    }
    budget->effort = effort;
    budget->is_large = cost > 1e3;
    return true;
}

bool bk_has_time_for_leads(const bk_budget *budget) {
    return budget->spent_on_leads <= share_of_leads * (budget->total + head_start);
}

void bk_settle(bk_budget *budget) {
    const double now = bk_seconds();
    const double time = budget->start > 0 ? (now - budget->start) * 1e6 : 0;
    budget->total += time;
    budget->start = now;
    if (!budget->account)
        return;
    *budget->account += time;
    budget->account = NULL;
    /* Where the steps are not most of the cost, the time says nothing of the pace. */
    if (budget->effort.steps > fmax(budget->effort.microseconds, assumed_steps / 20)) {
        budget->steps += budget->effort.steps;
        budget->step_time += fmax(time - budget->effort.microseconds, 0);
    }
}
