#include "copy/tuning.h"
#include "support.h"

#include <stdlib.h>

enum { SIDE = 48, BYTES = SIDE * SIDE };

static unsigned char image[BYTES], original[BYTES], packed[BYTES];

static void reset(void) {
    for (int i = 0; i < BYTES; i++)
        image[i] = original[i] = (unsigned char)(1 + i % 251);
    memset(packed, 0, sizeof packed);
    bci_select_variant(0);
}

static void assert_nothing_written(void) {
    static const unsigned char zeros[BYTES];
    assert_memory_equal(image, original, BYTES);
    assert_memory_equal(packed, zeros, BYTES);
}

/* The number of allocations that a successful copy made. */
static long copy_counting(const bc_view *dst, const bc_view *src) {
    const long before = count_allocations();
    assert_int_equal(bc_copy(dst, src), BC_OK);
    return count_allocations() - before;
}

TEST(orders_give_the_items_in_sequence) {
    char letters[] = "abcdef", out[7] = "";
    const bc_view rows = view_of(letters, 1, 2, DIMS(2, 3), DIMS(3, 1));
    const bc_view columns = view_of(letters, 1, 2, DIMS(2, 3), DIMS(1, 2));
    const bc_view mirrored = view_of(letters + 2, 1, 2, DIMS(2, 3), DIMS(3, -1));
    const struct {
        const bc_view *view;
        char order;
        const char *items;
    } cases[] = {{&rows, 'C', "abcdef"},     {&rows, 'F', "adbecf"},    {&rows, 'A', "abcdef"},
                 {&columns, 'C', "acebdf"},  {&columns, 'F', "abcdef"}, {&columns, 'A', "abcdef"},
                 {&mirrored, 'A', "cbafed"}, {&mirrored, 'F', "cfbead"}};
    for (size_t i = 0; i < BK_COUNT(cases); i++) {
        assert_int_equal(bc_to_contiguous(out, cases[i].view, 6, cases[i].order), BC_OK);
        assert_string_equal(out, cases[i].items);
        memset(letters, '.', 6);
        assert_int_equal(bc_from_contiguous(cases[i].view, out, 6, cases[i].order), BC_OK);
        assert_string_equal(letters, "abcdef");
    }
}

static void assert_both_refuse(const bc_view *view, void *bytes, ptrdiff_t len, char order,
                               int status) {
    assert_int_equal(bc_to_contiguous(bytes, view, len, order), status);
    assert_int_equal(bc_from_contiguous(view, bytes, len, order), status);
    assert_nothing_written();
}

TEST(a_refusal_names_its_cause_and_writes_nothing) {
    reset();
    /* A packed view takes a shorter path than a strided one. */
    for (ptrdiff_t step = 1; step <= 2; step++) {
        const bc_view good = view_of(image, 1, 2, DIMS(2, 3), DIMS(3 * step, step));
        assert_both_refuse(NULL, packed, 6, 'C', BC_ERROR_NULL);
        assert_both_refuse(&good, NULL, 6, 'C', BC_ERROR_NULL);
        assert_both_refuse(&good, packed, 5, 'C', BC_ERROR_LEN);
        assert_both_refuse(&good, packed, 6, 'c', BC_ERROR_ORDER);
        bc_view bad = good;
        bad.buf = NULL;
        assert_both_refuse(&bad, packed, 6, 'C', BC_ERROR_NULL);
        bad = good, bad.len = 7;
        assert_both_refuse(&bad, packed, 7, 'C', BC_ERROR_LEN);
        bad = good, bad.ndim = BC_MAX_NDIM + 1;
        assert_both_refuse(&bad, packed, 6, 'C', BC_ERROR_NDIM);
        bad = good, bad.shape = DIMS(-2, -3), bad.strides = DIMS(-3 * step, step);
        assert_both_refuse(&bad, packed, 6, 'C', BC_ERROR_EXTENT);
        assert_int_equal(bc_copy(&bad, &good), BC_ERROR_EXTENT);
        assert_int_equal(bc_copy(&good, &bad), BC_ERROR_EXTENT);
        bad = good, bad.readonly = 1;
        assert_int_equal(bc_from_contiguous(&bad, packed, 6, 'C'), BC_ERROR_READONLY);
        assert_int_equal(bc_copy(&bad, &good), BC_ERROR_READONLY);
        const bc_view others[] = {view_of(packed, 1, 2, DIMS(3, 2), NULL),
                                  view_of(packed, 2, 2, DIMS(2, 3), NULL),
                                  view_of(packed, 1, 3, DIMS(2, 3, 1), NULL)};
        for (size_t i = 0; i < BK_COUNT(others); i++)
            assert_int_equal(bc_copy(&others[i], &good), BC_ERROR_MISMATCH);
        assert_nothing_written();
    }
}

TEST(an_empty_view_needs_no_memory) {
    const bc_view empty = view_of(NULL, 4, 2, DIMS(3, 0), DIMS(8, 4));
    assert_int_equal(bc_to_contiguous(NULL, &empty, 0, 'F'), BC_OK);
    assert_int_equal(bc_from_contiguous(&empty, NULL, 0, 'C'), BC_OK);
    assert_int_equal(bc_copy(&empty, &empty), BC_OK);
}

TEST(separate_sides_need_no_allocation) {
    reset();
    const bc_view src = view_of(image, 1, 2, DIMS(SIDE, SIDE), DIMS(1, SIDE));
    const bc_view dst = view_of(packed, 1, 2, DIMS(SIDE, SIDE), NULL);
    for (unsigned variant = 0; variant < BCI_VARIANT_COUNT; variant++) {
        bci_select_variant(variant);
        memset(packed, 0, BYTES);
        assert_int_equal(copy_counting(&dst, &src), 0);
        for (int i = 0; i < BYTES; i++)
            assert_int_equal(packed[i], image[i % SIDE * SIDE + i / SIDE]);
    }
}

TEST(parts_of_one_image_need_no_allocation_until_they_share_a_byte) {
    const ptrdiff_t half = SIDE / 2;
    for (ptrdiff_t shift = half - 1; shift <= half + 1; shift++) {
        reset();
        const bc_view left = view_of(image + half - 1, 1, 2, DIMS(SIDE - 1, half), DIMS(SIDE, -1));
        const bc_view right = view_of(image + shift, 1, 2, DIMS(SIDE - 1, half), DIMS(SIDE, 1));
        assert_int_equal(copy_counting(&right, &left), shift != half);
        for (ptrdiff_t row = 0; row < SIDE - 1; row++) {
            for (ptrdiff_t i = 0; i < half; i++)
                assert_int_equal(image[row * SIDE + shift + i],
                                 original[row * SIDE + half - 1 - i]);
        }
    }
    reset();
    const bc_view red = view_of(image, 1, 1, DIMS(BYTES / 3), DIMS(3));
    const bc_view blue = view_of(image + 2, 1, 1, DIMS(BYTES / 3), DIMS(3));
    assert_int_equal(copy_counting(&red, &blue), 0);
    for (int i = 0; i < BYTES; i++)
        assert_int_equal(image[i], original[i % 3 ? i : i + 2]);
}

TEST(a_view_between_the_rows_of_another_needs_no_allocation) {
    reset();
    const ptrdiff_t row = BYTES / 4;
    unsigned char *table[] = {image + 3 * row, image};
    bc_view rows = view_of(table, 1, 2, DIMS(2, row), DIMS(sizeof *table, 1));
    rows.suboffsets = DIMS(0, -1);
    const bc_view middle = view_of(image + row, 1, 2, DIMS(2, row), NULL);
    assert_int_equal(copy_counting(&middle, &rows), 0);
    assert_memory_equal(image + row, original + 3 * row, (size_t)row);
    assert_memory_equal(image + 2 * row, original, (size_t)row);
    assert_int_equal(copy_counting(&rows, &middle), 0);
}

TEST(overlapping_sides_act_as_if_the_source_were_read_first) {
    static const ptrdiff_t sides[] = {2, 16, 17, SIDE};
    for (size_t k = 0; k < BK_COUNT(sides); k++) {
        const ptrdiff_t side = sides[k];
        reset();
        const bc_view src = view_of(image, 1, 2, DIMS(side, side), DIMS(1, side));
        const bc_view dst = view_of(image, 1, 2, DIMS(side, side), NULL);
        assert_int_equal(copy_counting(&dst, &src), side > 16);
        for (ptrdiff_t i = 0; i < side * side; i++)
            assert_int_equal(image[i], original[i % side * side + i / side]);
    }
    reset();
    const bc_view src = view_of(image, 1, 1, DIMS(BYTES - 1), NULL);
    const bc_view dst = view_of(image + 1, 1, 1, DIMS(BYTES - 1), NULL);
    assert_int_equal(copy_counting(&dst, &src), 0);
    assert_memory_equal(image + 1, original, BYTES - 1);
}

/* More rows than a copy looks up at once, each as long as a pointer, so that items fill a table. */
enum { ROWS = 200, CELL = sizeof(char *), TABLE_BYTES = ROWS * CELL };

static bc_view through(unsigned char **table) {
    static ptrdiff_t shape[] = {ROWS, CELL}, strides[] = {CELL, 1}, suboffsets[] = {0, -1};
    bc_view view = view_of(table, 1, 2, shape, strides);
    view.suboffsets = suboffsets;
    return view;
}

static void point_backwards(unsigned char **table, void *rows) {
    for (ptrdiff_t i = 0; i < ROWS; i++)
        table[i] = (unsigned char *)rows + (ROWS - 1 - i) * CELL;
}

static void assert_rows_reversed(const void *rows) {
    for (ptrdiff_t i = 0; i < ROWS; i++)
        assert_memory_equal((const char *)rows + i * CELL, original + (ROWS - 1 - i) * CELL, CELL);
}

TEST(a_copy_may_overwrite_the_pointers_of_its_source) {
    unsigned char *table[2 * ROWS], *others[ROWS];
    const bc_view src = through(table);
    for (ptrdiff_t shift = 0; shift <= ROWS; shift++) {
        reset();
        point_backwards(table, image);
        const bc_view dst = view_of(table + shift, 1, 2, DIMS(ROWS, CELL), NULL);
        assert_int_equal(copy_counting(&dst, &src), shift < ROWS);
        assert_rows_reversed(table + shift);
        point_backwards(table, image);
        assert_int_equal(bc_to_contiguous(table + shift, &src, TABLE_BYTES, 'C'), BC_OK);
        assert_rows_reversed(table + shift);
    }
    point_backwards(table, image);
    point_backwards(others, table);
    const bc_view dst = through(others);
    assert_int_equal(bc_copy(&dst, &src), BC_OK);
    assert_memory_equal(table, original, TABLE_BYTES);
}

TEST(a_copy_may_overwrite_the_pointers_of_its_destination) {
    reset();
    unsigned char *table[ROWS], *before[ROWS];
    const bc_view dst = through(table), src = view_of(image, 1, 2, DIMS(ROWS, CELL), NULL);
    point_backwards(table, table);
    assert_int_equal(bc_from_contiguous(&dst, image, TABLE_BYTES, 'C'), BC_OK);
    assert_rows_reversed(table);
    point_backwards(table, table);
    assert_int_equal(bc_copy(&dst, &src), BC_OK);
    assert_rows_reversed(table);

    /* The table is also the source, which takes a second allocation. */
    point_backwards(table, table);
    point_backwards(before, table);
    for (long granted = 0; granted < 2; granted++) {
        fail_allocation_after(granted);
        assert_int_equal(bc_from_contiguous(&dst, table, TABLE_BYTES, 'C'), BC_ERROR_NO_MEMORY);
        assert_memory_equal(table, before, TABLE_BYTES);
    }
    assert_int_equal(bc_from_contiguous(&dst, table, TABLE_BYTES, 'C'), BC_OK);
    for (ptrdiff_t i = 0; i < ROWS; i++)
        assert_ptr_equal(table[i], before[ROWS - 1 - i]);
}

TEST(a_copy_may_overwrite_an_inner_table) {
    reset();
    unsigned char *inner[2 * ROWS], **top[] = {inner, inner + ROWS / 2};
    bc_view view = view_of(top, 1, 3, DIMS(2, ROWS / 2, CELL), DIMS(CELL, CELL, 1));
    view.suboffsets = DIMS(0, 0, -1);
    point_backwards(inner, image);
    assert_int_equal(bc_to_contiguous(inner + ROWS / 2, &view, TABLE_BYTES, 'C'), BC_OK);
    assert_rows_reversed(inner + ROWS / 2);
    point_backwards(inner, inner);
    assert_int_equal(bc_from_contiguous(&view, image, TABLE_BYTES, 'C'), BC_OK);
    assert_rows_reversed(inner);
}

TEST(a_copy_may_overwrite_the_arrays_that_describe_it) {
    reset();
    ptrdiff_t arrays[ROWS] = {2, 2, CELL, (ptrdiff_t)2 * CELL};
    const bc_view few = view_of(image, CELL, 2, arrays, arrays + 2);
    assert_int_equal(bc_to_contiguous(arrays, &few, few.len, 'C'), BC_OK);
    for (ptrdiff_t i = 0; i < 4; i++)
        assert_memory_equal(arrays + i, original + (i % 2 * 2 + i / 2) * CELL, CELL);

    unsigned char *table[ROWS];
    point_backwards(table, image);
    memcpy(arrays, DIMS(ROWS, CELL, CELL, 1, 0, -1), 6 * sizeof *arrays);
    bc_view rows = view_of(table, 1, 2, arrays, arrays + 2);
    rows.suboffsets = arrays + 4;
    assert_int_equal(bc_to_contiguous(arrays, &rows, TABLE_BYTES, 'C'), BC_OK);
    assert_rows_reversed(arrays);
}

TEST(a_table_between_its_rows_needs_no_allocation) {
    reset();
    unsigned char *block[3 * ROWS], **table = block + ROWS;
    for (ptrdiff_t i = 0; i < ROWS; i++)
        table[i] = (unsigned char *)(i % 2 ? table + ROWS + i / 2 : table - 1 - i / 2);
    const bc_view dst = through(table), src = view_of(image, 1, 2, DIMS(ROWS, CELL), NULL);
    assert_int_equal(copy_counting(&dst, &src), 0);
    for (ptrdiff_t i = 0; i < ROWS; i++)
        assert_memory_equal(table[i], original + i * CELL, CELL);
}

TEST(a_failed_allocation_writes_nothing) {
    reset();
    const bc_view turned = view_of(image, 1, 2, DIMS(SIDE, SIDE), DIMS(1, SIDE));
    const bc_view upright = view_of(image, 1, 2, DIMS(SIDE, SIDE), NULL);
    fail_allocation_after(0);
    assert_int_equal(bc_copy(&upright, &turned), BC_ERROR_NO_MEMORY);
    fail_allocation_after(0);
    assert_int_equal(bc_to_contiguous(image, &turned, BYTES, 'C'), BC_ERROR_NO_MEMORY);
    fail_allocation_after(0);
    assert_int_equal(bc_from_contiguous(&turned, image, BYTES, 'C'), BC_ERROR_NO_MEMORY);
    assert_nothing_written();
}

/* Rows that interleave on the packed side are listed a batch at a time, with a short last batch. */
TEST(row_pointers_in_fortran_order_are_right_under_every_variant) {
    enum { HEIGHT = 261, WIDTH = 19, MOST = HEIGHT * WIDTH * 8 };
    static unsigned char rows[MOST], columns[MOST], expected[MOST], back[MOST];
    unsigned char *table[HEIGHT];
    for (ptrdiff_t size = 1; size <= 8; size++) {
        const ptrdiff_t pitch = WIDTH * size, len = HEIGHT * pitch;
        for (ptrdiff_t i = 0; i < len; i++) {
            const ptrdiff_t row = HEIGHT - 1 - i / pitch, column = i % pitch / size;
            expected[(column * HEIGHT + row) * size + i % size] = back[i] =
                (unsigned char)(1 + i % 251);
            table[row] = rows + i / pitch * pitch;
        }
        bc_view view = view_of(table, size, 2, DIMS(HEIGHT, WIDTH), DIMS(CELL, size));
        view.suboffsets = DIMS(0, -1);
        for (unsigned variant = 0; variant < BCI_VARIANT_COUNT; variant++) {
            bci_select_variant(variant);
            memset(rows, 0, MOST);
            memset(columns, 0, MOST);
            assert_int_equal(bc_from_contiguous(&view, expected, len, 'F'), BC_OK);
            assert_memory_equal(rows, back, (size_t)len);
            assert_int_equal(bc_to_contiguous(columns, &view, len, 'F'), BC_OK);
            assert_memory_equal(columns, expected, (size_t)len);
        }
    }
}

/* The other tests reach blocks, prefetching and streaming only by lowering their thresholds. */
TEST(large_transpositions_are_right_with_the_usual_tuning) {
    static const struct {
        ptrdiff_t itemsize, rows, columns;
    } cases[] = {{1, 2051, 2048}, {3, 1100, 1344}, {4, 1027, 1024},
                 {8, 901, 899},   {12, 700, 512},  {16, 515, 512}};
    reset();
    for (size_t k = 0; k < BK_COUNT(cases); k++) {
        const ptrdiff_t size = cases[k].itemsize, rows = cases[k].rows, columns = cases[k].columns;
        const ptrdiff_t len = size * rows * columns;
        unsigned char *from = malloc((size_t)len), *to = calloc(1, (size_t)len);
        for (ptrdiff_t i = 0; i < len; i++)
            from[i] = (unsigned char)(1 + i % 251);
        const bc_view src = view_of(from, size, 2, DIMS(rows, columns), DIMS(size, size * rows));
        assert_int_equal(bc_to_contiguous(to, &src, len, 'C'), BC_OK);
        ptrdiff_t wrong = 0;
        for (ptrdiff_t i = 0; i < rows * columns; i++)
            wrong += memcmp(to + i * size, from + (i % columns * rows + i / columns) * size,
                            (size_t)size) != 0;
        assert_int_equal(wrong, 0);
        free(from);
        free(to);
    }
}

RUN_TESTS(T(orders_give_the_items_in_sequence), T(a_refusal_names_its_cause_and_writes_nothing),
          T(an_empty_view_needs_no_memory), T(separate_sides_need_no_allocation),
          T(parts_of_one_image_need_no_allocation_until_they_share_a_byte),
          T(a_view_between_the_rows_of_another_needs_no_allocation),
          T(overlapping_sides_act_as_if_the_source_were_read_first),
          T(a_copy_may_overwrite_the_pointers_of_its_source),
          T(a_copy_may_overwrite_the_pointers_of_its_destination),
          T(a_copy_may_overwrite_an_inner_table),
          T(a_copy_may_overwrite_the_arrays_that_describe_it),
          T(a_table_between_its_rows_needs_no_allocation), T(a_failed_allocation_writes_nothing),
          T(row_pointers_in_fortran_order_are_right_under_every_variant),
          T(large_transpositions_are_right_with_the_usual_tuning))
