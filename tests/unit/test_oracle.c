/* The oracle, against values worked out by hand. */
#include "support.h"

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

RUN_TESTS(T(gathers_through_pointers), T(a_shared_byte_must_come_from_one_of_its_writers),
          T(decides_contiguity))
