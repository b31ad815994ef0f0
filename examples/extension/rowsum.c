/* checksum(buffer) adds up a buffer's bytes, a row at a time. It has one mistake, which changes no
 * result and which only a sanitizer sees. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdint.h>

static uint64_t add_bytes(const unsigned char *bytes, Py_ssize_t size) {
    uint64_t sum = 0;
    for (Py_ssize_t i = 0; i < size; i++)
        sum += bytes[i];
    return sum;
}

/* Two at a time. The mistake: of an odd number, the last pair is read whole. */
static uint64_t add_pairs(const unsigned char *bytes, Py_ssize_t size) {
    uint64_t sum = 0;
    for (Py_ssize_t i = 0; i < size; i += 2) {
        unsigned char pair[2];
        memcpy(pair, bytes + i, sizeof pair);
        sum += pair[0] + (uint64_t)pair[1] * (i + 1 < size);
    }
    return sum;
}

static uint64_t add_row(const unsigned char *row, const Py_buffer *view, unsigned char *scratch) {
    const Py_ssize_t columns = view->shape[1], step = view->strides[1];
    if (step == 1)
        return add_bytes(row, columns);
    for (Py_ssize_t i = 0; i < columns; i++)
        scratch[i] = row[i * step];
    return add_pairs(scratch, columns);
}

static PyObject *add_rows(const Py_buffer *view) {
    if (view->ndim != 2 || view->itemsize != 1)
        return PyErr_Format(PyExc_ValueError, "it takes a matrix of bytes");
    if (view->len == 0)
        return PyLong_FromLong(0);
    unsigned char *scratch = malloc((size_t)view->shape[1]);
    if (!scratch)
        return PyErr_NoMemory();
    uint64_t sum = 0;
    for (Py_ssize_t row = 0; row < view->shape[0]; row++)
        sum += add_row((const unsigned char *)view->buf + row * view->strides[0], view, scratch);
    free(scratch);
    return PyLong_FromUnsignedLongLong(sum);
}

static PyObject *checksum(PyObject *Py_UNUSED(module), PyObject *exporter) {
    Py_buffer view;
    if (PyObject_GetBuffer(exporter, &view, PyBUF_STRIDED_RO) < 0)
        return NULL;
    PyObject *sum = add_rows(&view);
    PyBuffer_Release(&view);
    return sum;
}

PyMODINIT_FUNC PyInit_rowsum(void);

PyMODINIT_FUNC PyInit_rowsum(void) {
    static PyMethodDef functions[] = {{"checksum", checksum, METH_O, NULL}, {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "rowsum",
                                     .m_methods = functions};
    return PyModuleDef_Init(&definition);
}
