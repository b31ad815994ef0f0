/* Finds the earlier calls that a failure needs, among those that its worker ran before it. */
#include "campaign/finding.h"

#include "case/history.h"
#include "case/pack.h"
#include "check/run.h"

#include <string.h>

static const double most_seconds = 20;

typedef struct packed_call {
    uint8_t *bytes;
    size_t size;
    int64_t times;
} packed_call;

typedef struct search {
    prober *p;
    bk_shrunk *result;
    bk_case last; /* without its earlier calls */
    double deadline;
    packed_call *calls; /* the latest first */
    size_t count, room;
    bool is_found; /* `result` holds a case that fails */
} search;

static void add_call(search *s, const bk_case *call, int64_t times) {
    uint8_t bytes[BK_HISTORY_BYTES];
    const size_t size = bk_pack_call(bytes, sizeof bytes, call);
    if (size == 0)
        return;
    if (s->count == s->room)
        s->calls = bk_reallocate(s->calls, s->room = 2 * s->room + 1, sizeof *s->calls);
    s->calls[s->count++] = (packed_call){memcpy(bk_allocate(size, 1), bytes, size), size, times};
}

static void add_history(search *s, const bk_case *c) {
    const size_t first = s->count;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        add_call(s, &earlier.call, earlier.times);
    for (size_t low = first, high = s->count; low + 1 < high; low++, high--) {
        const packed_call call = s->calls[low];
        s->calls[low] = s->calls[high - 1];
        s->calls[high - 1] = call;
    }
}

/* Stops once there are `most` calls. */
static void read_journal(search *s, const bk_journal *journal, size_t most) {
    const bk_abilities *abilities = &s->p->abilities;
    bk_entry entry;
    for (uint64_t end = journal->written;
         s->count < most && bk_previous_entry(journal, &end, &entry);) {
        if (bk_target_excuse(bk_targets[entry.target], abilities))
            continue;
        bk_case c;
        bk_decode(&c, bk_targets[entry.target], abilities, entry.input, entry.size);
        if (bk_case_problem(&c) || bk_case_excuse(&c, abilities))
            continue;
        add_call(s, &c, 1);
        add_history(s, &c);
    }
}

static bool goes_on(const search *s) {
    return !s->is_found && !interrupted() && now() < s->deadline;
}

static bool make_case(const search *s, bk_case *c, const packed_call *calls, size_t count,
                      bool same_memory) {
    *c = s->last;
    bk_earlier earlier = {.same_memory = same_memory};
    while (count-- > 0) {
        bk_unpack_call(&earlier.call, calls[count].bytes, calls[count].size);
        earlier.times = calls[count].times;
        if (!bk_add_earlier(c, &earlier))
            return false;
    }
    return !bk_case_problem(c);
}

static bool fails(search *s, const bk_case *c, bk_verdict *verdict) {
    return probe(s->p, c, bk_patience(c), verdict) && verdict->outcome;
}

/* For more calls than a case holds. One that ends the process takes the state with it. */
static bool fails_after_each(search *s, const packed_call *calls, size_t count) {
    bk_verdict verdict;
    freshen(s->p);
    while (count-- > 0) {
        bk_case call;
        bk_unpack_call(&call, calls[count].bytes, calls[count].size);
        for (int64_t i = 0; i < calls[count].times; i++) {
            if (!goes_on(s) || (fails(s, &call, &verdict) && !s->p->ready))
                return false;
        }
    }
    return fails(s, &s->last, &verdict);
}

/* A worker's calls mostly get the same memory, so both ways are tried. */
static bool fails_after(search *s, const packed_call *calls, size_t count) {
    for (int same_memory = 0; same_memory < 2 && goes_on(s); same_memory++) {
        bk_case c;
        if (!make_case(s, &c, calls, count, same_memory))
            return fails_after_each(s, calls, count);
        bk_verdict verdict;
        freshen(s->p);
        s->is_found = fails(s, &c, &verdict);
        if (s->is_found)
            *s->result = (bk_shrunk){.c = c, .verdict = verdict};
    }
    return s->is_found;
}

/* For a failure that counts calls: all but the first become one call, made as often. */
static void try_repeating(search *s, const packed_call *calls, size_t count) {
    packed_call two[] = {calls[0], calls[count - 1]};
    two[0].times = (int64_t)count - 1;
    if (count > 1 && count <= BK_MAX_TIMES)
        fails_after(s, two, 2);
}

/* The same, where the rest are too many to thin out: any of the latest may be the kind it counts.
 */
static void try_repeating_each(search *s, size_t count) {
    enum { MOST_TRIES = 64, TIMES = 255 };
    for (size_t i = 0, tries = 0; i + 1 < count && tries < MOST_TRIES && goes_on(s); i++) {
        packed_call two[] = {s->calls[i], s->calls[count - 1]};
        two[0].times = TIMES;
        bk_case c;
        bk_unpack_call(&c, two[0].bytes, two[0].size);
        if (bk_same_routine(&c, &s->last) && make_case(s, &c, two, 2, false)) {
            tries++;
            fails_after(s, two, 2);
        }
    }
}

/* The fewest of the latest calls after which it fails. */
static size_t bisect(search *s, size_t too_few, size_t enough) {
    while (enough - too_few > 1 && goes_on(s)) {
        const size_t middle = too_few + (enough - too_few) / 2;
        *(fails_after(s, s->calls, middle) ? &enough : &too_few) = middle;
    }
    return enough;
}

/* Takes out halves, then quarters and so on, until the rest fit in a case. */
static void thin_out(search *s, size_t count) {
    packed_call *calls = memcpy(bk_allocate(count, sizeof *calls), s->calls, count * sizeof *calls);
    packed_call *fewer = bk_allocate(count, sizeof *fewer);
    for (size_t part = (count + 1) / 2; part > 0 && goes_on(s);
         part = part > 1 ? (part + 1) / 2 : 0) {
        for (size_t first = 0; first < count && goes_on(s);) {
            const size_t gone = part < count - first ? part : count - first;
            memcpy(fewer, calls, first * sizeof *calls);
            memcpy(fewer + first, calls + first + gone, (count - first - gone) * sizeof *calls);
            if (gone < count && fails_after(s, fewer, count - gone))
                memcpy(calls, fewer, (count -= gone) * sizeof *calls);
            else
                first += gone;
        }
        try_repeating(s, calls, count);
    }
    free(fewer);
    free(calls);
}

static void try_the_call_itself(search *s) {
    static const int times[] = {1, 31, 255, BK_MAX_TIMES};
    uint8_t bytes[BK_HISTORY_BYTES];
    packed_call call = {bytes, bk_pack_call(bytes, sizeof bytes, &s->last), 0};
    for (size_t i = 0; i < BK_COUNT(times) && call.size > 0; i++) {
        bk_case c;
        call.times = times[i];
        if (make_case(s, &c, &call, 1, false))
            fails_after(s, &call, 1);
    }
}

/* A worker's destinations lie above its sources. */
static void try_as_in_the_worker(search *s) {
    bk_case c = s->result->c;
    bk_verdict verdict;
    if (!bk_uses(&c, BK_USES_VALUES) || c.bearing != BK_EITHER_SIDE)
        return;
    s->last.bearing = c.bearing = BK_ABOVE;
    freshen(s->p);
    s->is_found = fails(s, &c, &verdict);
    if (s->is_found)
        *s->result = (bk_shrunk){.c = c, .verdict = verdict};
}

static void forget_calls(search *s) {
    while (s->count > 0)
        free(s->calls[--s->count].bytes);
}

/* Goes twice as far back each time, from `count` calls on. */
static void look_back(search *s, size_t count) {
    for (; s->count > 0 && goes_on(s); count *= 2) {
        count = count < s->count ? count : s->count;
        if (fails_after(s, s->calls, count) && !s->is_found) {
            const size_t needed = bisect(s, count / 2, count);
            try_repeating_each(s, needed);
            thin_out(s, needed);
        }
        if (count == s->count)
            return;
    }
}

static void start_list(search *s, const bk_journal *journal, size_t most) {
    forget_calls(s);
    add_history(s, &s->result->c);
    read_journal(s, journal, most);
}

bool find_earlier_calls(bk_shrunk *failure, prober *p, const bk_journals *journals) {
    enum { FEW_CALLS = 16 };
    search s = {.p = p, .result = failure, .last = failure->c, .deadline = now() + most_seconds};
    bk_forget_history(&s.last);
    try_as_in_the_worker(&s);
    start_list(&s, &journals->latest, FEW_CALLS);
    look_back(&s, 1);
    try_the_call_itself(&s);
    if (goes_on(&s))
        start_list(&s, &journals->latest, SIZE_MAX);
    look_back(&s, (size_t)2 * FEW_CALLS);
    if (goes_on(&s)) {
        start_list(&s, &journals->latest, FEW_CALLS);
        read_journal(&s, &journals->landmarks, SIZE_MAX);
    }
    look_back(&s, (size_t)2 * FEW_CALLS);
    forget_calls(&s);
    free(s.calls);
    return s.is_found;
}
