/* An exporter whose get_buffer is a Python function of (view's address, flags). That returns a
 * status and the exception to set, or None. Its release is one of the view's address, where the
 * class has one. The tests write their faults in them. */
#include <Python.h>

static int get_buffer(PyObject *self, Py_buffer *view, int flags) {
    PyObject *reply = PyObject_CallMethod(self, "script", "Ni", PyLong_FromVoidPtr(view), flags);
    PyObject *error;
    int status = -1;
    if (reply && PyArg_ParseTuple(reply, "iO", &status, &error) && error != Py_None)
        PyErr_SetObject((PyObject *)Py_TYPE(error), error);
    Py_XDECREF(reply);
    return status;
}

static void release_buffer(PyObject *self, Py_buffer *view) {
    if (!PyObject_HasAttrString(self, "on_release"))
        return;
    Py_XDECREF(PyObject_CallMethod(self, "on_release", "N", PyLong_FromVoidPtr(view)));
}

PyMODINIT_FUNC PyInit_scripted(void);

PyMODINIT_FUNC PyInit_scripted(void) {
    static PyType_Slot slots[] = {{Py_bf_getbuffer, __extension__(void *) get_buffer},
                                  {Py_bf_releasebuffer, __extension__(void *) release_buffer},
                                  {0}};
    static PyType_Spec spec = {"scripted.Exporter", sizeof(PyObject), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "scripted", .m_size = -1};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddObject(module, "Exporter", PyType_FromSpec(&spec)) < 0)
        Py_CLEAR(module);
    return module;
}
