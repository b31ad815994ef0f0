/* The generator, the sweep, the mutator and the shrinker keep inside an adapter's limits. */
#include "mutate/mutate.h"
#include "shrink/shrink.h"
#include "support.h"

#include <stdlib.h>

typedef struct declared {
    unsigned lacks;
    bc_limits limits;
} declared;

enum {
    IMAGE = BC_LACKS_SUBOFFSETS | BC_LACKS_NEGATIVE_STRIDES | BC_LACKS_UNALIGNED |
            BC_LACKS_NULL_STRIDES | BC_LACKS_EMPTY | BC_LACKS_SELF_OVERLAP |
            BC_LACKS_INNER_STRIDES | BC_LACKS_REORDERING
};

static const ptrdiff_t sizes[] = {12, 4, 0};
static const char *const formats[] = {"<h", "d", "T{b:a:f:b:}", NULL};
static const declared declarations[] = {
    {0, {.min_ndim = 2, .max_ndim = 3}},
    {0, {.min_ndim = 9, .itemsizes = sizes}},
    {0, {.max_ndim = 4, .formats = formats, .max_extent = 37}},
    {0, {.max_offset = 1000}},
    {BC_LACKS_EMPTY | BC_LACKS_ZERO_STRIDES, {0}},
    {BC_LACKS_SELF_OVERLAP, {0}},
    {BC_LACKS_INNER_STRIDES, {0}},
    {BC_LACKS_REORDERING, {0}},
    {IMAGE, {.min_ndim = 2, .max_ndim = 2, .formats = formats, .max_offset = INT32_MAX}},
};

static const declared *current;
static struct {
    int least_ndim, most_ndim;
    ptrdiff_t extent, span;
} seen;

static void check_items(const bc_view *view, const bc_limits *limits) {
    bool has_size = !limits->itemsizes, has_format = !limits->formats;
    for (const ptrdiff_t *size = limits->itemsizes; size && *size; size++)
        has_size |= *size == view->itemsize;
    for (const char *const *format = limits->formats; format && *format; format++)
        has_format |= view->format && strcmp(*format, view->format) == 0;
    assert_true(has_size && has_format);
    assert_false((current->lacks & BC_LACKS_EMPTY) && view->len == 0);
}

static int compare_addresses(const void *a, const void *b) {
    return (*(const uintptr_t *)a > *(const uintptr_t *)b) -
           (*(const uintptr_t *)a < *(const uintptr_t *)b);
}

static void check_that_items_are_apart(const bc_view *view) {
    static uintptr_t addresses[512];
    const ptrdiff_t count = view->len ? view->len / view->itemsize : 0;
    if (count > (ptrdiff_t)BK_COUNT(addresses))
        return;
    for (ptrdiff_t rank = 0; rank < count; rank++) {
        ptrdiff_t index[BC_MAX_NDIM], rest = rank;
        for (int dim = 0; dim < view->ndim; rest /= view->shape[dim++])
            index[dim] = rest % view->shape[dim];
        addresses[rank] = (uintptr_t)bc_get_pointer(view, index);
    }
    qsort(addresses, (size_t)count, sizeof *addresses, compare_addresses);
    for (ptrdiff_t i = 1; i < count; i++)
        assert_true(addresses[i] - addresses[i - 1] >= (uintptr_t)view->itemsize);
}

static void check_strides(const bc_view *view, unsigned lacks) {
    ptrdiff_t span = view->itemsize;
    for (int dim = 0; dim < view->ndim; dim++) {
        const ptrdiff_t stride = labs(view->strides[dim]);
        assert_false((lacks & BC_LACKS_ZERO_STRIDES) && stride == 0);
        assert_false((lacks & BC_LACKS_REORDERING) && !view->suboffsets && dim > 0 &&
                     stride > labs(view->strides[dim - 1]));
        span += view->len && !view->suboffsets ? stride * (view->shape[dim] - 1) : 0;
    }
    seen.span = (ptrdiff_t)bk_max(seen.span, span);
    if (lacks & BC_LACKS_INNER_STRIDES)
        assert_int_equal(view->strides[view->ndim - 1], view->itemsize);
    if (lacks & BC_LACKS_SELF_OVERLAP)
        check_that_items_are_apart(view);
}

/* Holds the view that a routine would get against the header's words, and then declines it. */
static int examine(const bc_view *view) {
    check_items(view, &current->limits);
    seen.least_ndim = (int)bk_min(seen.least_ndim, view->ndim);
    seen.most_ndim = (int)bk_max(seen.most_ndim, view->ndim);
    for (int dim = 0; view->shape && dim < view->ndim; dim++)
        seen.extent = (ptrdiff_t)bk_max(seen.extent, view->shape[dim]);
    if (view->shape && view->strides)
        check_strides(view, current->lacks);
    return 0;
}

static int do_nothing(const bc_view *views, void *result) {
    (void)views, (void)result;
    return 0;
}

static bc_adapter adapter;
static bk_abilities abilities;

static void declare(const declared *d) {
    static bc_limits limits;
    static const bc_kernel kernels[] = {{.name = "three", 1, 2, .run = do_nothing}, {0}};
    current = d;
    limits = d->limits;
    limits.takes = examine;
    bc_adapter given = *bufcheck_adapter();
    given.lacks = d->lacks;
    given.promises = BC_PROMISES_OVERLAP;
    given.limits = &limits;
    given.kernels = kernels;
    char error[256];
    assert_true(bk_accept_adapter(&adapter, &given, error, sizeof error));
    abilities = bk_abilities_of(&adapter);
    seen.least_ndim = BC_MAX_NDIM;
    seen.most_ndim = 0;
    seen.extent = seen.span = 0;
}

static bool offer(const bk_target *target, const uint8_t *bytes, size_t size) {
    bk_case c;
    bk_verdict verdict;
    bk_decode(&c, target, &abilities, bytes, size);
    if (bk_case_problem(&c) || bk_case_excuse(&c, &abilities))
        return false;
    if (bk_main_view(&c)->len < 1 << 16 && bk_uses(&c, BK_USES_MEMORY))
        bk_run(&c, &adapter, &verdict);
    return true;
}

static void expect_the_edges_and_no_more(const bc_limits *limits) {
    assert_int_equal(seen.least_ndim, limits->min_ndim);
    assert_int_equal(seen.most_ndim, limits->max_ndim ? limits->max_ndim : BC_MAX_NDIM);
    if (limits->max_extent)
        assert_int_equal(seen.extent, limits->max_extent);
    if (limits->max_offset)
        assert_in_range(seen.span, limits->max_offset - 16, limits->max_offset);
}

TEST(sampled_cases_are_built_inside_the_limits_and_reach_their_edges) {
    enum { CASES = 300 };
    for (const declared *d = declarations; d < declarations + BK_COUNT(declarations); d++) {
        declare(d);
        for (int i = 0; i < bk_target_count; i++) {
            const bk_target *target = bk_targets[i];
            int usable = 0;
            if (bk_target_excuse(target, &abilities) || target->reads_formats)
                continue;
            for (uint64_t number = 0; number < CASES; number++) {
                uint8_t bytes[BK_MAX_INPUT];
                usable +=
                    offer(target, bytes, bk_numbered_input(bytes, target, &abilities, 1, number));
            }
            if (usable < CASES * 8 / 10)
                fail_msg("%s, declaration %td: %d usable", target->name, d - declarations, usable);
        }
        expect_the_edges_and_no_more(&d->limits);
    }
}

TEST(mutations_stay_inside_the_limits) {
    enum { MUTATIONS = 500 };
    static bk_mutator mutator;
    static const char *const names[] = {"copy", "overlap", "three"};
    for (const declared *d = declarations; d < declarations + BK_COUNT(declarations); d++) {
        declare(d);
        for (size_t i = 0; i < BK_COUNT(names); i++) {
            mutator.target = bk_targets[bk_find_target(names[i])];
            mutator.abilities = abilities;
            uint8_t bytes[BK_MAX_INPUT] = {0};
            size_t size = 1;
            int usable = 0;
            for (uint64_t seed = 0; seed < MUTATIONS; seed++) {
                size = bk_mutate(&mutator, bytes, size, sizeof bytes, seed);
                usable += offer(mutator.target, bytes, size);
            }
            assert_in_range(usable, MUTATIONS * 9 / 10, MUTATIONS);
        }
    }
}

static bool fail_always(void *context, const bk_case *c, bk_verdict *verdict) {
    (void)context;
    bk_run(c, &adapter, verdict);
    verdict->outcome = BK_WRONG_ITEMS;
    return true;
}

TEST(shrinking_ends_at_the_least_that_the_limits_allow) {
    declare(&declarations[BK_COUNT(declarations) - 1]);
    for (uint64_t number = 0; number < 10; number++) {
        bk_shrunk shrunk = {.c =
                                random_case(bk_targets[bk_find_target("copy")], &abilities, number),
                            .verdict.outcome = BK_WRONG_ITEMS};
        bk_shrink(&shrunk, &(bk_shrink_options){abilities, fail_always, NULL, true});
        assert_string_equal(shrunk.c.src.format, "<h");
        assert_int_equal(shrunk.c.src.ndim, 2);
        assert_int_equal(shrunk.c.src.len, 2);
        assert_int_equal(shrunk.cause.needs, 0);
    }
}

static void expect_refusal(bc_adapter given, const char *cause) {
    char error[256];
    given.abi = BC_ADAPTER_ABI;
    assert_false(bk_accept_adapter(&adapter, &given, error, sizeof error));
    if (!strstr(error, cause))
        fail_msg("%s", error);
}

#define LIMITS(...) ((bc_adapter){.limits = &(bc_limits){__VA_ARGS__}})
#define KERNELS(...) ((bc_adapter){.kernels = (bc_kernel[]){__VA_ARGS__, {0}}})

TEST(limits_that_no_view_could_meet_are_refused_with_the_cause) {
    expect_refusal(LIMITS(.min_ndim = 3, .max_ndim = 2), "min_ndim (3) is above max_ndim (2)");
    expect_refusal(LIMITS(.min_ndim = 65), "min_ndim (65) is above");
    expect_refusal(LIMITS(.max_extent = -1), "negative");
    expect_refusal(LIMITS(.itemsizes = DIMS(0)), "itemsizes is empty");
    expect_refusal(LIMITS(.itemsizes = sizes, .max_offset = 8), "12 is above max_offset");
    expect_refusal(LIMITS(.itemsizes = sizes, .formats = formats), "itemsizes lacks 2");
    expect_refusal(LIMITS(.formats = (const char *[]){"T{", NULL}), "malformed");
    expect_refusal((bc_adapter){.lacks = BC_LACKS_EXTENDED_FORMATS,
                                .limits = &(bc_limits){.formats = formats}},
                   "rules out the format");
}

TEST(kernels_that_cannot_be_judged_are_refused_with_the_cause) {
    const bc_kernel sound = {.name = "k", .writes = 1, .run = do_nothing};
    expect_refusal(KERNELS(sound, sound), "two kernels");
    expect_refusal(KERNELS({.name = "../k", .writes = 1, .run = do_nothing}), "underscores");
    expect_refusal(KERNELS({.name = "copy", .writes = 1, .run = do_nothing}), "of that name");
    expect_refusal(KERNELS({.name = "k", .writes = 1}), ".run is NULL");
    expect_refusal(KERNELS({.name = "k", 2, 3, .run = do_nothing}), "1 to 4 views");
    expect_refusal(KERNELS({.name = "k", .reads = 1, .run = do_nothing}), "nothing to judge");
}

RUN_TESTS(T(sampled_cases_are_built_inside_the_limits_and_reach_their_edges),
          T(mutations_stay_inside_the_limits), T(shrinking_ends_at_the_least_that_the_limits_allow),
          T(limits_that_no_view_could_meet_are_refused_with_the_cause),
          T(kernels_that_cannot_be_judged_are_refused_with_the_cause))
