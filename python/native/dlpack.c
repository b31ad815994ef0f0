/* DLPack's capsules: lending a Buffer as one, and reading another exporter's. The structs follow
 * the layout of its major version 1. */
#include "memory.h"

#include <bufcheck/buffer.h>

enum { CPU = 1, MAJOR_VERSION = 1 };

typedef struct tensor {
    void *data;
    int32_t device_type, device_id;
    int32_t ndim;
    uint8_t code, bits;
    uint16_t lanes;
    int64_t *shape, *strides; /* the strides count items */
    uint64_t byte_offset;
} tensor;

typedef struct unversioned {
    tensor tensor;
    void *context;
    void (*deleter)(struct unversioned *);
} unversioned;

typedef struct versioned {
    uint32_t major, minor;
    void *context;
    void (*deleter)(struct versioned *);
    uint64_t flags;
    tensor tensor;
} versioned;

static const char unversioned_name[] = "dltensor", versioned_name[] = "dltensor_versioned";

/* Any thread may call a deleter, with or without the GIL. */
static void give_back(loan *l) {
    const PyGILState_STATE state = PyGILState_Ensure();
    const exporter *self = (exporter *)l->borrower;
    lock_books();
    const bool was_out = end_loan(self->memory, l->side, l);
    unlock_books();
    if (was_out)
        Py_DECREF(l->borrower);
    PyGILState_Release(state);
}

static void delete_unversioned(unversioned *managed) {
    give_back(managed->context);
}

static void delete_versioned(versioned *managed) {
    give_back(managed->context);
}

/* A consumer that takes the tensor renames the capsule. */
static void free_capsule(PyObject *capsule) {
    if (PyCapsule_IsValid(capsule, unversioned_name) || PyCapsule_IsValid(capsule, versioned_name))
        give_back(PyCapsule_GetContext(capsule));
}

static tensor describe(memory *m, loan *l, bool has_strides) {
    const bk_side *side = side_of(m, l->side);
    const bk_view *view = side->spec;
    const size_t size = (size_t)view->ndim * sizeof(int64_t);
    int64_t strides[BK_MAX_DIMS] = {0};
    for (int dim = 0; dim < view->ndim; dim++)
        strides[dim] = view->strides[dim] / bk_max(view->itemsize, 1);
    return (tensor){.data = side->view->buf,
                    .device_type = CPU,
                    .ndim = view->ndim,
                    .bits = (uint8_t)(8 * view->itemsize),
                    .lanes = 1,
                    .shape = lend_array(m, l, SHAPE, view->shape, size),
                    .strides = has_strides ? lend_array(m, l, STRIDES, strides, size) : NULL};
}

static PyObject *lend_tensor(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *object;
    int code, minor, has_strides, has_data;
    unsigned long long flags, alignment;
    if (!PyArg_ParseTuple(arguments, "OiiKppK", &object, &code, &minor, &flags, &has_strides,
                          &has_data, &alignment))
        return NULL;
    if (!is_own_exporter(object))
        return PyErr_Format(PyExc_TypeError, "only a Buffer can be lent");
    memory *m = ((exporter *)object)->memory;
    lock_books();
    loan *l = begin_loan(m, ((exporter *)object)->side, true);
    l->borrower = Py_NewRef(object);
    tensor t = describe(m, l, has_strides);
    t.code = (uint8_t)code;
    t.byte_offset = has_data ? (uintptr_t)t.data % (uint64_t)bk_max((int64_t)alignment, 1) : 0;
    t.data = has_data ? (char *)t.data - t.byte_offset : NULL;
    const unversioned bare = {t, l, delete_unversioned};
    const versioned full = {MAJOR_VERSION, (uint32_t)minor, l, delete_versioned, flags, t};
    void *managed = minor < 0 ? lend_array(m, l, TENSOR, &bare, sizeof bare)
                              : lend_array(m, l, TENSOR, &full, sizeof full);
    unlock_books();
    PyObject *capsule =
        PyCapsule_New(managed, minor < 0 ? unversioned_name : versioned_name, free_capsule);
    if (capsule)
        PyCapsule_SetContext(capsule, l);
    else
        give_back(l);
    return capsule;
}

static PyObject *numbers(const int64_t *values, int ndim) {
    return values ? tuple_of_numbers(values, ndim) : none();
}

static PyObject *read_tensor(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const bool is_versioned = PyCapsule_IsValid(capsule, versioned_name);
    if (!is_versioned && !PyCapsule_IsValid(capsule, unversioned_name))
        return PyErr_Format(PyExc_ValueError, "it is no DLPack capsule");
    void *managed = PyCapsule_GetPointer(capsule, is_versioned ? versioned_name : unversioned_name);
    if (!managed)
        return NULL;
    const versioned *full = is_versioned ? managed : NULL;
    if (full && full->major != MAJOR_VERSION)
        return PyErr_Format(PyExc_ValueError, "its major version is %u, though 1 was asked for",
                            (unsigned)full->major);
    const tensor *t = full ? &full->tensor : &((unversioned *)managed)->tensor;
    if (t->ndim < 0 || t->ndim > BC_MAX_NDIM || (t->ndim > 0 && !t->shape))
        return PyErr_Format(PyExc_ValueError, "it has no shape of %d dimensions", (int)t->ndim);
    const unsigned long long address = (uintptr_t)t->data + t->byte_offset;
    return Py_BuildValue("NKiiiNN", full ? PyLong_FromUnsignedLongLong(full->flags) : none(),
                         address, t->code, t->bits, t->lanes, tuple_of_numbers(t->shape, t->ndim),
                         numbers(t->strides, t->ndim));
}

PyMethodDef dlpack_functions[] = {{"lend_tensor", lend_tensor, METH_VARARGS, NULL},
                                  {"read_tensor", read_tensor, METH_O, NULL},
                                  {0}};
