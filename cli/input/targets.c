#include "input/targets.h"

#include "case/limits.h"
#include "targets/target.h"

static _Noreturn void refuse_target(const char *name) {
    note("unknown target '%s'; the targets are:", name);
    for (int i = 0; i < bk_target_count; i++) {
        if (!bk_targets[i]->is_undeclared)
            fprintf(stderr, "  %s\n", bk_targets[i]->name);
    }
    exit(EXIT_TROUBLE);
}

uint64_t target_named(const char *name) {
    int target = bk_find_target(name);
    if (target < 0 && !bk_kernel_name_problem(name) && !bk_is_reserved_name(name))
        target = bk_list_kernel(name, false);
    if (target < 0)
        refuse_target(name);
    return BK_BIT(target);
}

void check_targets(void) {
    for (int i = 0; i < bk_target_count; i++) {
        if (bk_targets[i]->is_undeclared)
            refuse_target(bk_targets[i]->name);
    }
}
