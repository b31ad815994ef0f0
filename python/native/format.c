/* The library's format parser. A parsed format travels in a capsule. */
#include "native.h"

#include <bufcheck/format.h>

static const char capsule_name[] = "bufcheck.format";

static int format_from_capsule(PyObject *capsule, void *result) {
    return (*(bc_format **)result = PyCapsule_GetPointer(capsule, capsule_name)) != NULL;
}

static void free_capsule(PyObject *capsule) {
    bc_format_free(PyCapsule_GetPointer(capsule, capsule_name));
}

static PyObject *parse(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *text;
    int ctypes;
    if (!PyArg_ParseTuple(arguments, "yp", &text, &ctypes))
        return NULL;
    bc_format *format;
    bc_format_error error;
    const int status = bc_format_parse(&format, text, ctypes ? BC_FORMAT_CTYPES : 0, &error);
    if (status == BC_ERROR_NO_MEMORY)
        return PyErr_NoMemory();
    if (status < 0) {
        PyObject *details = Py_BuildValue("sn", error.message, error.position);
        if (details)
            PyErr_SetObject(PyExc_ValueError, details);
        Py_XDECREF(details);
        return NULL;
    }
    PyObject *capsule = PyCapsule_New(format, capsule_name, free_capsule);
    if (!capsule)
        bc_format_free(format);
    return capsule;
}

static PyObject *describe_field(const bc_field *field) {
    PyObject *shape = PyTuple_New(field->ndim), *members = PyTuple_New(field->member_count);
    for (int dim = 0; shape && dim < field->ndim; dim++) {
        PyObject *extent = PyLong_FromSsize_t(field->shape[dim]);
        if (!extent || PyTuple_SetItem(shape, dim, extent) < 0)
            Py_CLEAR(shape);
    }
    for (ptrdiff_t i = 0; members && i < field->member_count; i++) {
        PyObject *member = describe_field(field->members[i]);
        if (!member || PyTuple_SetItem(members, i, member) < 0)
            Py_CLEAR(members);
    }
    return Py_BuildValue("yiCCnnnNN", field->name, (int)field->kind, field->code, field->byte_order,
                         field->offset, field->size, field->alignment, shape, members);
}

static PyObject *root(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const bc_format *format;
    return format_from_capsule(capsule, &format) ? describe_field(bc_format_root(format)) : NULL;
}

static PyObject *canonical(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const bc_format *format;
    if (!format_from_capsule(capsule, &format))
        return NULL;
    const ptrdiff_t length = bc_format_canonical(format, NULL, 0);
    if (length < 0)
        return PyErr_Format(PyExc_ValueError, "%s", bc_status_message((int)length));
    PyObject *text = PyBytes_FromStringAndSize(NULL, length);
    if (text && length > 0)
        bc_format_canonical(format, PyBytes_AsString(text), length + 1);
    return text;
}

static PyObject *same(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const bc_format *a, *b;
    if (!PyArg_ParseTuple(arguments, "O&O&", format_from_capsule, &a, format_from_capsule, &b))
        return NULL;
    return PyBool_FromLong(bc_format_same(a, b) == 1);
}

static PyObject *fits(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const bc_format *format;
    Py_ssize_t itemsize;
    if (!PyArg_ParseTuple(arguments, "O&n", format_from_capsule, &format, &itemsize))
        return NULL;
    return PyBool_FromLong(bc_format_check_itemsize(format, itemsize) == 0);
}

static PyObject *object_of(const bc_value *value) {
    switch (value->kind) {
    case BC_KIND_BOOL:
        return PyBool_FromLong(value->natural != 0);
    case BC_KIND_SIGNED:
        return PyLong_FromLongLong(value->integer);
    case BC_KIND_FLOAT:
        return PyFloat_FromDouble((double)value->real);
    case BC_KIND_COMPLEX:
        return PyComplex_FromDoubles((double)value->real, (double)value->imaginary);
    case BC_KIND_BYTES:
    case BC_KIND_PASCAL:
        return PyBytes_FromStringAndSize(value->bytes, value->length);
    case BC_KIND_CHARACTER:
        return PyUnicode_FromOrdinal(value->natural <= INT_MAX ? (int)value->natural : -1);
    default:
        return PyLong_FromUnsignedLongLong(value->natural);
    }
}

static PyObject *values_of(const bc_format *format, const char *item) {
    const ptrdiff_t count = bc_format_root(format)->value_count;
    PyObject *values = PyTuple_New(count);
    for (ptrdiff_t number = 0; values && number < count; number++) {
        bc_place place;
        bc_value value;
        bc_format_locate(format, number, &place);
        bc_field_read(place.field, item + place.record, place.index, &value);
        PyObject *object = object_of(&value);
        if (!object || PyTuple_SetItem(values, number, object) < 0)
            Py_CLEAR(values);
    }
    return values;
}

static PyObject *unpack(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const bc_format *format;
    byte_run item;
    if (!PyArg_ParseTuple(arguments, "O&O&", format_from_capsule, &format, run_from_bytes, &item))
        return NULL;
    if (bc_format_check_itemsize(format, item.size) != 0)
        return PyErr_Format(PyExc_ValueError, "an item takes %zd bytes, not %zd",
                            bc_format_root(format)->size, item.size);
    return values_of(format, item.start);
}

static PyObject *unpack_items(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const bc_format *format;
    byte_run items;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O&O&n", format_from_capsule, &format, run_from_bytes, &items,
                          &count))
        return NULL;
    const Py_ssize_t itemsize = count > 0 ? items.size / count : 0;
    if (count > 0 && itemsize < bc_format_root(format)->size)
        return PyErr_Format(PyExc_ValueError, "the bytes do not hold so many items");
    PyObject *list = PyList_New(count);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        PyObject *values = values_of(format, items.start + i * itemsize);
        const bool is_single = values && PyTuple_Size(values) == 1;
        PyObject *item = Py_XNewRef(is_single ? PyTuple_GetItem(values, 0) : values);
        Py_XDECREF(values);
        if (!item || PyList_SetItem(list, i, item) < 0)
            Py_CLEAR(list);
    }
    return list;
}

/* Whole numbers that every float holds, so that sums do not depend on their order. */
static void tame_value(const bc_place *place, char *item, uint64_t n, bool is_zero) {
    enum { NUMBERS = 250, LETTERS = 26 };
    const bc_kind kind = place->field->kind;
    bc_value value = {.kind = kind};
    if (kind == BC_KIND_FLOAT || kind == BC_KIND_COMPLEX) {
        value.real = is_zero ? 0 : (long double)(n % NUMBERS + 1);
        value.imaginary = kind == BC_KIND_COMPLEX && !is_zero ? -value.real : 0;
    } else if (kind == BC_KIND_BOOL) {
        value.natural = !__builtin_parityll(n);
    } else if (kind == BC_KIND_CHARACTER) {
        value.natural = 'a' + n % LETTERS;
    } else {
        return;
    }
    bc_field_write(place->field, item + place->record, place->index, &value);
}

/* A float's sum is exact up to 2^24, so of very many items only some count: those at each end, and
 * an odd step apart between them. */
static bool adds_nothing(Py_ssize_t rank, Py_ssize_t count) {
    enum { AT_EACH_END = 8192, BETWEEN = 32768 };
    return rank >= AT_EACH_END && count - rank > AT_EACH_END && count > BETWEEN &&
           rank % ((count / BETWEEN + 1) | 1) != 0;
}

static PyObject *tame(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const bc_format *format;
    byte_run items;
    Py_ssize_t itemsize;
    unsigned long long n;
    if (!PyArg_ParseTuple(arguments, "O&O&nK", format_from_capsule, &format, run_from_bytes, &items,
                          &itemsize, &n))
        return NULL;
    const bc_field *whole = bc_format_root(format);
    PyObject *tamed = PyByteArray_FromStringAndSize(items.start, items.size);
    if (!tamed || itemsize < bk_max(whole->size, 1))
        return tamed;
    for (Py_ssize_t rank = 0, count = items.size / itemsize; rank < count; rank++) {
        char *item = PyByteArray_AsString(tamed) + rank * itemsize;
        const bool is_zero = adds_nothing(rank, count);
        bc_place place;
        for (ptrdiff_t number = 0; bc_format_locate(format, number, &place) == 0; number++)
            tame_value(&place, item, n++, is_zero);
    }
    return tamed;
}

PyMethodDef format_functions[] = {{"parse", parse, METH_VARARGS, NULL},
                                  {"root", root, METH_O, NULL},
                                  {"canonical", canonical, METH_O, NULL},
                                  {"same", same, METH_VARARGS, NULL},
                                  {"fits", fits, METH_VARARGS, NULL},
                                  {"unpack", unpack, METH_VARARGS, NULL},
                                  {"tame", tame, METH_VARARGS, NULL},
                                  {"unpack_items", unpack_items, METH_VARARGS, NULL},
                                  {0}};
