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
    assert_int_equal(count_unrun_kernels(), 0);
}

TEST(random_layouts_are_right_under_every_variant) {
    watch_kernels();
    assert_true(sweep_layouts(12000));
    assert_int_equal(count_unrun_kernels(), 0);
}

RUN_TESTS(T(the_committed_cases_run_every_kernel), T(random_layouts_are_right_under_every_variant))
