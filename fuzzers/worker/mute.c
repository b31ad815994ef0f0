#include "worker/mute.h"

#include "case/history.h"

#include <string.h>

static unsigned likeness_of(const bk_mute *mute, const bk_case *c) {
    const bk_view *view = bk_main_view(c);
    bool has_extent = false;
    for (int dim = 0; dim < bk_dims(view); dim++)
        has_extent |= bk_extent(view, dim) == mute->extent;
    const bool ways[] = {bk_dims(view) == mute->ndim,
                         bk_dims(view) >= mute->ndim,
                         view->itemsize == mute->itemsize,
                         view->itemsize >= mute->itemsize,
                         has_extent,
                         bk_longest_extent(view) >= mute->extent,
                         strchr(view->format, mute->code) != NULL};
    unsigned likeness = 0;
    for (size_t i = 0; i < BK_COUNT(ways); i++)
        likeness |= (unsigned)ways[i] << i;
    return likeness;
}

static bool covers(const bk_mute *old, const bk_mute *mute) {
    const bool same_numbers = old->ndim == mute->ndim && old->itemsize == mute->itemsize &&
                              old->extent == mute->extent && old->code == mute->code;
    return old->op == mute->op && strcmp(old->kernel.name, mute->kernel.name) == 0 &&
           old->outcome == mute->outcome && bk_traits_include(mute->trigger, old->trigger) &&
           (!old->likeness || (same_numbers && !(old->likeness & ~mute->likeness)));
}

bool bk_add_mute(bk_mutes *mutes, const bk_case *original, bk_outcome outcome,
                 const bk_shrunk *shrunk) {
    const bk_view *view = bk_main_view(&shrunk->c);
    bk_mute mute = {.op = shrunk->c.op,
                    .kernel = shrunk->c.kernel,
                    .outcome = outcome,
                    .trigger = shrunk->trigger,
                    .ndim = bk_dims(view),
                    .itemsize = view->itemsize,
                    .extent = bk_longest_extent(view),
                    .code = view->format[bk_max((int64_t)strlen(view->format) - 1, 0)]};
    /* In a worker, every case has earlier calls, and its destination on one side. */
    mute.trigger.call &= ~(BK_BIT(BK_EARLIER_CALLS) | BK_BIT(BK_SAME_MEMORY) | BK_BIT(BK_BEARING));
    /* Each further hang would cost many seconds. */
    mute.likeness = outcome == BK_HANG ? 0 : likeness_of(&mute, original);
    for (const bk_mute *old = mutes->at; old < mutes->at + mutes->count; old++) {
        if (covers(old, &mute))
            return false;
    }
    if (mutes->count == BK_MAX_MUTES)
        return false;
    mutes->at[mutes->count++] = mute;
    return true;
}

static bool is_call_muted(const bk_mutes *mutes, const bk_case *c, bk_outcome outcome) {
    const bk_traits traits = bk_traits_of(c);
    for (const bk_mute *mute = mutes->at; mute < mutes->at + mutes->count; mute++) {
        const bool is_half = c->op == BK_ROUND_TRIP &&
                             (mute->op == BK_TO_CONTIGUOUS || mute->op == BK_FROM_CONTIGUOUS);
        const bool fails_alike =
            outcome ? is_half || outcome == mute->outcome : mute->outcome >= BK_LEAK;
        if ((c->op == mute->op || is_half) && fails_alike &&
            strcmp(c->kernel.name, mute->kernel.name) == 0 &&
            bk_traits_include(traits, mute->trigger) && !(mute->likeness & ~likeness_of(mute, c)))
            return true;
    }
    return false;
}

bool bk_is_muted(const bk_mutes *mutes, const bk_case *c, bk_outcome outcome) {
    if (mutes->count == 0)
        return false;
    bool is_muted = is_call_muted(mutes, c, outcome);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        is_muted = is_muted || ((!outcome || outcome >= BK_LEAK) &&
                                is_call_muted(mutes, &earlier.call, outcome));
    return is_muted;
}
