/* Exporter, the base of bufcheck.Buffer: a scene's memory, lent through the buffer protocol. */
#include "native.h"

#include "scene/scene.h"

#include <bufcheck/exporter.h>

typedef struct request {
    int flags;
    bool granted;
} request;

typedef struct exporter {
    PyObject base;
    bk_case c;
    bk_scene *scene;
    Py_ssize_t exports, surplus_releases;
    request *requests;
    size_t request_count, request_room;
} exporter;

static PyObject *new_exporter(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    exporter *self = (exporter *)PyType_GenericAlloc(type, 0);
    if (self && !PyArg_ParseTuple(arguments, "O&", buildable_case_from_layout, &self->c))
        Py_CLEAR(self);
    if (self)
        self->scene = bk_scene_open(&self->c);
    return (PyObject *)self;
}

static void free_exporter(PyObject *object) {
    exporter *self = (exporter *)object;
    if (self->scene)
        bk_scene_close(self->scene);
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

static int get_buffer(PyObject *object, Py_buffer *view, int flags) {
    exporter *self = (exporter *)object;
    const int status = bc_answer_request((bc_view *)view, NULL, self->scene->src.view, flags);
    record(self, flags, status == 0);
    if (status < 0) {
        PyErr_SetString(PyExc_BufferError, bc_status_message(status));
        if (view)
            view->obj = NULL;
        return -1;
    }
    view->obj = Py_NewRef(object);
    self->exports++;
    return 0;
}

static void release_buffer(PyObject *object, Py_buffer *Py_UNUSED(view)) {
    exporter *self = (exporter *)object;
    if (self->exports > 0) {
        self->exports--;
        return;
    }
    /* The caller is about to drop a reference that it does not have. */
    self->surplus_releases++;
    Py_INCREF(object);
}

static PyObject *gather(PyObject *object, PyObject *arguments) {
    const bk_scene *scene = ((exporter *)object)->scene;
    int order;
    if (!PyArg_ParseTuple(arguments, "C", &order))
        return NULL;
    const oracle_view *model = &scene->src.model;
    PyObject *items = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)model->len);
    if (items)
        oracle_gather(&scene->actual, model, *oracle_copy_orders(model, (char)order),
                      (unsigned char *)PyBytes_AsString(items));
    return items;
}

static PyObject *scatter(PyObject *object, PyObject *arguments) {
    const bk_scene *scene = ((exporter *)object)->scene;
    byte_run items;
    if (!PyArg_ParseTuple(arguments, "O&", run_from_bytes, &items))
        return NULL;
    if (items.size != scene->src.model.len)
        return PyErr_Format(PyExc_ValueError, "the items take %zd bytes, and data has %zd",
                            (Py_ssize_t)scene->src.model.len, items.size);
    oracle_scatter(&scene->actual, &scene->src.model, 'C', (unsigned char *)items.start);
    return none();
}

static const char *place_of(const bk_scene *scene, oracle_address at) {
    const bk_block *block = &scene->blocks[at.block];
    if (at.offset < 0 || at.offset >= block->size)
        return "outside";
    return block->owner->geometry.levels[block->level].is_table ? "table" : "gap";
}

static PyObject *stray_write(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const bk_scene *scene = ((exporter *)object)->scene;
    const oracle_view *model = &scene->src.model;
    /* Whatever the items hold now counts as expected. */
    unsigned char *items = bk_allocate((size_t)model->len, 1);
    oracle_gather(&scene->actual, model, 'C', items);
    oracle_scatter(&scene->expected, model, 'C', items);
    free(items);
    for (size_t i = 0; i < scene->actual.span_count; i++) {
        const oracle_span *actual = &scene->actual.spans[i], *expected = &scene->expected.spans[i];
        if (memcmp(actual->bytes, expected->bytes, (size_t)actual->size) == 0)
            continue;
        int64_t same = 0;
        while (actual->bytes[same] == expected->bytes[same])
            same++;
        const oracle_address at = {actual->start.block, actual->start.offset + same};
        return Py_BuildValue("sLii", place_of(scene, at), (long long)at.offset,
                             expected->bytes[same], actual->bytes[same]);
    }
    for (const bk_pin *pin = scene->pins; pin < scene->pins + scene->pin_count; pin++) {
        const unsigned char *now = pin->memory;
        for (size_t i = 0; pin->name && pin->original && i < pin->size; i++) {
            if (now[i] != pin->original[i])
                return Py_BuildValue("snii", pin->name, (Py_ssize_t)i, pin->original[i], now[i]);
        }
    }
    return none();
}

static PyObject *list_requests(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const exporter *self = (exporter *)object;
    const size_t count = self->request_count;
    PyObject *list = PyList_New((Py_ssize_t)count);
    for (size_t i = 0; list && i < count; i++) {
        PyObject *entry = Py_BuildValue("ii", self->requests[i].flags, self->requests[i].granted);
        if (!entry || PyList_SetItem(list, (Py_ssize_t)i, entry) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *counts(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    const exporter *self = (exporter *)object;
    return Py_BuildValue("nn", self->exports, self->surplus_releases);
}

static PyMethodDef methods[] = {{"_gather", gather, METH_VARARGS, NULL},
                                {"_scatter", scatter, METH_VARARGS, NULL},
                                {"_stray_write", stray_write, METH_NOARGS, NULL},
                                {"_requests", list_requests, METH_NOARGS, NULL},
                                {"_counts", counts, METH_NOARGS, NULL},
                                {0}};

static PyType_Slot slots[] = {
    {Py_tp_new, new_exporter},     {Py_tp_dealloc, free_exporter},        {Py_tp_methods, methods},
    {Py_bf_getbuffer, get_buffer}, {Py_bf_releasebuffer, release_buffer}, {0}};

PyType_Spec exporter_spec = {.name = "bufcheck._native.Exporter",
                             .basicsize = sizeof(exporter),
                             .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
                             .slots = slots};
