#include "object/object.h"
#include "selection.h"
#include "support.h"

#include <bufcheck/objects.h>

static void fill(bc_exporter *object, const char *text) {
    assert_int_equal(bc_copy_to_object(object, text, (ptrdiff_t)strlen(text), 'C'), 0);
}

/* Frees the object too. */
static void expect_items(bc_exporter *object, const char *expected) {
    char items[32] = "";
    bc_view view;
    assert_int_equal(bc_get_buffer(object, &view, BC_FULL_RO), 0);
    assert_int_equal(bc_to_contiguous(items, &view, view.len, 'C'), 0);
    assert_string_equal(items, expected);
    assert_int_equal(bc_free(object), BC_ERROR_LENT);
    bc_release(&view);
    assert_int_equal(bc_free(object), 0);
}

static bc_exporter *new_image(void) {
    bc_exporter *image;
    assert_int_equal(bc_new_image(&image, NULL, 3, 4), 0);
    fill(image, "abcdefghijkl");
    return image;
}

static bc_exporter *new_array(char order) {
    bc_exporter *array;
    assert_int_equal(bc_new_array(&array, "c", 2, DIMS(2, 3), order), 0);
    fill(array, "abcdef");
    return array;
}

/* The values are Python's. */
TEST(slices_follow_python) {
    static const struct {
        ptrdiff_t start, stop, step;
        const char *items;
    } slices[] = {{1, 4, 1, "bcd"},
                  {-2, 99, 1, "ef"},
                  {-99, 99, 4, "ae"},
                  {4, 1, -1, "edc"},
                  {99, -99, -2, "fdb"},
                  {3, 3, 1, ""},
                  {1, 4, -1, ""},
                  {-99, -99, -1, ""},
                  {6, 99, 1, ""},
                  {2, 99, PTRDIFF_MAX, "c"},
                  {PTRDIFF_MAX, PTRDIFF_MIN, PTRDIFF_MIN, "f"}};
    bc_exporter *bytes, *slice;
    assert_int_equal(bc_new_bytes(&bytes, 6), 0);
    fill(bytes, "abcdef");
    for (size_t i = 0; i < BK_COUNT(slices); i++) {
        assert_int_equal(
            bc_slice(&slice, bytes, 0, slices[i].start, slices[i].stop, slices[i].step), 0);
        expect_items(slice, slices[i].items);
        const oracle_range range =
            oracle_slice_range(6, slices[i].start, slices[i].stop, slices[i].step);
        assert_int_equal(range.count, strlen(slices[i].items));
        assert_true(range.count == 0 || 'a' + range.first == slices[i].items[0]);
    }
    assert_int_equal(bc_free(bytes), 0);
}

TEST(an_image_is_sliced_and_indexed_in_both_dimensions) {
    bc_exporter *image = new_image(), *mirrored, *part;
    assert_int_equal(bc_slice(&mirrored, image, 1, 2, PTRDIFF_MIN, -1), 0);
    assert_int_equal(bc_index(&part, mirrored, 1, -1), 0);
    expect_items(part, "aei");
    assert_int_equal(bc_index(&part, mirrored, 0, 1), 0);
    bc_view row;
    assert_int_equal(bc_get_buffer(part, &row, BC_STRIDES), 0);
    bc_release(&row);
    expect_items(part, "gfe");
    expect_items(mirrored, "cbagfekji");
    assert_int_equal(bc_index(&part, image, 0, 3), BC_ERROR_INDEX);
    assert_int_equal(bc_index(&part, image, 2, 0), BC_ERROR_AXIS);
    assert_int_equal(bc_slice(&part, image, 0, 0, 1, 0), BC_ERROR_STEP);
    assert_int_equal(bc_transpose(&part, image, NULL), BC_ERROR_INDIRECT);
    assert_int_equal(bc_cast(&part, image, "B", 1, NULL), BC_ERROR_NOT_CONTIGUOUS);
    assert_int_equal(bc_free(image), 0);
}

TEST(a_row_cannot_start_before_its_pointer) {
    char data[] = "abc", *last = data + 2;
    bc_view memory = view_of((void *)&last, 1, 2, DIMS(1, 3), DIMS(8, -1));
    memory.suboffsets = DIMS(0, -1);
    bc_exporter *base, *part = NULL;
    assert_int_equal(bc_borrow(&base, &memory), 0);
    assert_int_equal(bc_slice(&part, base, 1, 1, 3, 1), BC_ERROR_INDIRECT);
    assert_null(part);
    expect_items(base, "cba");
}

TEST(transposing_and_casting) {
    bc_exporter *array = new_array('C'), *result;
    assert_int_equal(bc_transpose(&result, array, NULL), 0);
    expect_items(result, "adbecf");
    assert_int_equal(bc_transpose(&result, array, (int[]){1, 1}), BC_ERROR_AXIS);
    assert_int_equal(bc_cast(&result, array, "i", 1, NULL), BC_ERROR_LEN);
    assert_int_equal(bc_cast(&result, array, "T{", 1, NULL), BC_ERROR_FORMAT);
    assert_int_equal(bc_cast(&result, array, NULL, 2, NULL), BC_ERROR_NULL);
    assert_int_equal(bc_cast(&result, array, NULL, 65, DIMS(1)), BC_ERROR_NDIM);
    assert_int_equal(bc_cast(&result, array, "T{b:x:b:y:}", 1, NULL), 0);
    bc_exporter *pair;
    assert_int_equal(bc_index(&pair, result, 0, 2), 0);
    bc_free(result);
    expect_items(pair, "ef");
    assert_int_equal(bc_free(array), 0);
}

TEST(get_contiguous_copies_only_when_it_must) {
    bc_exporter *array = new_array('F'), *result;
    assert_int_equal(bc_get_contiguous(&result, array, 'A'), 0);
    assert_int_equal(bc_export_count(array), 1);
    bc_free(result);
    assert_int_equal(bc_get_contiguous(&result, array, 'K'), BC_ERROR_ORDER);
    assert_int_equal(bc_get_contiguous(NULL, array, 'C'), BC_ERROR_NULL);
    assert_int_equal(bc_get_contiguous(&result, array, 'C'), 1);
    assert_int_equal(bc_free(array), 0);
    expect_items(result, "abcdef");
}

TEST(assignment_goes_by_meaning_and_may_overlap) {
    bc_exporter *image = new_image(), *left, *frozen, *other;
    assert_int_equal(bc_slice(&left, image, 1, 0, 3, 1), 0);
    assert_int_equal(bc_assign_slice(image, 1, 1, 4, 1, left), 0);
    assert_int_equal(bc_assign_slice(image, 1, 0, 4, 1, left), BC_ERROR_MISMATCH);
    assert_int_equal(bc_to_readonly(&frozen, image), 0);
    assert_int_equal(bc_assign_slice(frozen, 1, 1, 4, 1, left), BC_ERROR_READONLY);
    assert_int_equal(bc_copy_to_object(frozen, "abcdefghijkl", 12, 'C'), BC_ERROR_READONLY);
    assert_int_equal(bc_new_array(&other, "b", 2, DIMS(1, 4), 'C'), 0);
    assert_int_equal(bc_assign_slice(image, 0, 0, 1, 1, other), BC_ERROR_FORMATS_DIFFER);
    bc_free(other);
    assert_int_equal(bc_new_array(&other, "<B:grey:", 2, DIMS(1, 4), 'C'), 0);
    fill(other, "WXYZ");
    assert_int_equal(bc_assign_slice(image, 0, -1, 3, 1, other), 0);
    bc_free(other);
    bc_free(left);
    bc_free(frozen);
    expect_items(image, "aabceefgWXYZ");
}

TEST(owners_refuse_what_they_cannot_be) {
    bc_exporter *object = NULL, *array = new_array('C');
    assert_int_equal(bc_new_bytes(&object, -1), BC_ERROR_EXTENT);
    assert_int_equal(bc_new_bytes(NULL, 1), BC_ERROR_NULL);
    assert_int_equal(bc_new_array(&object, "i", 1, DIMS(1), 'A'), BC_ERROR_ORDER);
    assert_int_equal(bc_new_array(&object, "(", 1, DIMS(1), 'C'), BC_ERROR_FORMAT);
    assert_int_equal(bc_new_array(&object, "i", 1, DIMS(PTRDIFF_MAX), 'C'), BC_ERROR_OVERFLOW);
    assert_int_equal(bc_new_image(&object, NULL, PTRDIFF_MAX / 2, 0), BC_ERROR_OVERFLOW);
    assert_int_equal(bc_resize_bytes(array, 1), BC_ERROR_OBJECT);
    assert_int_equal(bc_resize_bytes(NULL, 1), BC_ERROR_NULL);
    assert_null(object);
    assert_int_equal(bc_free(array), 0);
}

static int make(int kind, bc_exporter **out, bc_exporter *array, bc_exporter *bytes) {
    switch (kind) {
    case 0:
        return bc_new_bytes(out, 3);
    case 1:
        return bc_new_array(out, "T{ii}", 1, DIMS(2), 'F');
    case 2:
        return bc_new_image(out, "h", 2, 2);
    case 3:
        return bc_memoryview(out, array);
    case 4:
        return bc_to_readonly(out, array);
    case 5:
        return bc_slice(out, array, 1, 0, 1, 1);
    case 6:
        return bc_index(out, array, 1, 0);
    case 7:
        return bc_transpose(out, array, NULL);
    case 8:
        return bc_cast(out, array, "h", 1, NULL);
    case 9:
        return bc_get_contiguous(out, array, 'F');
    case 10:
        return bc_assign_slice(array, 1, PTRDIFF_MAX, PTRDIFF_MIN, -1, array);
    default:
        return bc_resize_bytes(bytes, 100);
    }
}

/* The sanitize preset also shows that nothing leaks. */
TEST(a_failed_allocation_leaves_nothing_changed_or_lent) {
    for (int kind = 0; kind <= 11; kind++) {
        int status = BC_ERROR_NO_MEMORY;
        for (long successes = 0; status < 0; successes++) {
            bc_exporter *array = new_array('C'), *bytes, *out = NULL;
            assert_int_equal(bc_new_bytes(&bytes, 2), 0);
            fill(bytes, "ab");
            fail_allocation_after(successes);
            status = make(kind, &out, array, bytes);
            fail_allocation_after(-1);
            assert_true(status < 0 ? status == BC_ERROR_NO_MEMORY && !out : successes > 0);
            bc_free(out);
            expect_items(array, status == 0 && kind == 10 ? "cbafed" : "abcdef");
            if (status < 0)
                expect_items(bytes, "ab");
            else
                bc_free(bytes);
        }
    }
}

static void expect_lent_while_its_views_live(bc_exporter *base) {
    bc_exporter *child, *grandchild, *last, *refused = NULL;
    assert_int_equal(bc_slice(&child, base, 0, 0, 2, 1), 0);
    assert_int_equal(bc_export_count(base), 1);
    assert_int_equal(bc_lock(base), BC_ERROR_LENT);
    assert_int_equal(bc_to_readonly(&grandchild, child), 0);
    assert_int_equal(bc_memoryview(&last, grandchild), 0);
    assert_int_equal(bc_free(child), 0);
    assert_int_equal(bc_free(grandchild), 0);
    assert_int_equal(bc_lock(base), BC_ERROR_LENT);
    assert_int_equal(bc_free(last), 0);

    assert_int_equal(bc_export_count(base), 0);
    assert_int_equal(bc_lock(base), 0);
    assert_int_equal(bc_slice(&refused, base, 0, 0, 2, 1), BC_ERROR_LOCKED);
    assert_int_equal(bc_assign_slice(base, 0, 0, 2, 1, base), BC_ERROR_LOCKED);
    assert_null(refused);
    bc_unlock(base);
}

static bc_exporter *borrow(char *text) {
    bc_exporter *borrowed;
    const bc_view memory = {.buf = text, .len = (ptrdiff_t)strlen(text), .itemsize = 1, .ndim = 1};
    assert_int_equal(bc_borrow(&borrowed, &memory), 0);
    return borrowed;
}

TEST(every_kind_of_base_is_lent_to_its_views) {
    char text[] = "abcd";
    bc_exporter *bases[] = {borrow(text), new_array('C'), new_image()};
    for (size_t i = 0; i < 3; i++) {
        bc_exporter *view;
        expect_lent_while_its_views_live(bases[i]);
        assert_int_equal(bc_memoryview(&view, bases[i]), 0);
        expect_lent_while_its_views_live(view);
        assert_int_equal(bc_free(view), 0);
        assert_int_equal(bc_free(bases[i]), 0);
    }
}

TEST(borrowed_memory_may_be_freed_before_its_views) {
    char text[] = "abcd";
    bc_exporter *borrowed = borrow(text), *view;
    assert_int_equal(bc_slice(&view, borrowed, 0, 1, 3, 1), 0);
    assert_int_equal(bc_free(borrowed), 0);
    expect_items(view, "bc");
}

TEST(replacing_a_view_again_and_again_keeps_no_chain) {
    char text[] = "abcd";
    bc_exporter *view = borrow(text), *next;
    for (int i = 0; i < 100; i++, view = next) {
        assert_int_equal(bc_memoryview(&next, view), 0);
        assert_int_equal(bc_free(view), 0);
    }
    int length = 0;
    for (const bci_object *link = bci_object_of(view); link; link = link->base.parent)
        length++;
    assert_in_range(length, 1, 3);
    expect_items(view, "abcd");
}

RUN_TESTS(T(every_kind_of_base_is_lent_to_its_views),
          T(borrowed_memory_may_be_freed_before_its_views),
          T(replacing_a_view_again_and_again_keeps_no_chain), T(slices_follow_python),
          T(an_image_is_sliced_and_indexed_in_both_dimensions),
          T(a_row_cannot_start_before_its_pointer), T(transposing_and_casting),
          T(get_contiguous_copies_only_when_it_must), T(assignment_goes_by_meaning_and_may_overlap),
          T(owners_refuse_what_they_cannot_be),
          T(a_failed_allocation_leaves_nothing_changed_or_lent))
