/* HeldAnswer: one request made of someone else's exporter, with the fields exactly as it left them.
 */
#include "native.h"

#include <bufcheck/buffer.h>

/* Fills the view before the request, to show which fields the exporter leaves alone. */
enum { UNSET_BYTE = 0xa5 };

typedef struct answer {
    PyObject base;
    Py_buffer view;
    bool granted, held;
    PyObject *error;
} answer;

static bool is_unset(const void *field, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (((const unsigned char *)field)[i] != UNSET_BYTE)
            return false;
    }
    return true;
}

#define IS_UNSET(view, field) is_unset(&(view)->field, sizeof((view)->field))

static PyObject *take_exception(void) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    return value ? value : none();
}

static PyObject *new_answer(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *object;
    int flags;
    if (!PyArg_ParseTuple(arguments, "Oi", &object, &flags))
        return NULL;
    answer *self = (answer *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    memset(&self->view, UNSET_BYTE, sizeof self->view);
    self->view.internal = NULL;
    self->granted = PyObject_GetBuffer(object, &self->view, flags) >= 0;
    self->held = self->granted && !is_unset(&self->view.obj, sizeof(void *));
    self->error = take_exception();
    return &self->base;
}

static PyObject *release(PyObject *object, PyObject *arguments) {
    answer *self = (answer *)object;
    int releases_copy = false;
    if (!PyArg_ParseTuple(arguments, "|p", &releases_copy))
        return NULL;
    Py_buffer copy = self->view;
    if (self->held)
        PyBuffer_Release(releases_copy ? &copy : &self->view);
    self->held = self->granted = false;
    return take_exception();
}

static void free_answer(PyObject *object) {
    answer *self = (answer *)object;
    if (self->held)
        PyBuffer_Release(&self->view);
    Py_XDECREF(self->error);
    free_instance(object);
}

static PyObject *outcome(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const answer *self = (answer *)object;
    return Py_BuildValue("NON", PyBool_FromLong(self->granted), self->error,
                         PyBool_FromLong(self->view.obj != NULL));
}

static PyObject *unset_fields(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const Py_buffer *view = &((answer *)object)->view;
#define FIELD(name) #name, IS_UNSET(view, name)
    // NOLINTBEGIN(bugprone-sizeof-expression)
    return Py_BuildValue("{sisisisisisisisisisi}", FIELD(buf), FIELD(obj), FIELD(len),
                         FIELD(itemsize), FIELD(readonly), FIELD(ndim), FIELD(format), FIELD(shape),
                         FIELD(strides), FIELD(suboffsets));
    // NOLINTEND(bugprone-sizeof-expression)
#undef FIELD
}

static PyObject *numbers(const Py_ssize_t *values, int ndim) {
    if (!values)
        return none();
    int64_t wide[BC_MAX_NDIM] = {0};
    const int count = ndim <= BC_MAX_NDIM ? (int)bk_max(ndim, 0) : 0;
    for (int dim = 0; dim < count; dim++)
        wide[dim] = values[dim];
    return tuple_of_numbers(wide, count);
}

static const Py_buffer *granted_view(PyObject *object) {
    const answer *self = (answer *)object;
    if (!self->granted)
        PyErr_SetString(PyExc_ValueError, "there is no view");
    return self->granted ? &self->view : NULL;
}

static PyObject *fields(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const Py_buffer *view = granted_view(object);
    if (!view)
        return NULL;
    return Py_BuildValue("NnnNiyNNN", PyLong_FromVoidPtr(view->buf), view->len, view->itemsize,
                         PyBool_FromLong(view->readonly), view->ndim, view->format,
                         numbers(view->shape, view->ndim), numbers(view->strides, view->ndim),
                         numbers(view->suboffsets, view->ndim));
}

static const char *item_at(const Py_buffer *view, Py_ssize_t rank) {
    ptrdiff_t index[BC_MAX_NDIM];
    for (int dim = view->ndim - 1; dim >= 0; dim--) {
        index[dim] = rank % view->shape[dim];
        rank /= view->shape[dim];
    }
    return bc_get_pointer((const bc_view *)view, index);
}

static PyObject *read_bytes(PyObject *object, PyObject *arguments) {
    const Py_buffer *view = granted_view(object);
    Py_ssize_t start, end;
    if (!view || !PyArg_ParseTuple(arguments, "nn", &start, &end))
        return NULL;
    if (start < 0 || end < start || end > view->len)
        return PyErr_Format(PyExc_ValueError, "the bytes are outside the view");
    if (!view->shape || !view->strides || bc_is_contiguous((const bc_view *)view, 'C') == 1)
        return PyBytes_FromStringAndSize((const char *)view->buf + start, end - start);
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, end - start);
    char *out = bytes ? PyBytes_AsString(bytes) : NULL;
    for (Py_ssize_t at = start, run; out && at < end; at += run) {
        const Py_ssize_t inside = at % view->itemsize;
        run = (Py_ssize_t)bk_min(view->itemsize - inside, end - at);
        memcpy(out + (at - start), item_at(view, at / view->itemsize) + inside, (size_t)run);
    }
    return bytes;
}

static PyMethodDef methods[] = {
    {"outcome", outcome, METH_NOARGS, NULL},  {"unset_fields", unset_fields, METH_NOARGS, NULL},
    {"fields", fields, METH_NOARGS, NULL},    {"read", read_bytes, METH_VARARGS, NULL},
    {"release", release, METH_VARARGS, NULL}, {0}};

static PyType_Slot slots[] = {
    {Py_tp_new, new_answer}, {Py_tp_dealloc, free_answer}, {Py_tp_methods, methods}, {0}};

PyType_Spec answer_spec = {.name = "bufcheck._native.HeldAnswer",
                           .basicsize = sizeof(answer),
                           .flags = Py_TPFLAGS_DEFAULT,
                           .slots = slots};
