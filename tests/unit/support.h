/* What the unit tests share. */
#ifndef TEST_SUPPORT_H
#define TEST_SUPPORT_H

#include "check/run.h"
#include "input/input.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define RUN_TESTS(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }
#define T(name) cmocka_unit_test(name)

#define DIMS(...) ((ptrdiff_t[]){__VA_ARGS__})

/* A writable view whose len fits its shape. */
bc_view view_of(void *buf, ptrdiff_t itemsize, int ndim, ptrdiff_t *shape, ptrdiff_t *strides);

/* The case that a seeded run gives its `number`th turn. */
bk_case random_case(const bk_target *target, const bk_abilities *abilities, uint64_t number);

/* Makes one allocation fail, after this many have succeeded. -1 calls that off. */
void fail_allocation_after(long successes);
long count_allocations(void);

#endif
