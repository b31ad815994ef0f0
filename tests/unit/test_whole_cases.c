/* Inputs that hold a whole case, and the settings that only they can give. */
#include "case/history.h"
#include "case/pack.h"
#include "case/traits.h"
#include "generate/whole.h"
#include "mutate/budget.h"
#include "support.h"

static bk_case fresh_case(const bk_target *target, uint64_t *state, uint8_t *bytes, size_t *size) {
    bk_case c;
    *size = bk_fresh_input(bytes, target, &BK_ALL_ABILITIES, state);
    bk_decode(&c, target, &BK_ALL_ABILITIES, bytes, *size);
    return c;
}

static void expect_to_read_back(const bk_case *c) {
    TEXT json;
    size_t size;
    FILE *out = bk_open_text(&json, &size);
    bk_write_case(out, c);
    fclose(out);
    bk_case read;
    TEXT error = parse_case(&read, json, size);
    if (error || bk_case_hash(&read) != bk_case_hash(c))
        fail_msg("%s: %s", error ? error : "read differently", json);
}

static void expect_to_pass(const bk_case *c) {
    const bk_effort effort = bk_effort_of(c);
    if (effort.microseconds + effort.steps / 100 > 500)
        return;
    bk_verdict verdict;
    bk_run(c, bufcheck_adapter(), &verdict);
    if (verdict.outcome)
        bk_write_failure(stderr, c, &verdict, NULL);
    assert_int_equal(verdict.outcome, BK_PASSED);
}

TEST(any_call_survives_being_packed) {
    for (int i = 0; i < bk_target_count; i++) {
        for (uint64_t number = 0; number < 300; number++) {
            const bk_case c = random_case(bk_targets[i], &BK_ALL_ABILITIES, number);
            uint8_t bytes[2 * BK_MAX_INPUT];
            const size_t size = bk_pack_call(bytes, sizeof bytes, &c);
            bk_case read;
            if (bk_case_problem(&c))
                continue;
            assert_int_equal(bk_unpack_call(&read, bytes, size - 1), 0);
            assert_int_equal(bk_unpack_call(&read, bytes, size), size);
            assert_int_equal(bk_case_hash(&read), bk_case_hash(&c));
        }
    }
}

TEST(settings_survive_as_text_and_the_library_passes_them) {
    uint64_t random = 1;
    for (int i = 0; i < bk_target_count; i++) {
        for (int left = 100 * bk_weight(bk_targets[i]); left > 0; left--) {
            uint8_t bytes[BK_MAX_INPUT];
            size_t size;
            const bk_case c = fresh_case(bk_targets[i], &random, bytes, &size);
            if (bk_input_version(bytes, size) == 1)
                continue;
            assert_null(bk_case_problem(&c));
            expect_to_read_back(&c);
            expect_to_pass(&c);
        }
    }
}

/* An engine with no mutator of ours changes any byte. */
TEST(a_damaged_whole_case_is_still_a_sound_case) {
    uint64_t random = 2;
    int still_whole = 0;
    for (int i = 0; i < bk_target_count; i++) {
        for (int left = 400; left > 0; left--) {
            uint8_t bytes[BK_MAX_INPUT];
            size_t size;
            bk_case c = fresh_case(bk_targets[i], &random, bytes, &size);
            size = bk_write_whole(bytes, sizeof bytes, &c);
            for (int changes = 1 + left % 2; size > 0 && changes > 0; changes--) {
                const uint64_t bits = bk_random(&random);
                bytes[(bits >> 16) % size] ^= (uint8_t)(bits & 256 ? bits : 1U << bits % 8);
            }
            if (!bk_read_whole(&c, bytes, size) || bk_case_problem(&c) ||
                bk_case_excuse(&c, &BK_ALL_ABILITIES))
                continue;
            still_whole++;
            expect_to_read_back(&c);
            expect_to_pass(&c);
        }
    }
    assert_true(still_whole > 1000);
}

TEST(without_the_kit_s_own_calls_there_are_no_settings) {
    const bk_abilities abilities = {.promises = BC_PROMISES_OVERLAP, .routines = UINT64_MAX};
    for (uint64_t number = 0, random = 3; number < 2000; number++) {
        const bk_target *target = bk_targets[bk_find_target(number % 2 ? "copy" : "overlap")];
        uint8_t bytes[BK_MAX_INPUT];
        bk_case c;
        bk_decode(&c, target, &abilities, bytes,
                  bk_fresh_input(bytes, target, &abilities, &random));
        assert_int_equal(bk_traits_of(&c).call >> BK_SOURCE_VALUES, 0);
    }
}

static struct { const void *view, *shape, *from, *to; } calls[3];
static int call_count;

static int note_call(const bc_view *dst, const bc_view *src) {
    calls[call_count].view = src;
    calls[call_count].shape = src->shape;
    calls[call_count].from = src->buf;
    calls[call_count++].to = dst->buf;
    return bc_copy(dst, src);
}

TEST(calls_get_the_memory_and_the_places_that_the_case_gives) {
    static const char json[] =
        "{\"bufcheck\": 1, \"op\": \"copy\", \"page_offsets\": [4032, 64],"
        " \"src\": {\"shape\": [5], \"misalign\": 3}, \"dst\": {\"shape\": [5]}, \"earlier\": ["
        " {\"op\": \"copy\", \"src\": {\"shape\": [5]}, \"dst\": {\"shape\": [5]}},"
        " {\"op\": \"copy\", \"same_memory\": true, \"page_offsets\": [4032, 64],"
        "  \"src\": {\"shape\": [9000], \"misalign\": 3}, \"dst\": {\"shape\": [9000]}}]}";
    bk_case c;
    assert_null(parse_case(&c, json, strlen(json)));
    bk_verdict verdict;
    bk_run(&c, &(bc_adapter){.copy = note_call}, &verdict);
    assert_int_equal(verdict.outcome, BK_PASSED);
    assert_int_equal(call_count, 3);
    assert_int_equal((uintptr_t)calls[0].from % 4096, 0);
    assert_int_equal((uintptr_t)calls[0].to % 4096, 2048);
    assert_int_equal((uintptr_t)calls[2].from % 4096, 4035);
    assert_int_equal((uintptr_t)calls[2].to % 4096, 64);
    assert_memory_equal(&calls[1], &calls[2], sizeof calls[1]);
}

RUN_TESTS(T(any_call_survives_being_packed),
          T(settings_survive_as_text_and_the_library_passes_them),
          T(a_damaged_whole_case_is_still_a_sound_case),
          T(without_the_kit_s_own_calls_there_are_no_settings),
          T(calls_get_the_memory_and_the_places_that_the_case_gives))
