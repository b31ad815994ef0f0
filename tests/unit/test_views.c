/* The library's view routines, against values worked out by hand. */
#include "support.h"

static char memory[64];

TEST(get_pointer_follows_strides_and_suboffsets) {
    char *rows[] = {memory + 20, memory + 40};
    bc_view view = view_of(rows, 2, 2, DIMS(2, 3), DIMS(sizeof(char *), -2));
    view.suboffsets = DIMS(4, -1);
    assert_ptr_equal(bc_get_pointer(&view, DIMS(1, 2)), memory + 40);
    view = view_of(memory, 2, 2, DIMS(2, 3), NULL);
    assert_ptr_equal(bc_get_pointer(&view, DIMS(1, 1)), memory + 8);
    view = view_of(memory, 8, 0, NULL, NULL);
    assert_ptr_equal(bc_get_pointer(&view, NULL), memory);
}

TEST(the_checked_variant_refuses_an_index_out_of_range) {
    const bc_view view = view_of(memory, 1, 2, DIMS(2, 3), NULL);
    void *item = NULL;
    assert_int_equal(bc_get_pointer_checked(&view, DIMS(2, 0), &item), BC_ERROR_INDEX);
    assert_int_equal(bc_get_pointer_checked(&view, DIMS(0, -1), &item), BC_ERROR_INDEX);
    assert_int_equal(bc_get_pointer_checked(&view, NULL, &item), BC_ERROR_NULL);
    assert_null(item);
    assert_int_equal(bc_get_pointer_checked(&view, DIMS(1, 2), &item), BC_OK);
    assert_ptr_equal(item, memory + 5);
}

TEST(contiguity_ignores_strides_that_are_never_used) {
    bc_view view = view_of(memory, 1, 2, DIMS(1, 2), DIMS(7, 1));
    assert_true(bc_is_contiguous(&view, 'C') && bc_is_contiguous(&view, 'F'));
    view = view_of(memory, 1, 1, DIMS(0), DIMS(2));
    assert_true(bc_is_contiguous(&view, 'C'));
    view = view_of(memory, 1, 2, DIMS(2, 2), DIMS(2, 1));
    assert_true(bc_is_contiguous(&view, 'A'));
    assert_false(bc_is_contiguous(&view, 'F') || bc_is_contiguous(&view, 'c'));
    view.suboffsets = DIMS(-1, -1);
    assert_false(bc_is_contiguous(&view, 'C'));
}

TEST(contiguous_strides_are_the_running_product) {
    ptrdiff_t strides[3];
    assert_int_equal(bc_fill_contiguous_strides(3, DIMS(2, 1, 3), strides, 4, 'C'), BC_OK);
    assert_memory_equal(strides, DIMS(12, 12, 4), sizeof strides);
    assert_int_equal(bc_fill_contiguous_strides(3, DIMS(2, 0, 3), strides, 4, 'F'), BC_OK);
    assert_memory_equal(strides, DIMS(4, 8, 0), sizeof strides);
    assert_int_equal(bc_fill_contiguous_strides(3, DIMS(2, PTRDIFF_MAX, 3), strides, 4, 'C'),
                     BC_ERROR_OVERFLOW);
    assert_int_equal(bc_fill_contiguous_strides(3, DIMS(-1, 1, 1), strides, 4, 'C'),
                     BC_ERROR_EXTENT);
    assert_int_equal(bc_fill_contiguous_strides(65, strides, strides, 4, 'C'), BC_ERROR_NDIM);
    assert_memory_equal(strides, DIMS(4, 8, 0), sizeof strides);
}

TEST(validate_names_the_cause) {
    const bc_view good = view_of(memory, 2, 1, DIMS(3), DIMS(2));
    bc_view views[] = {good, good, good, good, good, good, good, good};
    views[1].buf = NULL;
    views[2].ndim = 65;
    views[3].shape = DIMS(-3);
    views[4].itemsize = -2;
    views[5].len = 3;
    views[6].strides = DIMS(PTRDIFF_MAX);
    views[7].shape = NULL;
    for (int i = 0; i < (int)BK_COUNT(views); i++)
        assert_int_equal(bc_validate(&views[i]), -i);
    assert_int_equal(bc_validate(NULL), BC_ERROR_NULL);
}

TEST(bounds_are_exact_and_divisibility_is_another_question) {
    const bc_view view = view_of(memory + 10, 4, 1, DIMS(3), DIMS(-5));
    assert_int_equal(bc_validate_bounds(&view, memory, 14), BC_OK);
    assert_int_equal(bc_validate_bounds(&view, memory, 13), BC_ERROR_BOUNDS);
    assert_int_equal(bc_validate_bounds(&view, memory + 1, 13), BC_ERROR_BOUNDS);
    assert_false(bc_has_whole_strides(&view));
    const bc_view whole = view_of(memory, 4, 2, DIMS(3, 1), DIMS(8, 5));
    assert_true(bc_has_whole_strides(&whole));
}

TEST(copies_give_the_items_in_order) {
    char data[] = {0, 1, 2, 3}, out[4];
    bc_view view = view_of(data, 1, 2, DIMS(2, 2), DIMS(1, 2));
    assert_int_equal(bc_to_contiguous(out, &view, 4, 'C'), BC_OK);
    assert_memory_equal(out, "\0\2\1\3", 4);
    assert_int_equal(bc_to_contiguous(out, &view, 4, 'A'), BC_OK);
    assert_memory_equal(out, "\0\1\2\3", 4);
    view = view_of(data + 1, 1, 1, DIMS(2), DIMS(2));
    assert_int_equal(bc_from_contiguous(&view, "\7\7", 2, 'C'), BC_OK);
    assert_memory_equal(data, "\0\7\2\7", 4);
}

TEST(the_contiguous_side_may_overlap_the_view) {
    char data[] = "abcdef";
    const bc_view view = view_of(data, 1, 2, DIMS(2, 3), NULL);
    assert_int_equal(bc_to_contiguous(data, &view, 6, 'F'), BC_OK);
    assert_string_equal(data, "adbecf");
    assert_int_equal(bc_from_contiguous(&view, data, 6, 'F'), BC_OK);
    assert_string_equal(data, "abcdef");
}

TEST(an_empty_view_needs_no_memory) {
    bc_view view = view_of(NULL, 4, 2, DIMS(3, 0), DIMS(8, 4));
    view.suboffsets = DIMS(0, -1);
    assert_int_equal(bc_to_contiguous(NULL, &view, 0, 'C'), BC_OK);
    assert_int_equal(bc_from_contiguous(&view, NULL, 0, 'F'), BC_OK);
    assert_int_equal(bc_copy(&view, &view), BC_OK);
}

TEST(a_refused_copy_names_the_cause) {
    bc_view view = view_of(memory, 1, 2, DIMS(2, 3), NULL);
    const bc_view other = view_of(memory, 1, 2, DIMS(3, 2), NULL);
    assert_int_equal(bc_to_contiguous(memory, &view, 5, 'C'), BC_ERROR_LEN);
    assert_int_equal(bc_to_contiguous(memory, &view, 6, 'K'), BC_ERROR_ORDER);
    assert_int_equal(bc_to_contiguous(NULL, &view, 6, 'C'), BC_ERROR_NULL);
    assert_int_equal(bc_copy(&view, &other), BC_ERROR_MISMATCH);
    view.readonly = 1;
    assert_int_equal(bc_from_contiguous(&view, memory, 6, 'C'), BC_ERROR_READONLY);
    assert_string_equal(bc_status_message(BC_ERROR_READONLY), "the destination is read-only");
    assert_string_equal(bc_status_message(INT32_MIN), "unknown status");
}

RUN_TESTS(T(get_pointer_follows_strides_and_suboffsets),
          T(the_checked_variant_refuses_an_index_out_of_range),
          T(contiguity_ignores_strides_that_are_never_used),
          T(contiguous_strides_are_the_running_product), T(validate_names_the_cause),
          T(bounds_are_exact_and_divisibility_is_another_question),
          T(copies_give_the_items_in_order), T(the_contiguous_side_may_overlap_the_view),
          T(an_empty_view_needs_no_memory), T(a_refused_copy_names_the_cause))
