#include "native.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#ifdef Py_GIL_DISABLED
static pthread_mutex_t books = PTHREAD_MUTEX_INITIALIZER;

void lock_books(void) {
    pthread_mutex_lock(&books);
}

void unlock_books(void) {
    pthread_mutex_unlock(&books);
}
#else
void lock_books(void) {}
void unlock_books(void) {}
#endif

int run_from_bytes(PyObject *bytes, void *result) {
    byte_run *run = result;
    return PyBytes_AsStringAndSize(bytes, &run->start, &run->size) == 0;
}

bool read_numbers(PyObject *tuple, int64_t *values, int count) {
    for (int i = 0; i < count && !PyErr_Occurred(); i++) {
        PyObject *number = PyTuple_GetItem(tuple, i);
        values[i] = number ? PyLong_AsLongLong(number) : 0;
    }
    return !PyErr_Occurred();
}

PyObject *tuple_of_numbers(const int64_t *values, int count) {
    PyObject *tuple = PyTuple_New(count);
    for (int i = 0; tuple && i < count; i++) {
        PyObject *number = PyLong_FromLongLong(values[i]);
        if (!number || PyTuple_SetItem(tuple, i, number) < 0)
            Py_CLEAR(tuple);
    }
    return tuple;
}

void free_instance(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF((PyObject *)type);
}

static PyObject *is_exporter(PyObject *Py_UNUSED(module), PyObject *object) {
    return PyBool_FromLong(PyObject_CheckBuffer(object));
}

/* os.fork warns if there are other threads, and silencing that is itself unsafe among threads. */
static PyObject *fork_child(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    PyOS_BeforeFork();
    const pid_t pid = fork();
    const int error = errno;
    if (pid == 0) {
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
        PyOS_AfterFork_Child();
    } else {
        PyOS_AfterFork_Parent();
    }
    errno = error;
    return pid < 0 ? PyErr_SetFromErrno(PyExc_OSError) : PyLong_FromLong(pid);
}

static int add_type(PyObject *module, PyType_Spec *spec) {
    PyObject *type = PyType_FromSpec(spec);
    const int status = type ? PyModule_AddType(module, (PyTypeObject *)type) : -1;
    Py_XDECREF(type);
    return status;
}

static int fill_module(PyObject *module) {
    PyMethodDef *const tables[] = {case_functions,   search_functions, input_functions,
                                   format_functions, repeat_functions, heap_functions,
                                   trap_functions,   dlpack_functions};
    for (size_t i = 0; i < BK_COUNT(tables); i++) {
        if (PyModule_AddFunctions(module, tables[i]) < 0)
            return -1;
    }
    const bool failed = add_type(module, &memory_spec) || add_type(module, &exporter_spec) ||
                        add_type(module, &answer_spec);
    return failed ? -1 : 0;
}

PyMODINIT_FUNC PyInit__native(void); // NOLINT(bugprone-reserved-identifier)

PyMODINIT_FUNC PyInit__native(void) {
    static PyMethodDef functions[] = {
        {"is_exporter", is_exporter, METH_O, NULL}, {"fork", fork_child, METH_NOARGS, NULL}, {0}};
    static PyModuleDef_Slot slots[] = {
        {Py_mod_exec, fill_module},
#ifdef Py_GIL_DISABLED
        /* Importing the module would otherwise bring the GIL back, and hide an owner's races. */
        {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
        {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "bufcheck._native",
                                     .m_methods = functions, .m_slots = slots};
    return PyModuleDef_Init(&definition);
}
