/* Makes one request many times over, to see what it leaves behind. */
#include "native.h"

/* Spare references keep an object alive while an exporter drops some that it does not own. The
 * calls, unlike the macros, know about the immortal objects of later Pythons. */
typedef struct guard {
    PyObject *object;
    Py_ssize_t spares, count;
} guard;

static guard open_guard(PyObject *object, Py_ssize_t spares) {
    for (Py_ssize_t i = 0; object && i < spares; i++)
        Py_IncRef(object);
    return (guard){object, spares, object ? Py_REFCNT(object) : 0};
}

/* Returns how the count has changed, and makes good any loss. */
static Py_ssize_t close_guard(guard g) {
    const Py_ssize_t change = g.object ? Py_REFCNT(g.object) - g.count : 0;
    for (Py_ssize_t i = change < 0 ? -change : 0; g.object && i < g.spares; i++)
        Py_DecRef(g.object);
    return change;
}

static void get_and_release(PyObject *object, int flags, Py_ssize_t times, bool releases_copy) {
    for (Py_ssize_t i = 0; i < times; i++) {
        Py_buffer view = {0};
        const bool granted = PyObject_GetBuffer(object, &view, flags) >= 0;
        PyErr_Clear();
        Py_buffer copy = view;
        if (granted)
            PyBuffer_Release(releases_copy ? &copy : &view);
        PyErr_Clear();
    }
}

static PyObject *repeat(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { SPARES_PER_REQUEST = 4 };
    PyObject *object;
    int flags, releases_copy;
    Py_ssize_t times;
    if (!PyArg_ParseTuple(arguments, "Oinp", &object, &flags, &times, &releases_copy))
        return NULL;
    const Py_ssize_t spares = SPARES_PER_REQUEST * (times + 1);
    const guard own = open_guard(object, spares);
    /* An exporter may redirect to another object, whose count is then the one that moves. */
    Py_buffer view = {0};
    const bool granted = PyObject_GetBuffer(object, &view, flags) >= 0;
    PyErr_Clear();
    guard other = open_guard(granted && view.obj != object ? view.obj : NULL, spares);
    if (granted)
        PyBuffer_Release(&view);
    PyErr_Clear();
    other.count = other.object ? Py_REFCNT(other.object) : 0;

    get_and_release(object, flags, times, releases_copy);
    /* A refusal's traceback may hold the exporter in a cycle. */
    if (Py_REFCNT(object) > own.count)
        PyGC_Collect();
    /* The first release has cost it as much as each of the rest. */
    if (other.object && Py_REFCNT(other.object) < other.count)
        other.count += (other.count - Py_REFCNT(other.object)) / (Py_ssize_t)bk_max(times, 1);
    const Py_ssize_t other_change = close_guard(other), own_change = close_guard(own);
    return PyLong_FromSsize_t(own_change ? own_change : other_change);
}

static PyObject *add_references(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *object;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "On", &object, &count))
        return NULL;
    open_guard(object, count);
    return none();
}

PyMethodDef repeat_functions[] = {{"repeat", repeat, METH_VARARGS, NULL},
                                  {"add_references", add_references, METH_VARARGS, NULL},
                                  {0}};
