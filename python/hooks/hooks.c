/* Preloaded ahead of the sanitizer's runtime, so that the kit's mutator is used and hears an
 * extension's comparisons. It is apart from the module because every child process loads it, Python
 * or not. */
#include "hooks.h"

#include <dlfcn.h>
#include <stddef.h>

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

/* A preloaded libFuzzer looks for a mutator as the process starts, long before Atheris has one. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    typedef size_t mutator(uint8_t *, size_t, size_t, unsigned);
    typedef size_t plain_mutator(uint8_t *, size_t, size_t);
    static mutator *custom;
    if (custom || (custom = (mutator *)dlsym(RTLD_NEXT, "LLVMFuzzerCustomMutator")))
        return custom(data, size, room, seed);
    plain_mutator *plain = (plain_mutator *)dlsym(RTLD_DEFAULT, "LLVMFuzzerMutate");
    return plain ? plain(data, size, room) : size;
}
