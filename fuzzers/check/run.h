#ifndef BK_RUN_H
#define BK_RUN_H

#include "case/operation.h"
#include "check/verdict.h"

/* Copies an adapter of this or an earlier ABI into `adapter`, with the fields that it was built
 * without set to NULL. Returns false, and the reason in `error`, if it cannot be used. */
bool bk_accept_adapter(bc_adapter *adapter, const bc_adapter *given, char *error, size_t size);

/* Of an accepted adapter. Its kernels become targets. */
bk_abilities bk_abilities_of(const bc_adapter *adapter);

/* For a kernel's case that has no excuse. */
const bc_kernel *bk_kernel_of(const bc_adapter *adapter, const bk_case *c);

/* What the `takes` of the routine's limits says of the scene's views. */
bool bk_takes_views(const struct bk_scene *scene, const bc_adapter *adapter);

/* The seconds after which the case counts as hung: ample for slow code under sanitizers. */
#define BK_LEAST_PATIENCE 2.0
double bk_patience(const bk_case *c);

/* Sets a counter that rises after each earlier call, so that many slow ones are taken for no hang.
 */
void bk_count_earlier_calls_in(_Atomic uint64_t *counter);

/* Runs a case that has no problem and no excuse, in this process. Of its earlier calls, only a
 * crash counts. */
void bk_run(const bk_case *c, const bc_adapter *adapter, bk_verdict *verdict);

/* As bk_run, and asks LeakSanitizer if the case allocates more than it frees every time. After a
 * BK_LEAK the process can judge no more leaks. */
void bk_run_watching_leaks(const bk_case *c, const bc_adapter *adapter, bk_verdict *verdict);

#endif
