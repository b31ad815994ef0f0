#include "case/traits.h"
#include "support.h"

enum { CASES = 12000 };

typedef struct census {
    int views[BK_VIEW_TRAIT_COUNT], calls[BK_CALL_TRAIT_COUNT], flaws[ORACLE_FLAW_COUNT];
    int pairs[BK_VIEW_TRAIT_COUNT][BK_VIEW_TRAIT_COUNT];
    int cases, small, unusable;
} census;

static void count_target(census *n, const bk_target *target, const bk_abilities *abilities,
                         uint64_t cases) {
    enum { PAST_THE_SWEEP = 1 << 16 };
    for (uint64_t number = PAST_THE_SWEEP; number < PAST_THE_SWEEP + cases; number++) {
        uint8_t bytes[BK_MAX_INPUT];
        bk_case c;
        bk_decode(&c, target, abilities, bytes,
                  bk_numbered_input(bytes, target, abilities, 0, number));
        if (bk_case_problem(&c) || bk_case_excuse(&c, abilities)) {
            n->unusable++;
            continue;
        }
        const bk_traits traits = bk_traits_of(&c);
        const uint64_t view = bk_uses(&c, BK_USES_SRC) ? traits.src : traits.dst;
        for (int a = 0; a < BK_VIEW_TRAIT_COUNT && !traits.flaw; a++) {
            n->views[a] += (int)(view >> a & 1);
            for (int b = 0; (view >> a & 1) && b < BK_VIEW_TRAIT_COUNT; b++)
                n->pairs[a][b] += (int)(view >> b & 1);
        }
        for (int trait = 0; trait < BK_CALL_TRAIT_COUNT; trait++)
            n->calls[trait] += (int)(traits.call >> trait & 1);
        n->flaws[traits.flaw]++;
        n->cases++;
        n->small += bk_step_count(bk_main_view(&c)) <= 256;
    }
}

static void require(int count, const char *class, const char *other) {
    if (count == 0)
        fail_msg("never generated: %s, %s", class, other);
}

TEST(every_class_of_case_occurs) {
    static census n;
    for (int i = 0; i < bk_target_count; i++)
        count_target(&n, bk_targets[i], &BK_ALL_ABILITIES, CASES);
    for (int trait = 0; trait < BK_VIEW_TRAIT_COUNT; trait++)
        require(n.views[trait], bk_view_trait_texts[trait], "in a view");
    for (int trait = 0; trait < BK_CALL_TRAIT_COUNT; trait++)
        require(n.calls[trait], bk_call_trait_texts[trait], "in a call");
    for (int flaw = 0; flaw < ORACLE_FLAW_COUNT; flaw++)
        require(n.flaws[flaw], oracle_flaw_text((oracle_flaw)flaw), "as a flaw");
    assert_in_range(n.small, n.cases * 3 / 4, n.cases);
    assert_in_range(n.unusable, 0, n.cases / 100);
}

TEST(classes_occur_together_in_copies) {
    static const int classes[] = {BK_MANY_DIMS,        BK_UNIT_EXTENT,        BK_EMPTY,
                                  BK_ODD_ITEMSIZE,     BK_UNALIGNED,          BK_REORDERED,
                                  BK_NEGATIVE_STRIDE,  BK_ZERO_STRIDE,        BK_ITEMS_OVERLAP,
                                  BK_RAGGED_STRIDE,    BK_STRIDE_4G,          BK_INNER_INDIRECT,
                                  BK_SEVERAL_INDIRECT, BK_POSITIVE_SUBOFFSET, BK_SHARED_ROWS,
                                  BK_HAS_FORMAT,       BK_EXTENT_16};
    static census n;
    count_target(&n, bk_targets[bk_find_target("to_contiguous")], &BK_ALL_ABILITIES, 200000);
    require(n.views[BK_LEN_1M], "a megabyte", "in a copy");
    for (const int *a = classes; a < classes + BK_COUNT(classes); a++) {
        for (const int *b = classes; b < a; b++) {
            /* Among many dimensions an extent of 1 is no trait, and there is no room for 16. */
            if (*b != BK_MANY_DIMS || (*a != BK_UNIT_EXTENT && *a != BK_EXTENT_16))
                require(n.pairs[*a][*b], bk_view_trait_texts[*a], bk_view_trait_texts[*b]);
        }
    }
}

TEST(what_an_adapter_lacks_is_not_drawn) {
    const bk_abilities modest = {.lacks = 0x1f, .routines = UINT64_MAX, .takes_settings = true};
    for (int i = 0; i < bk_target_count; i++) {
        census n = {0};
        if (bk_target_excuse(bk_targets[i], &modest))
            continue;
        count_target(&n, bk_targets[i], &modest, 2000);
        assert_in_range(n.unusable, 0, 100);
        assert_int_equal(n.flaws[ORACLE_VALID], n.cases);
        assert_int_equal(n.views[BK_SUBOFFSETS] + n.views[BK_NEGATIVE_STRIDE] +
                             n.views[BK_UNALIGNED] + n.views[BK_NULL_STRIDES] +
                             n.views[BK_EXTENDED_FORMAT],
                         0);
    }
}

TEST(zero_bytes_give_the_simplest_case) {
    static const uint8_t zeros[64];
    bk_case simplest, c;
    bk_case_init(&simplest, BK_COPY);
    for (size_t size = 0; size <= sizeof zeros; size += sizeof zeros) {
        bk_decode(&c, bk_targets[bk_find_target("copy")], &BK_ALL_ABILITIES, zeros, size);
        assert_int_equal(bk_case_hash(&c), bk_case_hash(&simplest));
    }
}

TEST(a_case_survives_being_written_and_read) {
    for (int i = 0; i < bk_target_count; i++) {
        for (uint64_t number = 0; number < 1500; number++) {
            const bk_case c = random_case(bk_targets[i], &BK_ALL_ABILITIES, number);
            if (bk_case_problem(&c))
                continue;
            TEXT json;
            size_t size;
            FILE *out = bk_open_text(&json, &size);
            bk_write_case(out, &c);
            fclose(out);
            bk_case read;
            TEXT error = parse_case(&read, json, size);
            const bk_traits traits = bk_traits_of(&c);
            if (error || bk_case_hash(&read) != bk_case_hash(&c) ||
                !bk_traits_include(bk_traits_of(&read), traits))
                fail_msg("%s: %s", error ? error : "read differently", json);
        }
    }
}

/* Under the sanitize preset this also watches the kit itself. */
TEST(the_library_passes_a_seeded_run) {
    bk_verdict verdict;
    for (int i = 0; i < bk_target_count; i++) {
        for (uint64_t number = 0; number < 1500; number++) {
            const bk_case c = random_case(bk_targets[i], &BK_ALL_ABILITIES, number);
            if (bk_case_problem(&c))
                continue;
            bk_run(&c, bufcheck_adapter(), &verdict);
            if (verdict.outcome)
                bk_write_failure(stderr, &c, &verdict, NULL);
            assert_int_equal(verdict.outcome, BK_PASSED);
        }
    }
}

RUN_TESTS(T(every_class_of_case_occurs), T(classes_occur_together_in_copies),
          T(what_an_adapter_lacks_is_not_drawn), T(zero_bytes_give_the_simplest_case),
          T(a_case_survives_being_written_and_read), T(the_library_passes_a_seeded_run))
