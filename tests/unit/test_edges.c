/* The library at the edges that no adapter entry reaches: NULL, failed allocations, vast numbers.
 */
#include "support.h"

#include <bufcheck/objects.h>

#define EXPECT assert_int_equal
#define VAST PTRDIFF_MAX

static char memory[64];

static bc_format *parsed(const char *text, unsigned options) {
    bc_format *format;
    EXPECT(bc_format_parse(&format, text, options, NULL), BC_OK);
    return format;
}

BK_PRINTF(1, 2) static const char *spelt(const char *pattern, ...) {
    static char text[128];
    va_list numbers;
    va_start(numbers, pattern);
    vsnprintf(text, sizeof text, pattern, numbers);
    va_end(numbers);
    return text;
}

TEST(an_invalid_view_is_refused_by_every_question) {
    bc_view view = view_of(memory, 2, 1, DIMS(3), DIMS(2));
    void *item;
    EXPECT(bc_validate_bounds(&view, memory, -1), BC_ERROR_BOUNDS);
    EXPECT(bc_get_pointer_checked(&view, DIMS(0), NULL), BC_ERROR_NULL);
    EXPECT(bc_get_pointer_checked(&view, NULL, &item), BC_ERROR_NULL);
    view.len = 5;
    bc_exporter *object;
    EXPECT(bc_validate_bounds(&view, memory, 64), BC_ERROR_LEN);
    EXPECT(bc_has_whole_strides(&view), 0);
    EXPECT(bc_get_pointer_checked(&view, DIMS(0), &item), BC_ERROR_LEN);
    EXPECT(bc_borrow(&object, &view), BC_ERROR_LEN);
    view.strides = NULL;
    EXPECT(bc_is_contiguous(&view, 'C'), 0);
    EXPECT(bc_is_contiguous(NULL, 'C'), 0);
}

TEST(views_of_no_bytes_and_scalars_need_little) {
    const bc_view scalar = view_of(memory, 4, 0, NULL, NULL);
    const bc_view hollow = view_of(NULL, 0, 1, DIMS(3), DIMS(5));
    void *item = NULL;
    EXPECT(bc_get_pointer_checked(&scalar, NULL, &item), BC_OK);
    assert_ptr_equal(item, memory);
    EXPECT(bc_get_pointer_checked(&hollow, DIMS(2), &item), BC_OK);
    assert_null(item);
    EXPECT(bc_has_whole_strides(&hollow), 1);
}

TEST(a_reach_that_overflows_is_refused) {
    bc_view view = view_of(memory, 2, 1, DIMS(2), DIMS(VAST - 1));
    EXPECT(bc_validate(&view), BC_ERROR_OVERFLOW);
    view.strides = DIMS(VAST - 2);
    EXPECT(bc_validate(&view), BC_OK);
    view.suboffsets = DIMS(0);
    EXPECT(bc_validate(&view), BC_ERROR_OVERFLOW);
    view = view_of(memory, 1, 2, DIMS(2, 2), DIMS(VAST / 2, -(VAST / 2)));
    EXPECT(bc_validate(&view), BC_OK);
    view.strides[1]--;
    EXPECT(bc_validate(&view), BC_ERROR_OVERFLOW);
}

TEST(contiguous_strides_need_sound_arguments) {
    ptrdiff_t strides[1];
    EXPECT(bc_fill_contiguous_strides(-1, DIMS(1), strides, 1, 'C'), BC_ERROR_NDIM);
    EXPECT(bc_fill_contiguous_strides(1, NULL, strides, 1, 'C'), BC_ERROR_NULL);
    EXPECT(bc_fill_contiguous_strides(1, DIMS(1), NULL, 1, 'C'), BC_ERROR_NULL);
    EXPECT(bc_fill_contiguous_strides(1, DIMS(1), strides, -1, 'C'), BC_ERROR_ITEMSIZE);
}

static int grant_with_no_owner(bc_exporter *self, bc_view *view, int flags) {
    (void)self;
    return bc_fill_info(view, NULL, memory, 1, 0, flags);
}

TEST(exporters_may_lack_parts) {
    bc_view view;
    EXPECT(bc_fill_info(NULL, NULL, memory, 1, 0, 0), BC_ERROR_NULL);
    EXPECT(bc_check_buffer(&(bc_exporter){&(bc_hooks){0}, 0}), 0);
    bc_unlock(NULL);
    bc_exporter exporter = {&(bc_hooks){.get_buffer = grant_with_no_owner}, 0};
    EXPECT(bc_get_buffer(&exporter, &view, BC_SIMPLE), BC_OK);
    assert_ptr_equal(view.obj, &exporter);
    bc_release(&view);
    EXPECT(bc_export_count(&exporter), 0);
    assert_string_equal(bc_status_message(1), "unknown status");
}

TEST(owners_refuse_what_they_cannot_hold) {
    bc_exporter *bytes, *array, *other;
    EXPECT(bc_new_array(&other, "B", -1, DIMS(1), 'C'), BC_ERROR_NDIM);
    EXPECT(bc_new_image(&other, "y", 1, 1), BC_ERROR_FORMAT);
    const ptrdiff_t most_rows = VAST / (ptrdiff_t)sizeof(char *);
    EXPECT(bc_new_image(&other, "B", most_rows, 0), BC_ERROR_OVERFLOW);
    EXPECT(bc_new_image(&other, "B", 1, VAST), BC_ERROR_OVERFLOW);
    EXPECT(bc_new_bytes(&bytes, 0), BC_OK);
    EXPECT(bc_resize_bytes(bytes, -1), BC_ERROR_EXTENT);
    EXPECT(bc_cast(&other, bytes, "0s", 1, NULL), BC_OK);
    EXPECT(bc_new_array(&array, "B", 1, DIMS(1), 'C'), BC_OK);
    EXPECT(bc_resize_bytes(array, 2), BC_ERROR_OBJECT);
    EXPECT(bc_free(other) | bc_free(bytes) | bc_free(array), BC_OK);
}

static bc_exporter *borrowed(bc_view view, const char *format) {
    bc_exporter *object;
    view.format = format;
    EXPECT(bc_borrow(&object, &view), BC_OK);
    return object;
}

TEST(a_view_with_no_shape_is_lent_as_bytes) {
    bc_exporter *object = borrowed((bc_view){.buf = memory, .len = 4, .itemsize = 2}, "h");
    bc_view view;
    EXPECT(bc_get_buffer(object, &view, BC_FULL), BC_OK);
    assert_string_equal(view.format, "B");
    bc_release(&view);
    EXPECT(bc_free(object), BC_OK);
}

TEST(a_suboffset_that_would_overflow_is_refused) {
    bc_view view = view_of(memory, 1, 2, DIMS(1, 2), DIMS(8, 1));
    view.suboffsets = DIMS(VAST, -1);
    bc_exporter *object = borrowed(view, "B"), *slice;
    EXPECT(bc_slice(&slice, object, 1, 1, 2, 1), BC_ERROR_OVERFLOW);
    EXPECT(bc_free(object), BC_OK);
}

TEST(assignment_parses_formats_that_are_spelt_differently) {
    bc_exporter *dst = borrowed(view_of(memory, 1, 1, DIMS(2), NULL), "B");
    bc_exporter *src = borrowed(view_of("ab", 1, 1, DIMS(2), NULL), "<B");
    for (long successes = 0; successes < 2; successes++) {
        fail_allocation_after(successes);
        EXPECT(bc_assign_slice(dst, 0, 0, 2, 1, src), BC_ERROR_NO_MEMORY);
    }
    fail_allocation_after(-1);
    EXPECT(bc_assign_slice(dst, 0, 0, 2, 1, src), BC_OK);
    assert_memory_equal(memory, "ab", 2);
    EXPECT(bc_free(dst) | bc_free(src), BC_OK);
}

TEST(questions_about_a_format_need_sound_arguments) {
    bc_format *format = parsed("2h 0s:none:", 0);
    const bc_field *root = bc_format_root(format), *pair = root->members[0];
    bc_value value = {.kind = BC_KIND_SIGNED};
    EXPECT(root->count, 1);
    EXPECT(bc_format_locate(NULL, 0, &(bc_place){0}), BC_ERROR_NULL);
    EXPECT(bc_format_locate(format, 0, NULL), BC_ERROR_NULL);
    EXPECT(bc_format_same(NULL, format), BC_ERROR_NULL);
    EXPECT(bc_field_read(NULL, memory, 0, &value), BC_ERROR_NULL);
    EXPECT(bc_field_read(pair, memory, 0, NULL), BC_ERROR_NULL);
    EXPECT(bc_field_write(pair, memory, -1, &value), BC_ERROR_INDEX);
    EXPECT(bc_field_write(pair, memory, 2, &value), BC_ERROR_INDEX);
    EXPECT(bc_field_read(root->members[1], memory, 0, &value), BC_ERROR_KIND);
    bc_format_free(format);
}

TEST(an_itemsize_is_the_size_or_that_rounded_up) {
    bc_format *format = parsed("hb", 0), *vast = parsed(spelt("h%tdx", VAST - 2), 0);
    for (ptrdiff_t itemsize = 2; itemsize < 6; itemsize++)
        EXPECT(bc_format_check_itemsize(format, itemsize) == BC_OK, itemsize == 3 || itemsize == 4);
    EXPECT(bc_format_check_itemsize(vast, 2), BC_ERROR_FORMAT_SIZE);
    bc_format_free(format);
    bc_format_free(vast);
}

TEST(a_format_that_overflows_is_refused) {
    EXPECT(bc_size_from_format(spelt("%td8x", VAST / 10)), BC_ERROR_OVERFLOW);
    EXPECT(bc_size_from_format(spelt("%tdx t", VAST)), BC_ERROR_OVERFLOW);
    EXPECT(bc_size_from_format(spelt("T{h%tdx}", VAST - 2)), BC_ERROR_OVERFLOW);
    bc_format *format = parsed(spelt("%tdT{tt} t", VAST / 2 + 1), 0);
    EXPECT(bc_format_root(format)->value_count, VAST);
    bc_format_free(format);
    format = parsed(spelt("%tdT{tt} tt", VAST / 2), 0);
    EXPECT(bc_format_root(format)->value_count, VAST);
    bc_format_free(format);

    bc_format_error error;
    char deep[BC_MAX_FORMAT_DEPTH + 3] = {[BC_MAX_FORMAT_DEPTH + 1] = 'b'};
    memset(deep, '&', BC_MAX_FORMAT_DEPTH + 1);
    EXPECT(bc_format_parse(&format, deep, 0, &error), BC_ERROR_NESTING);
    EXPECT(error.position, BC_MAX_FORMAT_DEPTH);
}

TEST(sizes_of_bit_fields_and_in_ctypes_dialect) {
    bc_format *bits = parsed("5t4t", 0), *wide = parsed("u", BC_FORMAT_CTYPES), *none;
    EXPECT(bc_format_root(bits)->members[1]->size, 2);
    EXPECT(bc_format_root(wide)->size, sizeof(wchar_t));
    EXPECT(bc_format_parse(&none, "=n", BC_FORMAT_CTYPES, NULL), BC_ERROR_FORMAT);
    EXPECT(bc_format_parse(&none, "=N", BC_FORMAT_CTYPES, NULL), BC_ERROR_FORMAT);
    bc_format_free(bits);
    bc_format_free(wide);
}

TEST(canonical_text_is_written_only_where_it_fits) {
    bc_format *format = parsed("<u(2)3w", 0);
    char out[16] = "untouched";
    const ptrdiff_t length = bc_format_canonical(format, NULL, 0);
    EXPECT(bc_format_canonical(format, out, length), length);
    assert_string_equal(out, "untouched");
    EXPECT(bc_format_canonical(format, out, length + 1), length);
    assert_string_equal(out, "<u(2)3w");
    bc_format_free(format);
}

static int same(const char *a, const char *b) {
    return bufcheck_adapter()->same_format(a, b);
}

TEST(formats_differ_in_one_thing) {
    EXPECT(same("<2t3t", "<3t2t"), 0);
    EXPECT(same("<h2x", "<i"), 0);
    EXPECT(same("<9T{2T{hH}}", "<h H 16T{hH} H h"), 0);
    EXPECT(same("<9T{2T{hH}}", "<18T{hH}"), 1);
}

static int written(const char *format, void *item, bc_value value) {
    return bufcheck_adapter()->write_value(format, item, 0, &value);
}

TEST(strings_have_lengths_that_fit) {
    char item[300] = {0};
    bc_value text = {.kind = BC_KIND_BYTES, .bytes = item, .length = 255};
    EXPECT(written("300p", item, text), BC_OK);
    text.length++;
    EXPECT(written("300p", item, text), BC_ERROR_RANGE);
    text.length = -1;
    EXPECT(written("300s", item, text), BC_ERROR_RANGE);
    EXPECT(written("b", item, (bc_value){.kind = BC_KIND_PADDING}), BC_ERROR_KIND);
    EXPECT(written("b", item, (bc_value){.kind = BC_KIND_RECORD}), BC_ERROR_KIND);

    bc_view a = view_of("\2ab", 3, 0, NULL, NULL), b = view_of("ac", 2, 0, NULL, NULL);
    a.format = "3p";
    b.format = "2s";
    EXPECT(bc_equal(&a, &b), 0);
    a.format = "3x";
    b.format = "2x";
    EXPECT(bc_equal(&a, &b), 1);
}

TEST(every_finite_half_is_written_as_it_is_read) {
    for (uint16_t bits = 0; bits < 0x7c00; bits++) {
        bc_value value;
        uint16_t copy;
        EXPECT(bufcheck_adapter()->read_value("e", &bits, 0, &value), BC_OK);
        EXPECT(written("e", &copy, value), BC_OK);
        EXPECT(copy, bits);
    }
}

RUN_TESTS(T(an_invalid_view_is_refused_by_every_question),
          T(views_of_no_bytes_and_scalars_need_little), T(a_reach_that_overflows_is_refused),
          T(contiguous_strides_need_sound_arguments), T(exporters_may_lack_parts),
          T(owners_refuse_what_they_cannot_hold), T(a_view_with_no_shape_is_lent_as_bytes),
          T(a_suboffset_that_would_overflow_is_refused),
          T(assignment_parses_formats_that_are_spelt_differently),
          T(questions_about_a_format_need_sound_arguments),
          T(an_itemsize_is_the_size_or_that_rounded_up), T(a_format_that_overflows_is_refused),
          T(sizes_of_bit_fields_and_in_ctypes_dialect),
          T(canonical_text_is_written_only_where_it_fits), T(formats_differ_in_one_thing),
          T(strings_have_lengths_that_fit), T(every_finite_half_is_written_as_it_is_read))
