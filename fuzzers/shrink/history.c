/* Moves on a case's earlier calls, and what keeps those like the last call while it shrinks. */
#include "case/history.h"
#include "shrink/shrinker.h"

#include <string.h>

static void read_earlier(const bk_case *c, int number, bk_earlier *earlier) {
    earlier->next = 0;
    for (int i = 0; i <= number; i++)
        bk_next_earlier(c, earlier);
}

static bool try_replacing(bk_shrinker *s, int first, int count, const bk_earlier *other) {
    bk_case candidate = *bk_best(s);
    return bk_replace_earlier(&candidate, first, count, other) && bk_attempt(s, &candidate);
}

static bool propose_times(bk_shrinker *s, const void *context, int64_t times) {
    const int number = *(const int *)context;
    bk_earlier earlier;
    read_earlier(bk_best(s), number, &earlier);
    earlier.times = times;
    return try_replacing(s, number, 1, &earlier);
}

void bk_drop_earlier_calls(bk_shrinker *s) {
    const bk_history *history = &bk_best(s)->history;
    for (int count = history->count; count > 0; count /= 2) {
        for (int first = history->count - count; first >= 0; first -= count)
            try_replacing(s, first, count, NULL);
    }
    for (int number = 0; number < history->count; number++) {
        bk_earlier earlier;
        read_earlier(bk_best(s), number, &earlier);
        earlier.same_memory = false;
        try_replacing(s, number, 1, &earlier);
        bk_lower(s, earlier.times, propose_times, &number);
    }
}

typedef struct embedding {
    bk_shrinker *s;
    int number;
    bk_earlier earlier;
} embedding;

/* A call "fails" if the whole case still does with it in place. */
static bool run_embedded(void *context, const bk_case *call, bk_verdict *verdict) {
    embedding *e = context;
    bk_case whole = *bk_best(e->s);
    e->earlier.call = *call;
    bk_verdict_clear(verdict);
    if (bk_replace_earlier(&whole, e->number, 1, &e->earlier) && bk_fails_alike(e->s, &whole))
        verdict->outcome = BK_WRONG_ANSWER;
    return !bk_has_stopped(e->s);
}

void bk_shrink_earlier_calls(bk_shrinker *s) {
    for (int number = 0; number < bk_best(s)->history.count; number++) {
        embedding e = {.s = s, .number = number};
        read_earlier(bk_best(s), number, &e.earlier);
        bk_shrunk call = {.c = e.earlier.call, .verdict.outcome = BK_WRONG_ANSWER};
        bk_shrink(&call, &(bk_shrink_options){*bk_shrinker_abilities(s), run_embedded, &e, false});
        e.earlier.call = call.c;
        try_replacing(s, number, 1, &e.earlier);
    }
}

#define FOLLOW(field) (to->field = to->field == old->field ? new->field : to->field)

static void follow_view(bk_view *to, const bk_view *old, const bk_view *new) {
    if (to->ndim != old->ndim || new->ndim != old->ndim || bk_is_flat(to) || bk_is_flat(new))
        return;
    for (int dim = 0; dim < to->ndim; dim++) {
        FOLLOW(shape[dim]);
        FOLLOW(strides[dim]);
        FOLLOW(suboffsets[dim]);
    }
    FOLLOW(itemsize);
    FOLLOW(misalign);
    FOLLOW(has_strides);
    FOLLOW(has_suboffsets);
    FOLLOW(readonly);
    FOLLOW(rows);
    FOLLOW(row_order);
    if (strcmp(to->format, old->format) == 0) {
        to->has_format = new->has_format;
        memcpy(to->format, new->format, sizeof to->format);
    }
    to->len = bk_shape_len(to);
}

static void follow_call(bk_case *to, const bk_case *old, const bk_case *new) {
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        const int like = bk_has_side(old, side) ? side : !bk_has_side(old, 0);
        if (bk_has_side(to, side))
            follow_view(&to->views[side], &old->views[like], &new->views[like]);
    }
    FOLLOW(variant);
    FOLLOW(page_offsets[BK_SOURCE]);
    FOLLOW(page_offsets[BK_DESTINATION]);
    if (to->op != old->op)
        return;
    FOLLOW(order);
    FOLLOW(misalign);
    FOLLOW(overlaps);
    FOLLOW(overlap);
    FOLLOW(table_shift);
    to->shares_table &= to->overlaps;
    for (int i = 0; i < BK_PARAMETER_COUNT; i++)
        FOLLOW(parameters[i]);
}

bool bk_edit_earlier_calls(bk_case *c, void (*edit)(bk_case *call, const void *context),
                           const void *context) {
    const bk_case old = *c;
    bk_forget_history(c);
    bool fits = true;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, &old) {
        edit(&earlier.call, context);
        fits &= bk_add_earlier(c, &earlier);
    }
    return fits && !bk_has_same_history(c, &old);
}

static void follow(bk_case *call, const void *context) {
    const bk_case *const *change = context;
    follow_call(call, change[0], change[1]);
}

bool bk_follow_with_history(bk_case *c, const bk_case *old) {
    return bk_edit_earlier_calls(c, follow, (const bk_case *[]){old, c});
}
