/* Moves on a case's contents and page offsets. */
#include "shrink/shrinker.h"

#include <string.h>

static void try_contents(bk_shrinker *s, bk_role role, bk_contents contents) {
    bk_case candidate = *bk_best(s);
    candidate.contents[role] = contents;
    bk_attempt(s, &candidate);
}

static void try_run(bk_shrinker *s, bk_role role, int number, bk_item_run run) {
    bk_contents contents = bk_best(s)->contents[role];
    contents.runs[number] = run;
    try_contents(s, role, contents);
}

static void drop_runs(bk_shrinker *s, bk_role role) {
    for (int number = bk_best(s)->contents[role].run_count - 1; number >= 0; number--) {
        bk_contents contents = bk_best(s)->contents[role];
        memmove(contents.runs + number, contents.runs + number + 1,
                (size_t)(--contents.run_count - number) * sizeof *contents.runs);
        try_contents(s, role, contents);
    }
}

/* Counted from the nearer end, a run stays where it matters while the shape shrinks. */
static void shrink_place(bk_shrinker *s, bk_role role, int number) {
    const bk_item_run *best = &bk_best(s)->contents[role].runs[number];
    const int64_t count = bk_step_count(bk_main_view(bk_best(s)));
    const int64_t first = bk_bounds_of_run(best, count, 1).first;
    const int64_t places[][2] = {
        {0, 0}, {-1, 1}, {first - count, best->count}, {first, best->count}};
    for (size_t i = 0; i < BK_COUNT(places); i++) {
        bk_item_run run = *best;
        run.at = places[i][0];
        run.count = places[i][1];
        try_run(s, role, number, run);
    }
    bk_lower_field(s, &best->at, 1);
    bk_lower_field(s, &best->count, 1);
}

static void shrink_value(bk_shrinker *s, bk_role role, int number) {
    const bk_item_run *best = &bk_best(s)->contents[role].runs[number];
    bk_item_run run = *best;
    run.is_one_byte = false;
    run.byte = 0;
    try_run(s, role, number, run);
    bk_lower_field(s, &best->byte, 1);
    for (int64_t size = 1; size < best->size; size *= 2) {
        run = *best;
        run.size = size;
        try_run(s, role, number, run);
    }
    for (int64_t at = 0; at < best->size; at++) {
        for (unsigned char value = 0; value < 2 && value < best->bytes[at]; value++) {
            run = *best;
            run.bytes[at] = value;
            try_run(s, role, number, run);
        }
    }
}

static void shrink_contents(bk_shrinker *s, bk_role role) {
    const bk_contents *best = &bk_best(s)->contents[role];
    try_contents(s, role, (bk_contents){0});
    if (!best->is_set)
        return;
    drop_runs(s, role);
    bk_contents contents = *best;
    contents.fills_gaps = false;
    contents.gaps = 0;
    try_contents(s, role, contents);
    bk_lower_field(s, &best->hold, 1);
    bk_lower_field(s, &best->period, 1);
    for (int number = 0; number < best->run_count; number++) {
        shrink_place(s, role, number);
        shrink_value(s, role, number);
    }
}

static void try_page_offsets(bk_shrinker *s, int64_t source, int64_t destination) {
    bk_case candidate = *bk_best(s);
    candidate.page_offsets[BK_SOURCE] = source & (BK_PAGE - 1);
    candidate.page_offsets[BK_DESTINATION] = destination & (BK_PAGE - 1);
    bk_attempt(s, &candidate);
}

/* For a failure that takes a distance between the sides, and no place. */
static void try_aligning_both(bk_shrinker *s) {
    bk_case candidate = *bk_best(s);
    int64_t *misaligns[BK_ROLE_COUNT];
    for (bk_role role = 0; role < BK_ROLE_COUNT; role++) {
        bk_view *view = (bk_view *)bk_view_in_role(&candidate, role);
        if (!view && !bk_uses(&candidate, BK_USES_BYTES))
            return;
        misaligns[role] = view ? &view->misalign : &candidate.misalign;
    }
    int64_t *offsets = candidate.page_offsets;
    const int64_t distance =
        (offsets[1] + *misaligns[1] - offsets[0] - *misaligns[0]) & (BK_PAGE - 1);
    offsets[0] = *misaligns[0] = 0;
    *misaligns[1] = distance % BK_ALIGNMENT;
    offsets[1] = distance - *misaligns[1];
    bk_attempt(s, &candidate);
}

static void shrink_page_offsets(bk_shrinker *s) {
    const int64_t *best = bk_best(s)->page_offsets, *usual = bk_usual_page_offsets;
    try_page_offsets(s, usual[0], usual[1]);
    try_page_offsets(s, usual[0], best[1]);
    try_page_offsets(s, best[0], usual[1]);
    try_page_offsets(s, usual[0], best[1] - best[0]);
    try_page_offsets(s, 0, 0);
    try_aligning_both(s);
}

/* Left open, the side is the allocator's choice, so the failure has to come on both. */
static void try_either_side(bk_shrinker *s) {
    bk_case candidate = *bk_best(s);
    candidate.bearing = candidate.bearing == BK_ABOVE ? BK_BELOW : BK_ABOVE;
    if (!bk_fails_alike(s, &candidate))
        return;
    candidate.bearing = BK_EITHER_SIDE;
    bk_attempt(s, &candidate);
}

void bk_shrink_setting(bk_shrinker *s) {
    if (bk_best(s)->bearing != BK_EITHER_SIDE)
        try_either_side(s);
    if (bk_has_page_offsets(bk_best(s)))
        shrink_page_offsets(s);
    for (bk_role role = 0; role < BK_ROLE_COUNT; role++) {
        if (bk_best(s)->contents[role].is_set)
            shrink_contents(s, role);
    }
}
