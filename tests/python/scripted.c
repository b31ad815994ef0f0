/* An exporter whose get_buffer is a Python function of (view's address, flags). That returns a
 * status and the exception to set, or None. The tests write their faults in it. */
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

PyMODINIT_FUNC PyInit_scripted(void);

PyMODINIT_FUNC PyInit_scripted(void) {
    static PyType_Slot slots[] = {{Py_bf_getbuffer, __extension__(void *) get_buffer}, {0}};
    static PyType_Spec spec = {"scripted.Exporter", sizeof(PyObject), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "scripted", .m_size = -1};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddObject(module, "Exporter", PyType_FromSpec(&spec)) < 0)
        Py_CLEAR(module);
    return module;
}
