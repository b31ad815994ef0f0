/* The entries that memoryview and bytearray serve. It is a header because an adapter is one file.
 */
#ifndef BK_CPYTHON_MEMORYVIEW_H
#define BK_CPYTHON_MEMORYVIEW_H

#include "lender.h"

#include <bufcheck/adapter.h>

static int status_of(int result) {
    PyErr_Clear();
    return result;
}

/* The functions that take an `owned` object let go of it, and pass a NULL on. */
static PyObject *replace(PyObject *owned, PyObject *result) {
    Py_XDECREF(owned);
    PyErr_Clear();
    return result;
}

static PyObject *memoryview_of(const bc_view *memory) {
    PyObject *owned = new_lender(memory);
    return replace(owned, PyMemoryView_FromObject(owned));
}

static int get_buffer(void *object, bc_view *view, int flags) {
    return status_of(PyObject_GetBuffer(object, (Py_buffer *)view, flags));
}

static int export_once(bc_view *view, PyObject *owned, int flags) {
    const int status = owned ? get_buffer(owned, view, flags) : -1;
    Py_XDECREF(owned);
    return status;
}

static void release(bc_view *view) {
    PyBuffer_Release((Py_buffer *)view);
}

static int answer_request(bc_view *view, const bc_view *memory, int flags) {
    return export_once(view, memoryview_of(memory), flags);
}

static int fill_info(bc_view *view, void *buf, ptrdiff_t len, int readonly, int flags) {
    return status_of(PyBuffer_FillInfo((Py_buffer *)view, NULL, buf, len, readonly, flags));
}

static PyObject *new_slice(ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    return PyObject_CallFunction((PyObject *)&PySlice_Type, "nnn", start, stop, step);
}

static PyObject *sliced(PyObject *owned, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    PyObject *key = new_slice(start, stop, step);
    return replace(owned, replace(key, owned ? PyObject_GetItem(owned, key) : NULL));
}

static int slice(bc_view *view, const bc_view *base, int dim, ptrdiff_t start, ptrdiff_t stop,
                 ptrdiff_t step) {
    if (dim != 0)
        return BC_UNSUPPORTED;
    return export_once(view, sliced(memoryview_of(base), start, stop, step), PyBUF_FULL_RO);
}

/* memoryview casts only to and from flat bytes, so this goes by way of them. */
static int cast(bc_view *view, const bc_view *base, const char *format, int ndim,
                const ptrdiff_t *shape) {
    if (base->len == 0 || strlen(format) != 1 || !strchr("cbB?hHiIlLqQnNfdP", *format))
        return BC_UNSUPPORTED;
    PyObject *extents = PyTuple_New(ndim), *owned = memoryview_of(base);
    for (int dim = 0; dim < ndim; dim++)
        PyTuple_SetItem(extents, dim, PyLong_FromSsize_t(shape[dim]));
    owned = replace(owned, owned ? PyObject_CallMethod(owned, "cast", "s", "B") : NULL);
    owned =
        replace(owned, owned ? PyObject_CallMethod(owned, "cast", "sO", format, extents) : NULL);
    Py_DECREF(extents);
    return export_once(view, owned, PyBUF_FULL_RO);
}

static int to_readonly(bc_view *view, const bc_view *base) {
    PyObject *owned = memoryview_of(base);
    owned = replace(owned, owned ? PyObject_CallMethod(owned, "toreadonly", NULL) : NULL);
    return export_once(view, owned, PyBUF_FULL_RO);
}

static int get_contiguous(bc_view *view, const bc_view *base, char order) {
    PyObject *owned = new_lender(base);
    owned = replace(owned, PyMemoryView_GetContiguous(owned, PyBUF_READ, order));
    return export_once(view, owned, PyBUF_FULL_RO);
}

static int assign_slice(const bc_view *dst, int dim, ptrdiff_t start, ptrdiff_t stop,
                        ptrdiff_t step, const bc_view *src) {
    if (dim != 0 || dst->ndim != 1)
        return BC_UNSUPPORTED;
    PyObject *to = memoryview_of(dst), *key = new_slice(start, stop, step), *from = new_lender(src);
    const int status = to ? PyObject_SetItem(to, key, from) : -1;
    Py_XDECREF(to);
    Py_DECREF(key);
    Py_DECREF(from);
    /* It says so of any format but a native letter. */
    const int is_unsupported = status < 0 && PyErr_ExceptionMatches(PyExc_NotImplementedError);
    return status_of(is_unsupported ? BC_UNSUPPORTED : status);
}

static int equal(const bc_view *a, const bc_view *b) {
    PyObject *left = memoryview_of(a), *right = new_lender(b);
    const int result = left ? PyObject_RichCompareBool(left, right, Py_EQ) : -1;
    Py_XDECREF(left);
    Py_DECREF(right);
    return status_of(result);
}

static void *new_bytes(const void *contents, ptrdiff_t len) {
    return PyByteArray_FromStringAndSize(contents, len);
}

static void *slice_object(void *object, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    return sliced(PyMemoryView_FromObject(object), start, stop, step);
}

static int resize_bytes(void *bytes, ptrdiff_t len) {
    return status_of(PyByteArray_Resize(bytes, len));
}

static void free_object(void *object) {
    Py_DECREF((PyObject *)object);
}

#endif
