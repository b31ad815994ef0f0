/* Who runs next, and for how long.
 *
 * Every job starts by sampling: one process takes numbered cases from all targets in turn, so a
 * shallow fault anywhere shows within milliseconds. `check` does nothing else. `fuzz` then gives
 * the targets turns with the engine. Both share the time by the targets' weights. */
#include "campaign/campaign.h"

#include <math.h>

static const double sampled_part = 0.15, longest_sampling = 5, longest_turn = 60;

/* What an engine needs to earn its start, and a target's first turn for each unit of weight. */
static const double shortest_turns[] = {[ENGINE_LIBFUZZER] = 0.1, [ENGINE_AFL] = 1};
static const double first_turn = 0.3;

static bool is_active(const tally *t) {
    return t->selected && !t->excuse && !t->retired;
}

static void deal_numbers(const campaign *k, const job *j, int target) {
    const uint64_t slot = (uint64_t)(j - k->jobs), jobs = (uint64_t)k->o->jobs;
    const uint64_t quota = k->tallies[target].quota, each = quota / jobs, rest = quota % jobs;
    bk_share *share = &j->worker.board->shares[target];
    share->next = slot * each + (slot < rest ? slot : rest);
    share->end = share->next + each + (slot < rest);
}

void plan_jobs(campaign *k) {
    /* Without a seed, a second campaign should not repeat the first. */
    const bool has_engine = k->o->engine != ENGINE_NONE;
    k->seed = k->o->seed || !has_engine ? k->o->seed : (uint64_t)(k->start * 1e9);
    for (job *j = k->jobs; j < k->jobs + k->o->jobs; j++) {
        j->is_sampling = true;
        j->sampling_left =
            has_engine ? fmin(sampled_part * (k->deadline - k->start), longest_sampling) : HUGE_VAL;
        j->worker.board->seed = k->seed;
        j->worker.board->counts_cases = k->o->cases > 0;
        for (int target = 0; target < bk_target_count; target++)
            deal_numbers(k, j, target);
    }
}

bool has_untried_target(const job *j) {
    for (int target = 0; target < bk_target_count; target++) {
        const bk_share *share = &j->worker.board->shares[target];
        if (share->next < share->end && share->clock == 0)
            return true;
    }
    return false;
}

static bool plan_sampling(const campaign *k, job *j) {
    bool has_work = false;
    for (int target = 0; target < bk_target_count; target++) {
        bk_share *share = &j->worker.board->shares[target];
        if (!is_active(&k->tallies[target]))
            share->end = share->next;
        has_work |= share->next < share->end;
    }
    j->target = -1;
    j->length = fmin(j->sampling_left, k->deadline - now());
    /* However short the run, every target is tried. */
    return has_work && (j->length > 0 || has_untried_target(j));
}

static double need_of(const campaign *k, int target) {
    return bk_weight(bk_targets[target]) / (k->tallies[target].engine_seconds + 0.01);
}

static int neediest_target(const campaign *k) {
    int best = -1;
    for (int i = 0; i < bk_target_count; i++) {
        if (is_active(&k->tallies[i]) && (best < 0 || need_of(k, i) > need_of(k, best)))
            best = i;
    }
    return best;
}

/* The engine time that the target is still owed, if the run goes on as it is. */
static double time_owed(const campaign *k, int target) {
    double total = (k->deadline - now()) * k->o->jobs, weights = 0;
    for (int i = 0; i < bk_target_count; i++) {
        weights += is_active(&k->tallies[i]) ? bk_weight(bk_targets[i]) : 0;
        total += is_active(&k->tallies[i]) ? k->tallies[i].engine_seconds : 0;
    }
    for (const job *j = k->jobs; j < k->jobs + k->o->jobs; j++)
        total -= j->worker.pid ? fmax(j->start + j->length - now(), 0) : 0;
    return total * bk_weight(bk_targets[target]) / weights - k->tallies[target].engine_seconds;
}

/* Turns grow, so that no target is kept waiting at first, and little time goes on restarts. */
static bool plan_engine_turn(campaign *k, job *j) {
    const double left = k->deadline - now(), shortest = shortest_turns[k->o->engine];
    j->target = neediest_target(k);
    if (j->target < 0 || left <= 0)
        return false;
    tally *t = &k->tallies[j->target];
    const double owed = time_owed(k, j->target);
    const double grown = fmax(first_turn * bk_weight(bk_targets[j->target]), 3 * t->engine_seconds);
    j->length = fmax(fmin(owed < 1.5 * grown ? owed : grown, longest_turn), shortest);
    j->length = left - j->length < shortest ? left : j->length;
    t->engine_seconds += j->length;
    return true;
}

bool plan_turn(campaign *k, job *j) {
    j->is_sampling = j->is_sampling && plan_sampling(k, j);
    return j->is_sampling || (k->o->engine != ENGINE_NONE && plan_engine_turn(k, j));
}

void book_turn(campaign *k, job *j) {
    bk_board *board = j->worker.board;
    const double seconds = now() - j->start;
    double unclaimed = seconds;
    for (int target = 0; target < bk_target_count; target++) {
        bk_share *share = &board->shares[target];
        tally *t = &k->tallies[target];
        t->cases += share->cases;
        t->muted += share->muted;
        t->declined += share->declined;
        t->until_retrial -= j->until_retrial[target] - share->until_retrial;
        t->seconds += share->seconds;
        unclaimed -= share->seconds;
        share->cases = share->muted = share->declined = 0;
        share->seconds = 0;
    }
    k->tallies[board->target].seconds += unclaimed;
    if (!j->is_sampling) {
        k->tallies[j->target].engine_seconds += seconds - j->length;
        return;
    }
    j->sampling_left -= seconds;
    /* A target that stops the worker pays for the restart, or it would have every turn. */
    if (!board->counts_cases)
        board->shares[board->target].clock += unclaimed / bk_weight(bk_targets[board->target]);
}
