/* An adapter as it was compiled against the first ABI, with that header's declarations written out.
 * It must load for ever. Its size_from_format is wrong on purpose, to show that it is called. */
#include <stddef.h>

typedef struct first_adapter {
    unsigned abi;
    const char *name;
    unsigned lacks, promises;
    void (*unused[6])(void);
    ptrdiff_t (*size_from_format)(const char *format);
} first_adapter;

const first_adapter *bufcheck_adapter(void);

static ptrdiff_t always_two(const char *format) {
    (void)format;
    return 2;
}

const first_adapter *bufcheck_adapter(void) {
    /* What follows the struct in memory is no part of it. */
    static const struct {
        first_adapter adapter;
        const char *neighbours[2];
    } memory = {{0xBC010000U | sizeof(first_adapter), "first", 0x10, 0, {0}, always_two},
                {"not a", "routine"}};
    return &memory.adapter;
}
