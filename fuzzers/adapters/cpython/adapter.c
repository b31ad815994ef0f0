/* CPython's own routines, in an embedded interpreter. flags.py gives the flags that build this. */
#include "memoryview.h"

#include <bufcheck/adapter.h>

#ifndef BK_PYTHON
#define BK_PYTHON "python3"
#endif

// NOLINTBEGIN(bugprone-reserved-identifier)
__attribute__((weak)) void __lsan_disable(void);
__attribute__((weak)) void __lsan_enable(void);
// NOLINTEND(bugprone-reserved-identifier)

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    return PyBuffer_GetPointer((Py_buffer *)view, (Py_ssize_t *)indices);
}

static int is_contiguous(const bc_view *view, char order) {
    return PyBuffer_IsContiguous((Py_buffer *)view, order);
}

static int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order) {
    return status_of(PyBuffer_ToContiguous(out, (Py_buffer *)src, len, order));
}

static int from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    return status_of(PyBuffer_FromContiguous((Py_buffer *)dst, (void *)in, len, order));
}

static int copy(const bc_view *dst, const bc_view *src) {
    PyObject *to = new_lender(dst), *from = new_lender(src);
    const int result = PyObject_CopyData(to, from);
    Py_DECREF(to);
    Py_DECREF(from);
    return status_of(result);
}

static int fill_contiguous_strides(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides,
                                   ptrdiff_t itemsize, char order) {
    PyBuffer_FillContiguousStrides(ndim, (Py_ssize_t *)shape, strides, (int)itemsize, order);
    return 0;
}

#if PY_VERSION_HEX >= 0x03090000
static ptrdiff_t size_from_format(const char *format) {
    const ptrdiff_t size = PyBuffer_SizeFromFormat(format);
    PyErr_Clear();
    return size;
}
#endif

static void require(PyStatus status) {
    if (PyStatus_Exception(status))
        Py_ExitStatusException(status);
}

static void start_interpreter(void) {
    /* With plain malloc the sanitizers see each of CPython's blocks. */
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.allocator = PYMEM_ALLOCATOR_MALLOC;
    require(Py_PreInitialize(&early));
    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.site_import = 0;
    config.write_bytecode = 0;
    require(PyConfig_SetBytesString(&config, &config.program_name, BK_PYTHON));
    require(Py_InitializeFromConfig(&config));
    PyConfig_Clear(&config);
    if (PyType_Ready(&lender_type) != 0 || !PyImport_ImportModule("struct")) {
        PyErr_Print();
        _Exit(EXIT_FAILURE);
    }
}

/* Before the worker forks, so that a fresh process costs no start of the interpreter. What that
 * keeps for good is no leak of a routine's. */
__attribute__((constructor)) static void start_once(void) {
    if (__lsan_disable)
        __lsan_disable();
    start_interpreter();
    if (__lsan_enable)
        __lsan_enable();
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "cpython " PY_VERSION,
        .lacks = BC_LACKS_EXTENDED_FORMATS,
        .get_pointer = get_pointer,
        .is_contiguous = is_contiguous,
        .to_contiguous = to_contiguous,
        .from_contiguous = from_contiguous,
        .copy = copy,
        .fill_contiguous_strides = fill_contiguous_strides,
#if PY_VERSION_HEX >= 0x03090000
        .size_from_format = size_from_format,
#endif
        .answer_request = answer_request,
        .fill_info = fill_info,
        .slice = slice,
        .cast = cast,
        .to_readonly = to_readonly,
        .get_contiguous = get_contiguous,
        .release = release,
        .assign_slice = assign_slice,
        .new_bytes = new_bytes,
        .slice_object = slice_object,
        .resize_bytes = resize_bytes,
        .get_buffer = get_buffer,
        .release_buffer = release,
        .free_object = free_object,
        .equal = equal,
    };
    return &adapter;
}
