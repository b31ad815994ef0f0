/* What the allocators have handed out, and what they have got back. */
#include "native.h"

#include <dlfcn.h>
#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

/* By name, because only a sanitizer's runtime has the one, and glibc 2.33 or later the other. */
static PyObject *heap_bytes(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    typedef struct heap {
        size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks,
            keepcost;
    } heap;
    size_t (*sanitized)(void) =
        (size_t(*)(void))dlsym(RTLD_DEFAULT, "__sanitizer_get_current_allocated_bytes");
    /* A sanitizer that leaves malloc alone says 0 or 1. */
    if (sanitized && sanitized() > 1)
        return PyLong_FromSize_t(sanitized());
    heap (*measure)(void) = (heap(*)(void))dlsym(RTLD_DEFAULT, "mallinfo2");
    const heap now = measure ? measure() : (heap){0};
    return PyLong_FromSize_t(now.uordblks + now.hblkhd);
}

static bool is_unmapped(char *start, size_t size) {
    const size_t lead = (uintptr_t)start % (size_t)sysconf(_SC_PAGESIZE);
    return msync(start - lead, lead + size, MS_ASYNC) != 0 && errno == ENOMEM;
}

static bool is_poisoned(char *start, size_t size) {
    void *(*first_poisoned)(void *, size_t) =
        (void *(*)(void *, size_t))dlsym(RTLD_DEFAULT, "__asan_region_is_poisoned");
    return first_poisoned && first_poisoned(start, size);
}

/* An allocator hands a freed block out again soon, but only for a request of about its size. That
 * size may be anything above the view's, so each small one is asked for, and then the view's. */
static bool is_handed_out(uintptr_t start, size_t size, void *(*take)(size_t),
                          void (*give_back)(void *)) {
    enum { STEP = 16, SMALL = 1056, OF_EACH_SIZE = 8, MOST_BLOCKS = 2048, MOST_BYTES = 1 << 26 };
    void *blocks[MOST_BLOCKS];
    size_t count = 0, total = 0;
    bool is_found = false;
    for (; count < MOST_BLOCKS && total < MOST_BYTES && !is_found; count++) {
        const size_t next = size + count / OF_EACH_SIZE * STEP, wanted = next < SMALL ? next : size;
        blocks[count] = take(wanted);
        const uintptr_t block = (uintptr_t)blocks[count];
        is_found = block && block < start + size && start < block + wanted;
        total += wanted;
    }
    while (count > 0)
        give_back(blocks[--count]);
    return is_found;
}

static PyObject *is_freed(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *address;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(arguments, "On", &address, &length))
        return NULL;
    char *start = PyLong_AsVoidPtr(address);
    if (PyErr_Occurred())
        return NULL;
    const size_t size = (size_t)bk_max(length, 0);
    return PyBool_FromLong(size > 0 &&
                           (is_unmapped(start, size) || is_poisoned(start, size) ||
                            is_handed_out((uintptr_t)start, size, PyMem_Malloc, PyMem_Free) ||
                            is_handed_out((uintptr_t)start, size, malloc, free)));
}

PyMethodDef heap_functions[] = {
    {"heap_bytes", heap_bytes, METH_NOARGS, NULL}, {"is_freed", is_freed, METH_VARARGS, NULL}, {0}};
