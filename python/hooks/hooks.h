/* The calls by which instrumented code reports its comparisons. */
#ifndef BUFCHECK_HOOKS_H
#define BUFCHECK_HOOKS_H

#include <stdint.h>

#define COMPARISONS(X)                                                                             \
    X(cmp1, uint8_t, uint8_t)                                                                      \
    X(cmp2, uint16_t, uint16_t)                                                                    \
    X(cmp4, uint32_t, uint32_t)                                                                    \
    X(cmp8, uint64_t, uint64_t)                                                                    \
    X(const_cmp1, uint8_t, uint8_t)                                                                \
    X(const_cmp2, uint16_t, uint16_t)                                                              \
    X(const_cmp4, uint32_t, uint32_t)                                                              \
    X(const_cmp8, uint64_t, uint64_t)                                                              \
    X(switch, uint64_t, uint64_t *)

#define HOOK_FIELD(name, First, Second) void (*on_##name)(First, Second);

typedef struct comparison_hooks {
    COMPARISONS(HOOK_FIELD)
} comparison_hooks;

/* Sends comparisons to `listener` from now on, and gives the engine's own hooks in return. */
typedef void hook_exchange(const comparison_hooks *listener, comparison_hooks *engine);

#endif
