/* The oracle against literal values, and the kit's quicker copies against the oracle. */
#include "support.h"

#include <stdlib.h>

#define NUMBERS(...) ((const int64_t[]){__VA_ARGS__})

static oracle_view bytes_view(int ndim, const int64_t *shape, const int64_t *strides) {
    oracle_view view = {.len = 1, .itemsize = 1, .ndim = ndim, .shape = shape, .strides = strides};
    for (int dim = 0; dim < ndim; dim++)
        view.len *= shape[dim];
    return view;
}

TEST(gathers_through_pointers) {
    unsigned char first[] = ".abc", second[] = ".def", items[7] = "";
    oracle_span spans[] = {{{1, 0}, 4, first}, {{2, 0}, 4, second}};
    oracle_link links[] = {{{0, 0}, {1, 1}}, {{0, 8}, {2, 1}}};
    const oracle_memory memory = {spans, 2, links, 2};
    oracle_view view = bytes_view(2, NUMBERS(2, 3), NUMBERS(8, -1));
    view.suboffsets = NUMBERS(2, -1);
    oracle_gather(&memory, &view, 'C', items);
    assert_string_equal((char *)items, "cbafed");
    oracle_gather(&memory, &view, 'F', items);
    assert_string_equal((char *)items, "cfbead");
    oracle_scatter(&memory, &view, 'C', (const unsigned char *)"123456");
    assert_string_equal((char *)second, ".654");
}

TEST(a_shared_byte_must_come_from_one_of_its_writers) {
    const oracle_view view = bytes_view(1, NUMBERS(2), NUMBERS(0));
    for (unsigned char found = 'a'; found <= (unsigned char)'c'; found++) {
        unsigned char expected = 'b';
        const oracle_memory left = {&(oracle_span){{0, 0}, 1, &expected}, 1, NULL, 0};
        const oracle_memory right = {&(oracle_span){{0, 0}, 1, &found}, 1, NULL, 0};
        oracle_accept_winners(&left, &right, &view, 'C', (const unsigned char *)"ab");
        assert_int_equal(expected == found, found != 'c');
    }
}

TEST(decides_contiguity) {
    oracle_view view = bytes_view(2, NUMBERS(2, 2), NUMBERS(1, 2));
    assert_int_equal(oracle_is_contiguous(&view, 'C'), ORACLE_NO);
    assert_int_equal(oracle_is_contiguous(&view, 'A'), ORACLE_YES);
    assert_string_equal(oracle_copy_orders(&view, 'A'), "F");
    view.suboffsets = NUMBERS(-1, -1);
    assert_int_equal(oracle_is_contiguous(&view, 'F'), ORACLE_EITHER);
    assert_string_equal(oracle_copy_orders(&view, 'A'), "CF");
    view = bytes_view(2, NUMBERS(2, 1000), NUMBERS(1001, 1));
    assert_int_equal(oracle_is_contiguous(&view, 'C'), ORACLE_NO);
    view = bytes_view(1, NUMBERS(0), NUMBERS(2));
    assert_int_equal(oracle_is_contiguous(&view, 'C'), ORACLE_YES);
}

static bool copies_agree(const bk_scene *scene) {
    bool agree = true;
    for (size_t i = 0; i < scene->actual.span_count; i++)
        agree &= memcmp(scene->actual.spans[i].bytes, scene->expected.spans[i].bytes,
                        (size_t)scene->actual.spans[i].size) == 0;
    return agree;
}

static void compare_with_the_oracle(const bk_scene *scene, char order, uint64_t state) {
    const oracle_view *view = &scene->src.model;
    const size_t len = (size_t)view->len;
    unsigned char *slow = bk_allocate(len + 1, 1), *quick = bk_allocate(len + 1, 1);
    oracle_gather(&scene->expected, view, order, slow);
    bk_gather(&scene->actual, view, order, quick);
    assert_memory_equal(slow, quick, len + 1);

    bk_random_bytes(&state, slow, len);
    oracle_scatter(&scene->expected, view, order, slow);
    bk_scatter(&scene->actual, view, order, slow);
    if (order == 'F')
        oracle_accept_winners(&scene->expected, &scene->actual, view, order, slow);
    assert_true(copies_agree(scene));

    /* One copy gets other items, of which each way must let the same bytes stand. */
    bk_scene *other = bk_scene_open(scene->c), *third = bk_scene_open(scene->c);
    for (size_t i = 0; i < len; i++)
        slow[i] ^= i % 3 == 0;
    oracle_accept_winners(&other->expected, &scene->actual, view, order, slow);
    bk_accept_winners(&third->expected, &scene->actual, view, order, slow);
    oracle_gather(&other->expected, view, order, slow);
    oracle_gather(&third->expected, view, order, quick);
    assert_memory_equal(slow, quick, len + 1);
    bk_scene_close(other);
    bk_scene_close(third);
    free(slow);
    free(quick);
}

TEST(the_quicker_copies_do_what_the_oracle_does) {
    const bk_target *target = bk_targets[bk_find_target("to_contiguous")];
    int compared = 0;
    for (uint64_t number = 0; compared < 600; number++) {
        const bk_case c = random_case(target, &BK_ALL_ABILITIES, number);
        if (bk_case_problem(&c) || c.src.len > 1 << 14 || bk_step_count(&c.src) <= 16)
            continue;
        bk_scene *scene = bk_scene_open(&c);
        compare_with_the_oracle(scene, "CF"[compared++ % 2], number);
        bk_scene_close(scene);
    }
}

RUN_TESTS(T(the_quicker_copies_do_what_the_oracle_does), T(gathers_through_pointers),
          T(a_shared_byte_must_come_from_one_of_its_writers), T(decides_contiguity))
