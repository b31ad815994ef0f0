#include "copy_sweep.h"
#include "support.h"

#include <glob.h>

static void run_case(const bk_case *c, const char *name) {
    bk_verdict verdict = {0};
    bk_run(c, bufcheck_adapter(), &verdict);
    if (verdict.outcome) {
        bk_write_case(stderr, c);
        fail_msg("%s differs from the oracle", name);
    }
}

TEST(the_committed_cases_run_every_kernel) {
    const bk_abilities abilities = bk_abilities_of(bufcheck_adapter());
    glob_t files;
    assert_int_equal(glob(PROJECT_ROOT "/corpus/regressions/kernel-*.json", 0, NULL, &files), 0);
    watch_kernels();
    for (size_t i = 0; i < files.gl_pathc; i++) {
        input in;
        assert_null(read_input(&in, files.gl_pathv[i], 0, &abilities));
        run_case(in.cases, files.gl_pathv[i]);
        free(in.cases);
    }
    globfree(&files);
    assert_int_equal(count_unrun_kernels(stderr), 0);
}

TEST(the_generator_reaches_every_kernel) {
    static const char *const targets[] = {"to_contiguous", "from_contiguous", "copy"};
    const bk_abilities abilities = bk_abilities_of(bufcheck_adapter());
    watch_kernels();
    for (uint64_t number = 0; number < 1000000 && count_unrun_kernels(NULL) > 0; number++) {
        const bk_target *target = bk_targets[bk_find_target(targets[number % BK_COUNT(targets)])];
        const bk_case c = random_case(target, &abilities, number);
        /* The rare kernels need a few vectors' worth of bytes, and no more. */
        if (bk_main_view(&c)->len >= 32 && bk_main_view(&c)->len <= 8192)
            run_case(&c, "a generated case");
    }
    assert_int_equal(count_unrun_kernels(stderr), 0);
}

TEST(random_layouts_are_right_under_every_variant) {
    watch_kernels();
    assert_true(sweep_layouts(12000));
    assert_int_equal(count_unrun_kernels(stderr), 0);
}

RUN_TESTS(T(the_generator_reaches_every_kernel), T(the_committed_cases_run_every_kernel),
          T(random_layouts_are_right_under_every_variant))
