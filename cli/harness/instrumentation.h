/* Code that comes to a worker ready-made may lack the sanitizers or coverage. */
#ifndef CLI_INSTRUMENTATION_H
#define CLI_INSTRUMENTATION_H

#include "harness/harness.h"

/* Sets p->is_uninstrumented and p->needs_runtime, and adds to p->caveats. `trace` is what the
 * linker's --trace printed.
 */
void inspect_instrumentation(program *p, const options *o, const char *trace);

#endif
