#include "check/run.h"

#include "check/declaration.h"
#include "scene/scene.h"

#include <string.h>

_Static_assert(sizeof(bc_limits) == offsetof(bc_limits, takes) + sizeof(void *) &&
                   sizeof(bc_kernel) == offsetof(bc_kernel, limits) + sizeof(void *),
               "when these grow, grow bc_adapter too, and widen an older adapter's copies here");

/* Too large for a stack. */
static bk_declaration declared;

enum {
    SIZE_BITS = 0xffff,
    KNOWN_PROMISES = BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP | BC_PROMISES_FORMAT_RULES
};

static bool is_known_abi(unsigned abi) {
    const size_t size = abi & SIZE_BITS, oldest = offsetof(bc_adapter, validate);
    return (abi ^ BC_ADAPTER_ABI) <= SIZE_BITS && size >= oldest && size <= sizeof(bc_adapter) &&
           size % sizeof(void *) == 0;
}

bool bk_accept_adapter(bc_adapter *adapter, const bc_adapter *given, char *error, size_t size) {
    if (!given) {
        snprintf(error, size, "its bufcheck_adapter() returned NULL");
        return false;
    }
    if (!is_known_abi(given->abi)) {
        snprintf(error, size,
                 "it has ABI 0x%x, which this bufcheck (ABI 0x%x) does not know; set .abi = "
                 "BC_ADAPTER_ABI and build it with this bufcheck's headers",
                 given->abi, BC_ADAPTER_ABI);
        return false;
    }
    *adapter = (bc_adapter){0};
    memcpy(adapter, given, given->abi & SIZE_BITS);
    /* Ignoring an unknown lack would give the implementation input that it does not take. */
    if ((adapter->lacks & ~BK_KNOWN_LACKS) || (adapter->promises & ~(unsigned)KNOWN_PROMISES)) {
        snprintf(error, size, "its .lacks (0x%x) or .promises (0x%x) has an unknown bit",
                 adapter->lacks, adapter->promises);
        return false;
    }
    if (!adapter->name)
        adapter->name = "unnamed";
    return bk_read_declaration(&declared, adapter, error, size);
}

bk_abilities bk_abilities_of(const bc_adapter *adapter) {
    bk_read_declaration(&declared, adapter, NULL, 0);
    bk_abilities abilities = {.lacks = adapter->lacks,
                              .promises = adapter->promises,
                              .declared = bk_keep_declaration(&declared),
                              .takes_settings = true};
    const size_t first = offsetof(bc_adapter, get_pointer);
    for (size_t at = first; at < sizeof *adapter; at += sizeof(void *)) {
        void (*routine)(void);
        memcpy(&routine, (const char *)adapter + at, sizeof routine);
        abilities.routines |= routine ? BK_BIT((at - first) / sizeof(void *)) : 0;
    }
    return abilities;
}

const bc_kernel *bk_kernel_of(const bc_adapter *adapter, const bk_case *c) {
    for (const bc_kernel *kernel = adapter->kernels; kernel && kernel->name; kernel++) {
        if (strcmp(kernel->name, c->kernel.name) == 0)
            return kernel;
    }
    bk_internal_error("the adapter has no kernel %s", c->kernel.name);
}

bool bk_takes_views(const bk_scene *scene, const bc_adapter *adapter) {
    const bk_case *c = scene->c;
    const bc_limits *own = bk_is_kernel(c) ? bk_kernel_of(adapter, c)->limits : NULL;
    const bc_limits *limits = own ? own : adapter->limits;
    if (!limits || !limits->takes || c->op == BK_FILL_INFO)
        return true;
    for (const bk_side *side = scene->sides; side < scene->sides + BK_MAX_VIEWS; side++) {
        if (side->name && !oracle_view_flaw(&side->model) && !limits->takes(side->view))
            return false;
    }
    return true;
}
