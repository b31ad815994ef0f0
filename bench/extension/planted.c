/* The copies of the fault catalogue's adapter, as a Python extension. */
#include <Python.h>

#include <bufcheck/adapter.h>

static const bc_adapter *adapter;

static PyObject *refuse(int status) {
    return PyErr_Format(PyExc_ValueError, "the routine returns %d", status);
}

/* A weaker request gets a view with no strides or no shape, where the memory allows that. */
static int borrow(PyObject *exporter, Py_buffer *view, int weaker) {
    if (PyObject_GetBuffer(exporter, view, weaker) == 0)
        return 0;
    PyErr_Clear();
    return PyObject_GetBuffer(exporter, view, PyBUF_FULL_RO);
}

static PyObject *gathered(PyObject *exporter, char order, int flags) {
    Py_buffer view;
    if (PyErr_Occurred() || borrow(exporter, &view, flags) < 0)
        return NULL;
    PyObject *items = PyBytes_FromStringAndSize(NULL, view.len);
    const int status =
        items ? adapter->to_contiguous(PyBytes_AsString(items), (bc_view *)&view, view.len, order)
              : 0;
    PyBuffer_Release(&view);
    if (status == 0)
        return items;
    Py_DECREF(items);
    return refuse(status);
}

static PyObject *gather(PyObject *Py_UNUSED(module), PyObject *exporter) {
    PyObject *c = gathered(exporter, 'C', PyBUF_FULL_RO), *f = gathered(exporter, 'F', PyBUF_ND);
    return Py_BuildValue("NNN", c, f, gathered(exporter, 'A', PyBUF_SIMPLE));
}

/* Writes bytes that count up from the order's letter, and has CPython read them back. */
static PyObject *scattered(const Py_buffer *view, char order) {
    enum { PERIOD = 251 };
    PyObject *items = PyErr_Occurred() ? NULL : PyBytes_FromStringAndSize(NULL, view->len);
    if (!items)
        return NULL;
    char *bytes = PyBytes_AsString(items);
    for (Py_ssize_t i = 0; i < view->len; i++)
        bytes[i] = (char)((order + i) % PERIOD);
    const int status = adapter->from_contiguous((const bc_view *)view, bytes, view->len, order);
    if (status == 0 &&
        (view->len == 0 || PyBuffer_ToContiguous(bytes, view, view->len, order) == 0))
        return items;
    Py_DECREF(items);
    return refuse(status);
}

static PyObject *scatter(PyObject *Py_UNUSED(module), PyObject *exporter) {
    Py_buffer view;
    if (PyObject_GetBuffer(exporter, &view, PyBUF_FULL_RO) < 0)
        return NULL;
    PyObject *c = scattered(&view, 'C'), *f = scattered(&view, 'F');
    PyBuffer_Release(&view);
    return Py_BuildValue("NN", c, f);
}

static PyObject *copy(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *to, *from;
    Py_buffer dst, src;
    if (!PyArg_ParseTuple(arguments, "OO", &to, &from) ||
        PyObject_GetBuffer(to, &dst, PyBUF_FULL_RO) < 0)
        return NULL;
    if (PyObject_GetBuffer(from, &src, PyBUF_FULL_RO) < 0) {
        PyBuffer_Release(&dst);
        return NULL;
    }
    const int status = adapter->copy((bc_view *)&dst, (bc_view *)&src);
    PyBuffer_Release(&src);
    PyBuffer_Release(&dst);
    return status ? refuse(status) : Py_NewRef(Py_None);
}

PyMODINIT_FUNC PyInit_planted(void);

PyMODINIT_FUNC PyInit_planted(void) {
    static PyMethodDef functions[] = {{"gather", gather, METH_O, NULL},
                                      {"scatter", scatter, METH_O, NULL},
                                      {"copy", copy, METH_VARARGS, NULL},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "planted",
                                     .m_methods = functions};
    adapter = bufcheck_adapter();
    return PyModuleDef_Init(&definition);
}
