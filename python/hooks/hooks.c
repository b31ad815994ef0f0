/* Preloaded ahead of the sanitizer's runtime, so that the kit's mutator hears an extension's
 * comparisons. It is apart from the module because every child process loads it, Python or not. */
#include "hooks.h"

#include <dlfcn.h>

static comparison_hooks hooks;

/* A tail call, so that the listener sees the extension's address. */
// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define FORWARD(name, First, Second)                                                               \
    void __sanitizer_cov_trace_##name(First, Second);                                              \
    void __sanitizer_cov_trace_##name(First first, Second second) {                                \
        if (hooks.on_##name)                                                                       \
            hooks.on_##name(first, second);                                                        \
    }
COMPARISONS(FORWARD)

#define NEXT(name, First, Second)                                                                  \
    .on_##name = (void (*)(First, Second))dlsym(RTLD_NEXT, "__sanitizer_cov_trace_" #name),
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

hook_exchange bufcheck_exchange_hooks;

void bufcheck_exchange_hooks(const comparison_hooks *listener, comparison_hooks *engine) {
    *engine = (comparison_hooks){COMPARISONS(NEXT)};
    hooks = *listener;
}
