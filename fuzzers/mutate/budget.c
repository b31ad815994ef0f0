#include "mutate/budget.h"

#include "case/geometry.h"
#include "case/operation.h"

#include <math.h>

/* In microseconds. */
static const double per_case = 15, per_item = 0.025, per_byte = 0.0004, per_pointer = 0.3,
                    per_mapping = 15, per_cluster = 8, always_affordable = 60;

/* Each class costs four times as much as the one before. */
static const double shares[BK_COST_CLASSES] = {0.08, 0.05, 0.03, 0.03, 0.025, 0.025};

static double cost_of_view(const bk_case *c, const bk_view *view) {
    bk_geometry geometry;
    if (bk_measure(&geometry, c, view))
        return INFINITY;
    double cost = per_pointer * (double)geometry.pointers + per_byte * (double)geometry.backed_bytes;
    for (const bk_level *level = geometry.levels; level <= bk_data_level(&geometry); level++) {
        if (level->sparse)
            cost += (double)level->rows * (per_mapping + per_cluster * (double)level->clusters);
    }
    if (bk_uses(c, BK_USES_CONTENTS) && !bk_case_flaw(c))
        cost += per_item * (double)bk_step_count(view) * (1 + view->ndim / 8.0) +
                2 * per_byte * (double)view->len;
    return cost;
}

double bk_cost(const bk_case *c) {
    if (!bk_uses(c, BK_USES_MEMORY))
        return per_case;
    return per_case + per_byte * (double)bk_abs(c->overlap) +
           (bk_uses(c, BK_USES_SRC) ? cost_of_view(c, &c->src) : 0) +
           (bk_uses(c, BK_USES_DST) ? cost_of_view(c, &c->dst) : 0);
}

bool bk_afford(bk_budget *budget, const bk_case *c, bk_origin origin) {
    const double cost = bk_cost(c);
    if (isinf(cost))
        return false;
    if (cost > always_affordable) {
        const int class = (int)bk_min(ilogb(cost / always_affordable) / 2, BK_COST_CLASSES - 1);
        double *spent = &budget->spent[origin][class];
        /* The rest is paid off afterwards, or a short run would have no large case. */
        const double deposit = cost / (origin == BK_BY_COMPARISON ? 64 : 4);
        if (*spent + deposit > shares[class] * budget->total)
            return false;
        *spent += cost;
    }
    budget->total += cost;
    return true;
}
