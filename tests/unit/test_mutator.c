/* Literals, the sweep, and the mutator that both engines use. */
#include "generate/sweep.h"
#include "mutate/moves.h"
#include "mutate/mutate.h"
#include "support.h"

static const bk_target *target_named(const char *name) {
    return bk_targets[bk_find_target(name)];
}

static bk_case through_a_literal(const bk_target *target, const bk_case *c) {
    uint8_t bytes[BK_MAX_INPUT];
    bk_case read;
    bk_decode(&read, target, &BK_ALL_ABILITIES, bytes, bk_encode(bytes, c));
    return read;
}

static void drop_format(bk_view *view) {
    view->has_format = false;
    view->format[0] = '\0';
}

TEST(a_drawn_case_can_be_written_as_a_literal) {
    /* Without the promise, no stride is beyond what a literal holds. */
    const bk_abilities abilities = {.promises = BC_PROMISES_OVERLAP, .routines = UINT64_MAX};
    for (int i = 0; i < bk_target_count; i++) {
        int differing = 0;
        for (uint64_t number = 0; bk_targets[i]->takes_literals && number < 1000; number++) {
            bk_case c = random_case(bk_targets[i], &abilities, number);
            drop_format(&c.src);
            drop_format(&c.dst);
            if (bk_is_flat(&c.src) || bk_is_flat(&c.dst))
                continue;
            const bk_case read = through_a_literal(bk_targets[i], &c);
            differing += bk_case_hash(&read) != bk_case_hash(&c);
        }
        /* A few are vaster than a literal may be, or have rows but no pointers. */
        assert_in_range(differing, 0, 30);
    }
}

TEST(a_literal_cannot_send_an_empty_view_around_the_address_space) {
    bk_case c;
    bk_case_init(&c, BK_TO_CONTIGUOUS);
    c.src = (bk_view){.ndim = 2, .has_shape = true, .has_strides = true, .itemsize = 1};
    c.src.shape[0] = 1 << 20;
    c.src.strides[0] = -4;
    assert_int_equal(through_a_literal(target_named("to_contiguous"), &c).src.strides[0], -4);
    c.src.strides[0] = -((int64_t)1 << 35);
    const bk_case read = through_a_literal(target_named("to_contiguous"), &c);
    assert_int_not_equal(read.src.strides[0], c.src.strides[0]);
}

TEST(the_sweep_has_every_small_matrix_once_in_each_order) {
    static int seen[4][4][7][7];
    bk_case c;
    for (uint64_t number = 0; bk_case_init(&c, BK_TO_CONTIGUOUS), bk_sweep(&c, number); number++) {
        const bk_view *view = &c.src;
        assert_null(bk_case_problem(&c));
        if (view->ndim == 2 && !view->has_suboffsets)
            seen[view->shape[0]][view->shape[1]][view->strides[0] / 2 + 3]
                [view->strides[1] / 2 + 3] |= 1 << (c.order - 'A');
    }
    for (int i = 0; i < 4 * 4 * 7 * 7; i++)
        assert_int_equal(seen[i / 196][i / 49 % 4][i / 7 % 7][i % 7], 1 | 1 << 2 | 1 << 5);
}

/* Under the sanitize preset this also watches the mutator's own arithmetic. */
TEST(chains_of_mutations_stay_usable_and_varied) {
    enum { MUTATIONS = 1500 };
    static bk_mutator mutator;
    for (int i = 0; i < bk_target_count; i++) {
        mutator.target = bk_targets[i];
        mutator.abilities = BK_ALL_ABILITIES;
        uint8_t data[BK_MAX_INPUT] = {0};
        size_t size = 1;
        int usable = 0, changed = 0;
        uint64_t last = 0;
        for (uint64_t seed = 0; seed < MUTATIONS; seed++) {
            const size_t most = seed % 50 ? BK_MAX_INPUT : 9;
            size = bk_mutate(&mutator, data, size, most, seed);
            assert_in_range(size, 1, most);
            bk_case c;
            bk_decode(&c, mutator.target, &mutator.abilities, data, size);
            usable += !bk_case_problem(&c);
            changed += bk_case_hash(&c) != last;
            last = bk_case_hash(&c);
        }
        assert_in_range(usable, MUTATIONS * 9 / 10, MUTATIONS);
        assert_in_range(changed, MUTATIONS / 2, MUTATIONS);
    }
}

static bk_case follow(int64_t seen, int64_t wanted) {
    bk_case c;
    bk_case_init(&c, BK_TO_CONTIGUOUS);
    c.src = (bk_view){.ndim = 1, .has_shape = true, .has_strides = true, .itemsize = 4, .len = 36};
    c.src.shape[0] = 9;
    c.src.strides[0] = -20;
    bk_site site = {0};
    const bk_clues clues = {{{seen, wanted, true, &site}}, 1};
    bk_source zeros = {NULL, 0, BK_ALL_ABILITIES};
    assert_non_null(bk_follow_comparison(&zeros, &clues, &c));
    return c;
}

TEST(a_comparison_changes_the_number_that_it_saw) {
    assert_int_equal(follow(9, 777).src.shape[0], 777);
    assert_int_equal(follow(-20, -1234).src.strides[0], -1234);
    assert_int_equal(follow(36, 4000).src.shape[0], 1000);
    assert_int_equal(follow(4, 24).src.itemsize, 24);
    assert_int_equal(follow(4, 24).src.strides[0], -120);
}

TEST(a_large_case_waits_until_its_class_has_time) {
    bk_case small, large;
    bk_case_init(&small, BK_TO_CONTIGUOUS);
    large = small;
    large.src.itemsize = large.src.len = 1 << 22;
    bk_budget budget = {0};
    assert_true(bk_afford(&budget, &small, BK_BY_CHANCE));
    assert_false(bk_afford(&budget, &large, BK_BY_CHANCE));
    budget.total = 1e6;
    assert_true(bk_afford(&budget, &large, BK_BY_CHANCE));
    *budget.account += 1e5;
    assert_false(bk_afford(&budget, &large, BK_BY_CHANCE));
    assert_true(bk_afford(&budget, &large, BK_BY_DESCENT));
}

RUN_TESTS(T(a_drawn_case_can_be_written_as_a_literal),
          T(a_literal_cannot_send_an_empty_view_around_the_address_space),
          T(the_sweep_has_every_small_matrix_once_in_each_order),
          T(chains_of_mutations_stay_usable_and_varied),
          T(a_comparison_changes_the_number_that_it_saw),
          T(a_large_case_waits_until_its_class_has_time))
