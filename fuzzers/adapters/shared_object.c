/* Stands in for an adapter that is already compiled, and loads it. */
#include <bufcheck/adapter.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const bc_adapter *bufcheck_adapter(void) {
    void *library = dlopen(getenv("BUFCHECK_SHARED_OBJECT"), RTLD_NOW);
    void *symbol = library ? dlsym(library, "bufcheck_adapter") : NULL;
    if (!symbol) {
        fprintf(stderr, "%s\n", dlerror());
        _Exit(EXIT_FAILURE);
    }
    const bc_adapter *(*entry)(void);
    memcpy(&entry, &symbol, sizeof entry);
    return entry();
}
