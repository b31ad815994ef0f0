/* Exporter, the base of bufcheck.Buffer: one side of a Memory, lent through the buffer protocol. */
#include "memory.h"

#include <bufcheck/exporter.h>

typedef struct request {
    int flags;
    bool granted;
} request;

static PyObject *new_exporter(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *owner;
    int side;
    if (!PyArg_ParseTuple(arguments, "Op", &owner, &side))
        return NULL;
    if (!is_memory(owner) || !side_of((memory *)owner, side)->name)
        return PyErr_Format(PyExc_TypeError, "an exporter needs a side of a Memory");
    exporter *self = (exporter *)PyType_GenericAlloc(type, 0);
    if (self) {
        self->memory = (memory *)Py_NewRef(owner);
        self->side = side;
    }
    return (PyObject *)self;
}

static void free_exporter(PyObject *object) {
    exporter *self = (exporter *)object;
    Py_XDECREF((PyObject *)self->memory);
    free(self->requests);
    free_instance(object);
}

static void record(exporter *self, int flags, bool granted) {
    if (self->request_count == self->request_room) {
        self->request_room = 2 * self->request_room + 4;
        self->requests = bk_reallocate(self->requests, self->request_room, sizeof(request));
    }
    self->requests[self->request_count++] = (request){flags, granted};
}

static void lend_arrays(memory *m, loan *l, Py_buffer *view) {
    const size_t size = (size_t)view->ndim * sizeof(Py_ssize_t);
    /* As in bytes and array.array, where a number that the struct already holds serves. */
    const bool is_inside = m->style == INSIDE_ARRAYS && view->ndim == 1;
    if (view->format)
        view->format = lend_array(m, l, FORMAT, view->format, strlen(view->format) + 1);
    if (view->shape)
        view->shape = is_inside && *view->shape == view->len
                          ? &view->len
                          : lend_array(m, l, SHAPE, view->shape, size);
    if (view->strides)
        view->strides = is_inside && *view->strides == view->itemsize
                            ? &view->itemsize
                            : lend_array(m, l, STRIDES, view->strides, size);
    if (view->suboffsets)
        view->suboffsets = lend_array(m, l, SUBOFFSETS, view->suboffsets, size);
    view->internal = l;
}

static int get_buffer(PyObject *object, Py_buffer *view, int flags) {
    exporter *self = (exporter *)object;
    memory *m = self->memory;
    lock_books();
    const int status =
        bc_answer_request((bc_view *)view, NULL, side_of(m, self->side)->view, flags);
    record(self, flags, status == 0);
    if (status == 0)
        lend_arrays(m, begin_loan(m, self->side, false), view);
    unlock_books();
    if (status < 0) {
        PyErr_SetString(PyExc_BufferError, bc_status_message(status));
        if (view)
            view->obj = NULL;
        return -1;
    }
    view->obj = Py_NewRef(object);
    return 0;
}

static void release_buffer(PyObject *object, Py_buffer *view) {
    const exporter *self = (exporter *)object;
    lock_books();
    const bool was_out = end_loan(self->memory, self->side, view->internal);
    unlock_books();
    /* The caller is about to drop a reference that it does not have. */
    if (!was_out)
        Py_INCREF(object);
}

bool is_own_exporter(PyObject *object) {
    return PyType_GetSlot(Py_TYPE(object), Py_bf_releasebuffer) == (void *)release_buffer;
}

static PyObject *list_requests(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const exporter *self = (exporter *)object;
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list; i++) {
        lock_books();
        const bool is_there = i < self->request_count;
        const request asked = is_there ? self->requests[i] : (request){0};
        unlock_books();
        if (!is_there)
            break;
        PyObject *entry = Py_BuildValue("ii", asked.flags, asked.granted);
        if (!entry || PyList_Append(list, entry) < 0)
            Py_CLEAR(list);
        Py_XDECREF(entry);
    }
    return list;
}

static PyMethodDef methods[] = {{"_requests", list_requests, METH_NOARGS, NULL}, {0}};

static PyType_Slot slots[] = {
    {Py_tp_new, new_exporter},     {Py_tp_dealloc, free_exporter},        {Py_tp_methods, methods},
    {Py_bf_getbuffer, get_buffer}, {Py_bf_releasebuffer, release_buffer}, {0}};

PyType_Spec exporter_spec = {.name = "bufcheck._native.Exporter",
                             .basicsize = sizeof(exporter),
                             .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
                             .slots = slots};
