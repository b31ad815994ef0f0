/* The parser, the canonical text and sameness, with the oracle held to the same literal answers. */
#include "case/formats.h"
#include "support.h"

static bc_format *parse(const char *source, unsigned options) {
    bc_format *format = NULL;
    if (bc_format_parse(&format, source, options, NULL) != BC_OK)
        fail_msg("refused: %s", source);
    return format;
}

static char *repeated(const char *before, int count, const char *middle, const char *after) {
    char *result;
    size_t size;
    FILE *out = bk_open_text(&result, &size);
    for (int i = 0; i <= 2 * count; i++)
        fputs(i < count ? before : i == count ? middle : after, out);
    fclose(out);
    return result;
}

#define STRUCT ORACLE_STRUCT_RULES
#define PEP ORACLE_PEP_RULES
#define OPEN ORACLE_OPEN_RULES
#define POINTER ((ptrdiff_t)sizeof(void *))

TEST(sizes_and_who_is_held_to_them) {
    static const struct {
        const char *text;
        ptrdiff_t size;
        oracle_standing standing;
    } formats[] = {{"", 0, STRUCT},
                   {"<", 0, STRUCT},
                   {"ib", 5, STRUCT},
                   {"b0i", 4, STRUCT},
                   {"< i\th ", 6, STRUCT},
                   {"^bi", 5, PEP},
                   {" <i", 4, PEP},
                   {"b=i@i", 12, PEP},
                   {"T{ib}", 8, PEP},
                   {"bT{bi}", 12, PEP},
                   {"T{i=b}", 5, PEP},
                   {"T{}", 0, PEP},
                   {"T{<b}i", 5, PEP},
                   {"(2,3)h", 12, PEP},
                   {"(2)(3)i", 24, PEP},
                   {"(2)3s", 6, PEP},
                   {"b(2)<i", 9, PEP},
                   {"b<(2)i", 9, PEP},
                   {"b(0)i", 4, PEP},
                   {"( 2 , 3 )b", 6, PEP},
                   {"bZf", 12, PEP},
                   {"<FD", 24, PEP},
                   {"g", sizeof(long double), PEP},
                   {"Zg", 2 * sizeof(long double), PEP},
                   {"cuw", 8, PEP},
                   {">O&xX{i{}}", 3 * POINTER, PEP},
                   {"i:a}:b:3 x:", 5, PEP},
                   {"T{(16)d:a:(16)d:b:d:c:}", 264, PEP},
                   {"=T{T{d:x:B:y:}:a:7xB:b:}", 17, PEP},
                   {"3t5t", 1, OPEN},
                   {"3t6t", 2, OPEN},
                   {"3t0x3t", 2, OPEN},
                   {"<3t>3t", 2, OPEN},
                   {"b(3)64t", 25, OPEN},
                   {"Ze", 4, OPEN},
                   {"bT{i=b}", 6, OPEN},
                   {"<bT{@i}", 8, OPEN},
                   {"&<i", POINTER, OPEN},
                   {"b:a:b:a:", 2, OPEN},
                   {"b :a:", 1, OPEN},
                   {"i<", 4, OPEN}};
    for (size_t i = 0; i < BK_COUNT(formats); i++) {
        const oracle_format read = oracle_read_format(formats[i].text);
        if (bc_size_from_format(formats[i].text) != formats[i].size || !read.is_valid ||
            read.size != formats[i].size || read.standing != formats[i].standing)
            fail_msg("%s", formats[i].text);
    }
    assert_int_equal(bc_size_from_format(NULL), 1);
}

TEST(errors_have_a_cause_and_a_place) {
    static const struct {
        const char *text;
        ptrdiff_t position;
        oracle_standing standing;
    } formats[] = {{"iy", 1, STRUCT}, {"i3", 1, STRUCT},   {"3 3i", 0, STRUCT}, {"i}", 1, STRUCT},
                   {"<n", 1, STRUCT}, {"\xff", 0, STRUCT}, {"bT{i", 2, PEP},    {"T{3}", 2, PEP},
                   {"i:a", 1, PEP},   {"X{{}", 1, PEP},    {"b(2", 1, PEP},     {"(2)", 3, PEP},
                   {"3 i", 0, OPEN},  {"(2,)i", 3, OPEN},  {"(1 2)i", 3, OPEN}, {"Ti", 1, OPEN},
                   {"Zi", 0, OPEN},   {"&", 1, OPEN},      {":a:", 0, OPEN},    {"<g", 1, OPEN},
                   {"<P", 1, OPEN},   {"z", 0, OPEN},      {"65t", 0, OPEN},    {"2(3)i", 0, OPEN}};
    for (size_t i = 0; i < BK_COUNT(formats); i++) {
        bc_format *format = NULL;
        bc_format_error error = {0};
        const oracle_format read = oracle_read_format(formats[i].text);
        if (bc_format_parse(&format, formats[i].text, 0, &error) != BC_ERROR_FORMAT || format ||
            error.position != formats[i].position || !error.message || read.is_valid ||
            read.standing != formats[i].standing)
            fail_msg("%s", formats[i].text);
    }
}

TEST(misuse_is_refused) {
    bc_format *format = NULL;
    bc_place found;
    assert_int_equal(bc_format_parse(NULL, "i", 0, NULL), BC_ERROR_NULL);
    assert_int_equal(bc_format_parse(&format, "i", 2, NULL), BC_ERROR_OPTION);
    assert_null(bc_format_root(NULL));
    assert_int_equal(bc_format_canonical(NULL, NULL, 0), BC_ERROR_NULL);
    assert_int_equal(bc_format_check_itemsize(NULL, 1), BC_ERROR_NULL);
    format = parse("ib", 0);
    assert_int_equal(bc_format_same(format, NULL), BC_ERROR_NULL);
    assert_int_equal(bc_format_canonical(format, NULL, 9), BC_ERROR_NULL);
    assert_int_equal(bc_format_locate(format, 2, &found), BC_ERROR_INDEX);
    assert_int_equal(bc_format_locate(format, -1, &found), BC_ERROR_INDEX);
    assert_int_equal(bc_format_check_itemsize(format, -1), BC_ERROR_ITEMSIZE);
    for (ptrdiff_t itemsize = 0; itemsize < 13; itemsize++)
        assert_int_equal(bc_format_check_itemsize(format, itemsize),
                         itemsize == 5 || itemsize == 8 ? BC_OK : BC_ERROR_FORMAT_SIZE);
    char out[4] = "???";
    assert_int_equal(bc_format_canonical(format, out, 3), 3);
    assert_string_equal(out, "???");
    bc_format_free(format);
}

TEST(sizes_that_overflow_are_refused) {
    static const char *const around[][2] = {{"", "h"},     {"b", "x"},    {"", "x0i"},
                                            {"(2,", ")b"}, {"2T{", "x}"}, {"", "0T{}"},
                                            {"&", "h"},    {"(0,", ")h"}, {"(", ")2t"}};
    for (size_t i = 0; i < BK_COUNT(around); i++) {
        TEXT source = text("%s%td%s", around[i][0], PTRDIFF_MAX, around[i][1]);
        assert_int_equal(bc_size_from_format(source), BC_ERROR_OVERFLOW);
        assert_false(oracle_read_format(source).is_valid);
    }
    TEXT largest = text("%tdx", PTRDIFF_MAX);
    TEXT padded = text("T{i%tdx}", PTRDIFF_MAX - 4);
    assert_int_equal(bc_size_from_format(largest), PTRDIFF_MAX);
    assert_int_equal(bc_size_from_format(padded), BC_ERROR_OVERFLOW);
}

TEST(nesting_and_extents_have_limits) {
    static const int depths[] = {64, 65, 1000000};
    for (size_t i = 0; i < BK_COUNT(depths); i++) {
        TEXT records = repeated("T{", depths[i], "h", "}");
        TEXT pointers = repeated("&", depths[i], "h", "");
        TEXT shapes = repeated("(1)", depths[i], "h", "");
        assert_int_equal(bc_size_from_format(records), i ? BC_ERROR_NESTING : 2);
        assert_int_equal(bc_size_from_format(pointers), i ? BC_ERROR_NESTING : POINTER);
        assert_int_equal(bc_size_from_format(shapes), i ? BC_ERROR_NDIM : 2);
    }
}

TEST(a_failed_allocation_leaves_nothing) {
    bc_format *format = NULL;
    bc_format_error error;
    fail_allocation_after(0);
    assert_int_equal(bc_size_from_format("T{i:a:(2)d}"), sizeof(struct {
                         int a;
                         double b[2];
                     }));
    assert_int_equal(bc_format_parse(&format, "T{i:a:}", 0, &error), BC_ERROR_NO_MEMORY);
    fail_allocation_after(-1);
    assert_null(format);
    assert_string_equal(error.message, "out of memory");
}

/* Writing out the repeats, or reading the text once for each field, would not end in a test's
 * time. */
TEST(work_follows_the_text_and_not_its_counts) {
    TEXT vast = text("^%tdT{(2)T{bh}x}", PTRDIFF_MAX / 7);
    TEXT shifted = text("^b%tdT{hbhxb}hbhx", PTRDIFF_MAX / 7 - 1);
    TEXT hollow = repeated("2147483647T{", 60, "", "}");
    TEXT wide = repeated("T{(2)h:name:}", 300000, "", "");
    const char *const sources[] = {vast, shifted, hollow, wide};
    bc_format *formats[BK_COUNT(sources)];
    for (size_t i = 0; i < BK_COUNT(sources); i++) {
        const long before = count_allocations();
        formats[i] = parse(sources[i], 0);
        assert_int_equal(count_allocations() - before, 1);
        assert_in_range(bc_format_canonical(formats[i], NULL, 0), 1, 2 * strlen(sources[i]));
        assert_int_equal(bc_format_same(formats[i], formats[i]), 1);
    }
    assert_int_equal(bc_format_root(formats[0])->member_count, 1);
    assert_int_equal(bc_format_same(formats[0], formats[1]), 1);
    bc_place last;
    assert_int_equal(bc_format_locate(formats[0], PTRDIFF_MAX / 7 * 4 - 1, &last), BC_OK);
    assert_int_equal(last.record + last.field->offset, PTRDIFF_MAX / 7 * 7 - 3);
    for (size_t i = 0; i < BK_COUNT(sources); i++)
        bc_format_free(formats[i]);
}

TEST(nested_arrays_are_compared_as_one) {
    const int depth = sizeof(ptrdiff_t) > 4 ? 20 : 10;
    TEXT twos = repeated("2T{", depth, "^bh", "}");
    TEXT threes = repeated("3T{", depth, "^bh", "}");
    TEXT one = repeated("3T{", depth, twos, "}");
    TEXT other = repeated("2T{", depth, threes, "}");
    bc_format *a = parse(one, 0), *b = parse(other, 0);
    assert_int_equal(bc_format_same(a, b), 1);
    bc_format_free(a);
    bc_format_free(b);
}

TEST(a_case_beyond_the_limits_is_never_built) {
    static const char *const formats[] = {"1099511627776s", "1099511627776b", "T{", ""};
    const bk_abilities modest = {.routines = UINT64_MAX};
    for (bk_op op = BK_READ_VALUE; op <= BK_EQUAL; op++) {
        for (size_t i = 0; i < BK_COUNT(formats); i++) {
            bk_case c;
            bk_case_init(&c, op);
            c.src.has_format = true;
            snprintf(c.src.format, sizeof c.src.format, "%s", formats[i]);
            c.dst = c.src;
            assert_non_null(bk_case_problem(&c));
            assert_null(bk_case_excuse(&c, &modest));
        }
    }
}

TEST(canonical_texts) {
    static const char *const pairs[][2] = {{"", ""},
                                           {"B", "B"},
                                           {"!bl", ">bi"},
                                           {"=b0i", "<b0i"},
                                           {"bi", "<b3xi"},
                                           {"<F", "<Zf"},
                                           {"T{i:a:B:b:}", "T{<i:a:B:b:3x}"},
                                           {">(2)(3)h", "(2,3)>h"},
                                           {">T{h}h", "T{>h}>h"},
                                           {"P", "^P"},
                                           {">3w", ">3w"},
                                           {"<3t0x3t", "<3t0x3t"},
                                           {"x x2x", "4x"}};
    for (size_t i = 0; oracle_native_order() == '<' && i < BK_COUNT(pairs); i++) {
        bc_format *format = parse(pairs[i][0], 0);
        char out[64];
        assert_int_equal(bc_format_canonical(format, out, sizeof out), strlen(pairs[i][1]));
        assert_string_equal(out, pairs[i][1]);
        bc_format_free(format);
    }
}

TEST(sameness_is_by_meaning) {
    static const struct {
        const char *a, *b;
        int same;
    } pairs[] = {{"=Zd", "D", 1},
                 {"<b", ">b", 1},
                 {"2i", "T{i:x:i:y:}", 1},
                 {"bi", "=b3xi", 1},
                 {"c", "1s", 1},
                 {"l", "q", sizeof(long) == 8},
                 {"<h", ">h", 0},
                 {"i", "I", 0},
                 {"2c", "2s", 0},
                 {"Zf", "2f", 0},
                 {"xb", "bx", 0},
                 {"ib", "T{ib}", 0},
                 {"=999T{hb}hB", "=1000T{hb}", 0}};
    for (size_t i = 0; i < BK_COUNT(pairs); i++) {
        bc_format *a = parse(pairs[i].a, 0), *b = parse(pairs[i].b, 0);
        if (bc_format_same(a, b) != pairs[i].same || bc_format_same(b, a) != pairs[i].same)
            fail_msg("%s and %s", pairs[i].a, pairs[i].b);
        bc_format_free(a);
        bc_format_free(b);
    }
}

static bool matches_members(const bc_field *parent, const oracle_field *fields, size_t first,
                            size_t end);

static bool matches(const bc_field *field, const oracle_field *fields, size_t at) {
    const oracle_field *want = &fields[at];
    uint64_t count = 1;
    for (int dim = 0; dim < field->ndim; dim++)
        count *= (uint64_t)field->shape[dim];
    const bool same_name = want->name ? field->name && strlen(field->name) == want->name_length &&
                                            memcmp(field->name, want->name, want->name_length) == 0
                                      : !field->name;
    return same_name && (int)field->kind == (int)want->kind && field->byte_order == want->order &&
           field->ndim == want->ndim && count == want->count && (uint64_t)field->count == count &&
           (uint64_t)field->offset == want->offset && (uint64_t)field->size == want->size &&
           (uint64_t)field->alignment == want->alignment && field->bit_offset == want->bit_offset &&
           field->bit_width == want->bit_width &&
           matches_members(field, fields, at + 1, want->next);
}

static bool matches_members(const bc_field *parent, const oracle_field *fields, size_t first,
                            size_t end) {
    ptrdiff_t member = 0;
    for (size_t at = first; at < end; at = fields[at].next) {
        if (fields[at].kind == ORACLE_PADDING && !fields[at].name && parent->code != '&')
            continue;
        if (member == parent->member_count || !matches(parent->members[member++], fields, at))
            return false;
    }
    return member == parent->member_count;
}

static void compare_trees(const char *source, bool ctypes) {
    static oracle_field fields[BK_MAX_FORMAT];
    const oracle_format want = oracle_read_fields(source, ctypes ? ORACLE_CTYPES : 0, fields);
    bc_format *format = NULL;
    bc_format_error error = {0};
    const int status = bc_format_parse(&format, source, ctypes ? BC_FORMAT_CTYPES : 0, &error);
    const bc_field *root = bc_format_root(format);
    if (want.is_valid != (status == BC_OK) || (size_t)error.position > strlen(source) ||
        (root && (root->size != want.size || root->alignment != want.alignment ||
                  !matches_members(root, fields, 0, want.field_count))))
        fail_msg("%s%s", source, ctypes ? " in ctypes' dialect" : "");
    bc_format_free(format);
}

/* Names, shapes, alignments and the dialect, which no adapter entry shows. */
TEST(trees_are_the_oracles) {
    const bk_target *target = bk_targets[bk_find_target("size_from_format")];
    for (uint64_t number = 0; number < 20000; number++) {
        bk_case c = random_case(target, &BK_ALL_ABILITIES, number);
        compare_trees(c.src.format, false);
        char *letter = strpbrk(c.src.format, "bhiq");
        if (letter)
            *letter = "gGPzZu"[number % 6];
        compare_trees(c.src.format, true);
    }
}

TEST(every_short_text_is_read_alike) {
    static const char *const words[] = {"",  "b", "i", "x", "t", "g", "Z", "&", "T{", "X{",
                                        "}", "(", ")", ",", ":", "0", "3", " ", "<",  "@"};
    const size_t n = BK_COUNT(words);
    for (size_t choice = 0; choice < n * n * n * n; choice++) {
        char source[16];
        snprintf(source, sizeof source, "%s%s%s%s", words[choice % n], words[choice / n % n],
                 words[choice / n / n % n], words[choice / n / n / n]);
        compare_trees(source, false);
        compare_trees(source, true);
    }
}

RUN_TESTS(T(sizes_and_who_is_held_to_them), T(errors_have_a_cause_and_a_place),
          T(misuse_is_refused), T(sizes_that_overflow_are_refused),
          T(nesting_and_extents_have_limits), T(a_failed_allocation_leaves_nothing),
          T(work_follows_the_text_and_not_its_counts), T(nested_arrays_are_compared_as_one),
          T(a_case_beyond_the_limits_is_never_built), T(canonical_texts), T(sameness_is_by_meaning),
          T(trees_are_the_oracles), T(every_short_text_is_read_alike))
