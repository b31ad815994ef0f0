# Slices of Cython's typed memoryviews. docs/adapters.md has the commands.
from cpython.memoryview cimport PyMemoryView_FromBuffer

cdef extern from *:
    """
    #include <bufcheck/adapter.h>
    PyMODINIT_FUNC PyInit_slices(void);
    int take(Py_buffer *, Py_buffer *, int, Py_ssize_t, Py_ssize_t, Py_ssize_t);
    const bc_adapter *bufcheck_adapter(void) {
        static const char *const formats[] = {"d", NULL};
        static const bc_limits limits = {.min_ndim = 1, .max_ndim = 1, .formats = formats};
        static const bc_adapter adapter = {BC_ADAPTER_ABI, "cython", .limits = &limits,
            .lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NULL_STRIDES, .slice = (void *)take};
        PyImport_AppendInittab("slices", PyInit_slices);
        Py_InitializeEx(0);
        return PyImport_ImportModule("slices") ? &adapter : NULL;
    }
    """

cdef const double[:] part
cdef public int take(Py_buffer *view, Py_buffer *base, int dim, Py_ssize_t start,
                     Py_ssize_t stop, Py_ssize_t step) except -1:
    global part
    cdef const double[:] whole = PyMemoryView_FromBuffer(base)
    part = whole[start:stop:step]
    view[0] = base[0]
    view.buf, view.shape, view.strides = part._data, part.shape, part.strides
    view.len = part.shape[0] * base.itemsize
