/* Reading and writing fields, and equality, against literal answers. */
#include "support.h"

#include <math.h>

#define SIGNED(number) ((bc_value){.kind = BC_KIND_SIGNED, .integer = (number)})
#define REAL(number) ((bc_value){.kind = BC_KIND_FLOAT, .real = (number)})
#define STRING(literal)                                                                            \
    ((bc_value){.kind = BC_KIND_BYTES, .bytes = (literal), .length = sizeof(literal) - 1})

/* The item starts as question marks, so `after` shows what was left alone. */
static void check_write(const char *format, ptrdiff_t number, bc_value value, int status,
                        const char *after) {
    char item[] = "????????";
    assert_int_equal(bufcheck_adapter()->write_value(format, item, number, &value), status);
    assert_memory_equal(item, after, (size_t)bc_size_from_format(format));
}

TEST(values_are_written_in_place) {
    check_write(">bhb", 1, SIGNED(-2), BC_OK, "?\xff\xfe?");
    check_write("<2T{xH}", 1, SIGNED(0x4142), BC_OK, "????BA");
    check_write(">e", 0, REAL(65519), BC_OK, "\x7b\xff");
    check_write(">e", 0, REAL(0x1.002000001p0), BC_OK, "\x3c\x01");
    check_write(">Zf", 0, SIGNED(1), BC_OK, "\x3f\x80\0\0\0\0\0\0");
    check_write("4s", 0, STRING("ab"), BC_OK, "ab\0\0");
    check_write("4p", 0, STRING("ab"), BC_OK, "\002ab\0");
    check_write("<2t3t", 1, SIGNED(0), BC_OK, "\x23");
    check_write(">2t3t", 1, SIGNED(0), BC_OK, "\x07");
}

TEST(a_value_that_does_not_suit_changes_nothing) {
    check_write("b", 0, SIGNED(128), BC_ERROR_RANGE, "?");
    check_write("<Q", 0, SIGNED(-1), BC_ERROR_RANGE, "????????");
    check_write("?", 0, SIGNED(2), BC_ERROR_RANGE, "?");
    check_write("3t", 0, SIGNED(8), BC_ERROR_RANGE, "?");
    check_write("e", 0, REAL(65520), BC_ERROR_RANGE, "??");
    check_write("Zf", 0, (bc_value){.kind = BC_KIND_COMPLEX, .real = 1, .imaginary = 1e39},
                BC_ERROR_RANGE, "????????");
    check_write("2p", 0, STRING("ab"), BC_ERROR_RANGE, "??");
    check_write("2s", 0, (bc_value){.kind = BC_KIND_BYTES, .length = 1}, BC_ERROR_NULL, "??");
    check_write("h", 0, REAL(1), BC_ERROR_KIND, "??");
    check_write("c", 0, SIGNED(1), BC_ERROR_KIND, "?");
    check_write("b", 1, SIGNED(1), BC_ERROR_INDEX, "?");
}

TEST(fields_are_reached_through_the_tree) {
    bc_format *format;
    assert_int_equal(bc_format_parse(&format, ">b T{x (2,2)h:grid:}:inner:", 0, NULL), BC_OK);
    const bc_field *inner = bc_format_root(format)->members[1], *grid = inner->members[0];
    const char item[] = "..\0\1\0\2\xff\xfd\0\4";
    bc_value value;
    assert_string_equal(grid->name, "grid");
    assert_int_equal(bc_field_read(grid, item + inner->offset, 2, &value), BC_OK);
    assert_int_equal(value.integer, -3);
    assert_int_equal(bc_field_read(grid, item + inner->offset, 4, &value), BC_ERROR_INDEX);
    assert_int_equal(bc_field_read(inner, item, 0, &value), BC_ERROR_KIND);
    assert_int_equal(bc_field_read(grid, NULL, 0, &value), BC_ERROR_NULL);
    assert_int_equal(value.integer, -3);
    bc_format_free(format);
}

static bc_view scalar(const char *format, const void *bytes) {
    bc_view view = view_of((void *)bytes, bc_size_from_format(format), 0, NULL, NULL);
    view.format = format;
    return view;
}

static int equal(const char *format, const void *bytes, const char *other_format,
                 const void *other_bytes) {
    const bc_view one = scalar(format, bytes), other = scalar(other_format, other_bytes);
    assert_int_equal(bc_equal(&one, &other), bc_equal(&other, &one));
    return bc_equal(&one, &other);
}

TEST(equality_is_by_value) {
    const double nan = NAN, zero = 0, minus_zero = -0.0, power = 0x1p53, pair[] = {3, 0};
    const long double three = 3;
    const int64_t odd = ((int64_t)1 << 53) + 1;
    assert_int_equal(equal("<h", "\1\0", ">i", "\0\0\0\1"), 1);
    assert_int_equal(equal("bx", "ab", "bx", "ac"), 1);
    assert_int_equal(equal("?", "\2", "?", "\1"), 1);
    assert_int_equal(equal("3p", "\1ab", "c", "a"), 1);
    assert_int_equal(equal("d", &zero, "d", &minus_zero), 1);
    assert_int_equal(equal("g", &three, "b", "\3"), 1);
    assert_int_equal(equal("g", &three, "Zd", pair), 1);
    assert_int_equal(equal("T{bb}", "ab", "(2)B", "ab"), 1);
    assert_int_equal(equal("<4t4t", "\x21", "BB", "\1\2"), 1);
    assert_int_equal(equal("d", &nan, "d", &nan), 0);
    assert_int_equal(equal("b", "\xff", "B", "\xff"), 0);
    assert_int_equal(equal("c", "a", "B", "a"), 0);
    assert_int_equal(equal("<u", "a\0", "<H", "a\0"), 0);
    assert_int_equal(equal("q", &odd, "d", &power), 0);
    assert_int_equal(equal("bb", "aa", "bx", "aa"), 0);
}

TEST(shapes_are_compared_up_to_the_first_zero) {
    char bytes[6] = {0};
    const bc_view a = view_of(bytes, 1, 3, DIMS(2, 0, 3), NULL),
                  b = view_of(bytes, 2, 3, DIMS(2, 0, 5), NULL);
    const bc_view c = view_of(bytes, 1, 3, DIMS(3, 0, 3), NULL);
    const bc_view wide = view_of(bytes, 1, 2, DIMS(2, 3), NULL),
                  tall = view_of(bytes, 1, 2, DIMS(3, 2), NULL);
    const bc_view line = view_of(bytes, 1, 1, DIMS(6), NULL);
    const bc_view flat = {.buf = bytes, .len = 6, .itemsize = 2, .ndim = 1, .format = "h"};
    assert_int_equal(bc_equal(&a, &b), 1);
    assert_int_equal(bc_equal(&a, &c), 0);
    assert_int_equal(bc_equal(&wide, &tall), 0);
    assert_int_equal(bc_equal(&wide, &line), 0);
    assert_int_equal(bc_equal(&flat, &line), 1);
}

TEST(equality_names_what_it_cannot_compare) {
    const bc_view good = scalar("h", "ab");
    bc_view bad = good;
    bad.format = "T{h";
    assert_int_equal(bc_equal(&good, &bad), BC_ERROR_FORMAT);
    bad.format = "i";
    assert_int_equal(bc_equal(&bad, &good), BC_ERROR_FORMAT_SIZE);
    bad.ndim = 65;
    assert_int_equal(bc_equal(&good, &bad), BC_ERROR_NDIM);
    assert_int_equal(bc_equal(&good, NULL), BC_ERROR_NULL);
    for (long successes = 0; successes <= 2; successes++) {
        fail_allocation_after(successes);
        assert_int_equal(bc_equal(&good, &good), successes < 2 ? BC_ERROR_NO_MEMORY : 1);
    }
    fail_allocation_after(-1);
}

RUN_TESTS(T(values_are_written_in_place), T(a_value_that_does_not_suit_changes_nothing),
          T(fields_are_reached_through_the_tree), T(equality_is_by_value),
          T(shapes_are_compared_up_to_the_first_zero), T(equality_names_what_it_cannot_compare))
