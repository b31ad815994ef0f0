/* Prints "TARGET DICTIONARY LONGEST_INPUT SEEDS" for each target that the linked adapter gets. */
#include "check/run.h"
#include "targets/target.h"

int main(void) {
    bc_adapter adapter;
    char error[256];
    if (!bk_accept_adapter(&adapter, bufcheck_adapter(), error, sizeof error)) {
        fprintf(stderr, "cannot use the adapter: %s\n", error);
        return 2;
    }
    const bk_abilities abilities = bk_abilities_of(&adapter);
    for (int i = 0; i < bk_target_count; i++) {
        const bk_target *target = bk_targets[i];
        if (bk_target_excuse(target, &abilities))
            continue;
        printf("%s %s %d ", target->name, target->reads_formats ? "formats" : "views",
               BK_MAX_INPUT);
        if (bk_is_kernel_target(target))
            puts("kernels");
        else
            printf("seeds/%s\n", target->name);
    }
    return 0;
}
