/* A Python object that exports a given view, for the parts of CPython that take objects. */
#ifndef BK_CPYTHON_LENDER_H
#define BK_CPYTHON_LENDER_H

#include <Python.h>

#include <bufcheck/buffer.h>

typedef struct lender {
    PyObject base;
    bc_view memory;
    ptrdiff_t length;
    char format[24];
} lender;

/* CPython asks for everything, so no answer here depends on the library's. */
static int lend(PyObject *self, Py_buffer *view, int flags) {
    const bc_view *memory = &((lender *)self)->memory;
    if ((flags & PyBUF_WRITABLE) && memory->readonly) {
        PyErr_SetString(PyExc_BufferError, "the view is read-only");
        view->obj = NULL;
        return -1;
    }
    memcpy(view, memory, sizeof *view);
    Py_INCREF(self);
    view->obj = self;
    return 0;
}

static PyBufferProcs lender_procs = {.bf_getbuffer = lend};
// clang-format off
static PyTypeObject lender_type = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "lender",
    .tp_basicsize = sizeof(lender),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_as_buffer = &lender_procs,
};
// clang-format on

/* An exporter may not leave out what a full request asks for, so the lender spells that out.
 * Strides are the exception: ctypes never gives them, so CPython meets such views. */
static void complete(lender *l) {
    bc_view *view = &l->memory;
    if (!view->shape && (view->ndim != 0 || view->len != view->itemsize)) {
        l->length = view->len;
        view->ndim = 1;
        view->itemsize = 1;
        view->shape = &l->length;
        view->format = NULL;
    }
    int indirect = 0;
    for (int dim = 0; view->suboffsets && dim < view->ndim; dim++)
        indirect |= view->suboffsets[dim] >= 0;
    if (!indirect)
        view->suboffsets = NULL;
    if (!view->format) {
        snprintf(l->format, sizeof l->format, "%tds", view->itemsize);
        view->format = view->itemsize == 1 ? "B" : l->format;
    }
}

static PyObject *new_lender(const bc_view *view) {
    lender *l = PyObject_New(lender, &lender_type);
    if (!l)
        Py_FatalError("out of memory");
    l->memory = *view;
    complete(l);
    return &l->base;
}

#endif
