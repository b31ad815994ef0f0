#include "input/targets.h"

#include "targets/target.h"

uint64_t target_named(const char *name) {
    const int target = bk_find_target(name);
    if (target >= 0)
        return BK_BIT(target);
    note("unknown target '%s'; the targets are:", name);
    for (int i = 0; i < bk_target_count; i++)
        fprintf(stderr, "  %s\n", bk_targets[i]->name);
    exit(EXIT_TROUBLE);
}
