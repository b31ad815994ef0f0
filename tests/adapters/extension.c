/* A Python extension with one mistake in each function, for the tests of fuzzing. */
#include <Python.h>

static volatile int sink;

/* Wrong only for one extent and one stride, which chance does not give. */
static void misread_one_layout(const Py_buffer *view) {
    if (view->ndim == 1 && view->shape[0] == 77 && view->strides[0] == 1234)
        sink = ((unsigned char *)view->buf)[-1];
}

static void overflow_when_reversed(const Py_buffer *view) {
    if (view->ndim == 1 && view->strides[0] < 0 && view->shape[0] > 1)
        sink = INT_MAX - 1 + (int)Py_MIN(view->shape[0], 9);
}

static void overrun_scratch_when_readonly(const Py_buffer *view) {
    char *volatile scratch = PyMem_Malloc(3);
    if (view->readonly && view->ndim == 2)
        scratch[3] = 0;
    PyMem_Free(scratch);
}

static void read_one_more(const Py_buffer *view) {
    if (view->ndim == 1 && !view->suboffsets && view->len > 0)
        sink =
            ((unsigned char *)view->buf)[view->strides[0] * (view->shape[0] - 1) + view->itemsize];
}

static void two_mistakes(const Py_buffer *view) {
    overflow_when_reversed(view);
    overrun_scratch_when_readonly(view);
}

static PyObject *look(PyObject *exporter, void (*misdeed)(const Py_buffer *)) {
    Py_buffer view;
    if (PyObject_GetBuffer(exporter, &view, PyBUF_STRIDED_RO) < 0)
        return NULL;
    misdeed(&view);
    PyBuffer_Release(&view);
    return PyBytes_FromObject(exporter);
}

static PyObject *rare(PyObject *Py_UNUSED(module), PyObject *exporter) {
    return look(exporter, misread_one_layout);
}

static PyObject *twice(PyObject *Py_UNUSED(module), PyObject *exporter) {
    return look(exporter, two_mistakes);
}

static PyObject *greedy(PyObject *Py_UNUSED(module), PyObject *exporter) {
    return look(exporter, read_one_more);
}

static void assume_alignment(const Py_buffer *view) {
    if (view->len >= 5 && PyBuffer_IsContiguous(view, 'C'))
        sink = *(const int *)view->buf;
}

static PyObject *wordy(PyObject *Py_UNUSED(module), PyObject *exporter) {
    return look(exporter, assume_alignment);
}

PyMODINIT_FUNC PyInit_extension(void);

PyMODINIT_FUNC PyInit_extension(void) {
    static PyMethodDef functions[] = {{"rare", rare, METH_O, NULL},
                                      {"twice", twice, METH_O, NULL},
                                      {"greedy", greedy, METH_O, NULL},
                                      {"wordy", wordy, METH_O, NULL},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "extension",
                                     .m_methods = functions};
    return PyModuleDef_Init(&definition);
}
