#include "check/run.h"

#include <string.h>

enum {
    SIZE_BITS = 0xffff,
    KNOWN_LACKS = BC_LACKS_SUBOFFSETS | BC_LACKS_NEGATIVE_STRIDES | BC_LACKS_UNALIGNED |
                  BC_LACKS_NULL_STRIDES | BC_LACKS_EXTENDED_FORMATS,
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
    if ((adapter->lacks & ~(unsigned)KNOWN_LACKS) ||
        (adapter->promises & ~(unsigned)KNOWN_PROMISES)) {
        snprintf(error, size, "its .lacks (0x%x) or .promises (0x%x) has an unknown bit",
                 adapter->lacks, adapter->promises);
        return false;
    }
    if (!adapter->name)
        adapter->name = "unnamed";
    return true;
}

bk_abilities bk_abilities_of(const bc_adapter *adapter) {
    bk_abilities abilities = {adapter->lacks, adapter->promises, 0};
    const size_t first = offsetof(bc_adapter, get_pointer);
    for (size_t at = first; at < sizeof *adapter; at += sizeof(void *)) {
        void (*routine)(void);
        memcpy(&routine, (const char *)adapter + at, sizeof routine);
        abilities.routines |= routine ? BK_BIT((at - first) / sizeof(void *)) : 0;
    }
    return abilities;
}
