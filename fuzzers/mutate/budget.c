#include "mutate/budget.h"

#include "case/geometry.h"
#include "case/history.h"
#include "case/one_table.h"
#include "case/operation.h"

#include <math.h>

/* In microseconds, under the sanitizers. */
static const double per_byte = 0.0015, per_dimension = 0.8, per_pointer = 0.4, per_mapping = 20,
                    per_cluster = 12, per_call = 10;
static const double always_affordable = 50;

/* The pace starts as if this much had been measured. */
static const double assumed_steps = 1e4, assumed_step_time = 200;

/* Each class costs four times as much as the one before. */
static const double shares[BK_COST_CLASSES] = {0.08, 0.05, 0.05, 0.04, 0.025, 0.015};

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

static bk_effort effort_of_call(const bk_case *c) {
    if (!bk_uses(c, BK_USES_MEMORY))
        return (bk_effort){0};
    const bool is_far = c->overlaps && bk_shares_sparse_block(c);
    bk_effort effort = {is_far ? 2 * per_mapping : per_byte * (double)bk_abs(c->overlap), 0};
    for (int side = 0; side < BK_MAX_VIEWS; side++)
        effort.microseconds += bk_has_side(c, side) ? cost_of_memory(c, &c->views[side]) : 0;
    bk_one_table table;
    if (c->shares_table && !bk_measure_one_table(&table, c))
        effort.microseconds += (double)table.slots * per_byte * (double)(table.row_size + BK_SLOT);
    const bk_view *view = bk_main_view(c);
    effort.microseconds += per_dimension * bk_dims(view);
    if (bk_uses(c, BK_USES_CONTENTS) && view->len > 0 && !bk_case_flaw(c)) {
        effort.microseconds += per_byte * (double)view->len;
        /* Plain code goes through every dimension for every item. */
        effort.steps = (double)bk_step_count(view) * (bk_dims(view) + 1);
    }
    return effort;
}

bk_effort bk_effort_of(const bk_case *c) {
    bk_effort effort = effort_of_call(c);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        const bk_effort one = effort_of_call(&earlier.call);
        effort.microseconds += (double)earlier.times * (per_call + one.microseconds);
        effort.steps += (double)earlier.times * one.steps;
    }
    return effort;
}

/* Plain code also walks the extents of a view that has no bytes. */
static double count_steps(const bk_case *c) {
    if (!bk_uses(c, BK_USES_CONTENTS) || bk_case_flaw(c))
        return 0;
    const bk_view *view = bk_main_view(c);
    /* A kernel's views are also filled, and so are their twins, and a side that has contents. */
    const int walks = bk_is_kernel(c)
                          ? 2 * bk_view_count(c)
                          : 1 + c->contents[BK_SOURCE].is_set + c->contents[BK_DESTINATION].is_set;
    return (double)bk_step_count(view) * walks * (bk_dims(view) + 1);
}

bool bk_is_too_slow(const bk_case *c) {
    enum { MOST_STEPS = 3 << 24, STEPS_OF_A_CALL = 1 << 15 };
    double steps = count_steps(c);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        steps += (double)earlier.times * (STEPS_OF_A_CALL + count_steps(&earlier.call));
    return steps > MOST_STEPS;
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
        /* Only a fresh start finds what takes a large size and something else. */
        const double share = shares[class] * (origin == BK_BY_CHANCE && class > 1 ? 1.6 : 1);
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
