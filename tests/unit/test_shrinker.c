/* Every failing case of a made-up fault has to shrink to the smallest view that shows it. */
#include "shrink/shrink.h"
#include "support.h"

typedef struct fault {
    bool (*shows)(const bk_view *view);
} fault;

static bool run_fault(void *context, const bk_case *c, bk_verdict *verdict) {
    bk_verdict_clear(verdict);
    /* Small views fail in another way, which the shrinker must not slip into. */
    verdict->outcome = ((fault *)context)->shows(&c->src) ? BK_WRONG_ITEMS
                       : c->src.len < 2                   ? BK_CRASH
                                                          : BK_PASSED;
    return true;
}

static void expect_minimum(bool (*shows)(const bk_view *), int ndim, int64_t len) {
    const bk_target *target = bk_targets[bk_find_target("to_contiguous")];
    fault f = {shows};
    const bk_shrink_options options = {BK_ALL_ABILITIES, run_fault, &f, true};
    int shrunk = 0;
    for (uint64_t number = 0; number < 20000 && shrunk < 25; number++) {
        bk_shrunk result = {.c = random_case(target, &BK_ALL_ABILITIES, number)};
        if (!shows(&result.c.src))
            continue;
        run_fault(&f, &result.c, &result.verdict);
        bk_shrink(&result, &options);
        const bk_view *view = &result.c.src;
        if (!shows(view) || view->ndim != ndim || view->len != len) {
            bk_write_case(stderr, &result.c);
            fail_msg("case %" PRIu64 " shrank to the above", number);
        }
        shrunk++;
    }
    assert_int_equal(shrunk, 25);
}

static bool runs_backwards(const bk_view *view) {
    bool backwards = false;
    for (int dim = 0; view->has_strides && dim < view->ndim; dim++)
        backwards |= view->strides[dim] < 0 && view->shape[dim] > 1;
    return backwards && view->len > 0;
}

static bool has_a_long_row_of_words(const bk_view *view) {
    return view->has_shape && view->len > 0 && view->itemsize == 4 &&
           view->shape[view->ndim - 1] > 16;
}

static bool is_indirect_twice(const bk_view *view) {
    int count = 0;
    for (int dim = 0; dim < view->ndim; dim++)
        count += bk_holds_pointers(view, dim);
    return count > 1 && view->len > 0;
}

static bool is_deep(const bk_view *view) {
    return view->has_shape && view->ndim > 32 && view->len > 0;
}

TEST(a_negative_stride_takes_two_items) {
    expect_minimum(runs_backwards, 1, 2);
}
TEST(a_threshold_is_found_exactly) {
    expect_minimum(has_a_long_row_of_words, 1, 68);
}
TEST(two_indirections_take_one_item) {
    expect_minimum(is_indirect_twice, 2, 1);
}
TEST(depth_is_found_exactly) {
    expect_minimum(is_deep, 33, 1);
}

RUN_TESTS(T(a_negative_stride_takes_two_items), T(a_threshold_is_found_exactly),
          T(two_indirections_take_one_item), T(depth_is_found_exactly))
