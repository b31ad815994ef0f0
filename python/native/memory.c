/* Memory: a case's scene, and what the oracle sees in it. */
#include "memory.h"

#include <sys/mman.h>

enum { CHUNK = 1 << 16, HUGE_PAGE = 1 << 21 };

/* Guards cost system calls, so of many rows only the first and last two have them. */
static bool place_block(void *context, bk_block *block, int64_t misalign) {
    memory *m = context;
    const int64_t rows = block->owner->geometry.levels[block->level].rows;
    if (m->block_count == MOST_GUARDED_BLOCKS ||
        (block->owner->spec != &m->c.src && block->owner->spec != &m->c.dst) ||
        (block->row >= 2 && block->row < rows - 2))
        return false;
    part *p = &m->blocks[m->block_count++];
    make_part(p, "items", (size_t)block->size, (size_t)misalign, m->guard);
    const int64_t lead = p->start - p->pages;
    block->base = p->start;
    block->lead = bk_min(lead, BK_ALIGNMENT + misalign);
    block->tail = bk_min((int64_t)p->pages_size - lead - block->size, BK_ALIGNMENT);
    return true;
}

/* Zeros that nobody writes then cost one page fault in 512, and no memory. */
static void ask_for_huge_pages(unsigned char *start, int64_t size) {
#ifdef MADV_HUGEPAGE
    const int64_t lead = (int64_t)(-(uintptr_t)start % HUGE_PAGE);
    madvise(start + lead, (size_t)((size - lead) / HUGE_PAGE * HUGE_PAGE), MADV_HUGEPAGE);
#else
    (void)start, (void)size;
#endif
}

static bool open_huge_block(const bk_block *block) {
    ask_for_huge_pages(block->base, block->size);
    const size_t size = (size_t)(block->lead + block->size + block->tail);
    return mprotect(block->base - block->lead, size, PROT_READ | PROT_WRITE) == 0;
}

static PyObject *new_memory(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    memory *m = (memory *)PyType_GenericAlloc(type, 0);
    int guard, style;
    if (!m || !PyArg_ParseTuple(arguments, "O&ii", read_case, &m->c, &guard, &style)) {
        Py_XDECREF((PyObject *)m);
        return NULL;
    }
    m->guard = (guarding)guard;
    m->style = (array_style)style;
    /* The kit would give the contiguous side of a gathering its own block. */
    m->c.len_error = m->c.op == BK_TO_CONTIGUOUS ? -m->c.src.len : 0;
    lock_books();
    bk_place_blocks_with(m->guard == UNGUARDED ? NULL : place_block, m);
    m->scene = bk_scene_open(&m->c);
    bk_place_blocks_with(NULL, NULL);
    unlock_books();
    if (is_huge(&m->c.src) && !open_huge_block(m->scene->blocks)) {
        Py_DECREF((PyObject *)m);
        return PyErr_NoMemory();
    }
    return &m->base;
}

static void free_memory(PyObject *object) {
    memory *m = (memory *)object;
    lock_books();
    disarm(m);
    free_loans(m);
    if (m->scene)
        bk_scene_close(m->scene);
    for (int i = 0; i < m->block_count; i++)
        free_part(&m->blocks[i]);
    unlock_books();
    free_instance(object);
}

bool is_memory(PyObject *object) {
    return PyType_GetSlot(Py_TYPE(object), Py_tp_dealloc) == (void *)free_memory;
}

static void begin_looking(memory *m) {
    lock_books();
    expose_blocks(m, true);
}

static void end_looking(memory *m) {
    expose_blocks(m, false);
    unlock_books();
}

static int read_side(PyObject *number, void *result) {
    *(int *)result = PyObject_IsTrue(number);
    return *(int *)result >= 0;
}

/* To the oracle, items that are packed in C order may as well be one. */
static oracle_view model_in_order(const memory *m, int side, char order) {
    const oracle_view *model = &side_of(m, side)->model;
    if (order != 'C' || oracle_is_contiguous(model, 'C') != ORACLE_YES)
        return *model;
    return (oracle_view){.buf = model->buf, .len = model->len, .itemsize = model->len};
}

static PyObject *gather_huge(const bk_block *block) {
    static const unsigned char zeros[CHUNK];
    PyObject *items = PyObject_CallFunction((PyObject *)&PyBytes_Type, "L", (long long)block->size);
    unsigned char *out = items ? (unsigned char *)PyBytes_AsString(items) : NULL;
    if (out)
        ask_for_huge_pages(out, block->size);
    for (int64_t at = 0; out && at < block->size; at += CHUNK) {
        const size_t size = (size_t)bk_min(block->size - at, CHUNK);
        if (memcmp(block->base + at, zeros, size) != 0)
            memcpy(out + at, block->base + at, size);
    }
    return items;
}

static PyObject *gather(PyObject *object, PyObject *arguments) {
    memory *m = (memory *)object;
    int side, letter, is_expected = false;
    if (!PyArg_ParseTuple(arguments, "O&C|p", read_side, &side, &letter, &is_expected))
        return NULL;
    const char order = *oracle_copy_orders(&side_of(m, side)->model, (char)letter);
    if (is_huge(&m->c.src))
        return order == 'C' || m->c.src.ndim == 1
                   ? gather_huge(m->scene->blocks)
                   : PyErr_Format(PyExc_ValueError, "a huge buffer is read in C order only");
    const oracle_view model = model_in_order(m, side, order);
    PyObject *items = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)model.len);
    if (!items)
        return NULL;
    begin_looking(m);
    bk_gather(is_expected ? &m->scene->expected : &m->scene->actual, &model, order,
              (unsigned char *)PyBytes_AsString(items));
    end_looking(m);
    return items;
}

static PyObject *scatter(PyObject *object, PyObject *arguments) {
    memory *m = (memory *)object;
    int side;
    byte_run items;
    if (!PyArg_ParseTuple(arguments, "O&O&", read_side, &side, run_from_bytes, &items))
        return NULL;
    const oracle_view model = model_in_order(m, side, 'C');
    if (items.size != model.len)
        return PyErr_Format(PyExc_ValueError, "the items take %zd bytes, and data has %zd",
                            (Py_ssize_t)model.len, items.size);
    begin_looking(m);
    if (is_huge(&m->c.src)) {
        memcpy(m->scene->blocks->base, items.start, (size_t)items.size);
    } else {
        bk_scatter(&m->scene->actual, &model, 'C', (unsigned char *)items.start);
        bk_scatter(&m->scene->expected, &model, 'C', (unsigned char *)items.start);
    }
    end_looking(m);
    return none();
}

static PyObject *mark(PyObject *object, PyObject *arguments) {
    const memory *m = (memory *)object;
    long long offset;
    byte_run bytes;
    if (!PyArg_ParseTuple(arguments, "LO&", &offset, run_from_bytes, &bytes))
        return NULL;
    if (!is_huge(&m->c.src) || offset < 0 || offset > m->c.src.len - bytes.size)
        return PyErr_Format(PyExc_ValueError, "the mark is not within a huge buffer");
    memcpy(m->scene->blocks->base + offset, bytes.start, (size_t)bytes.size);
    return none();
}

static changed_byte first_change(const bk_scene *scene) {
    for (size_t i = 0; i < scene->actual.span_count; i++) {
        const oracle_span *actual = &scene->actual.spans[i], *expected = &scene->expected.spans[i];
        if (memcmp(actual->bytes, expected->bytes, (size_t)actual->size) == 0)
            continue;
        int64_t same = 0;
        while (actual->bytes[same] == expected->bytes[same])
            same++;
        const bk_block *block = &scene->blocks[actual->start.block];
        const int64_t offset = actual->start.offset + same;
        const char *name = offset < 0 || offset >= block->size                    ? "outside"
                           : block->owner->geometry.levels[block->level].is_table ? "table"
                                                                                  : "gap";
        return (changed_byte){name, offset, expected->bytes[same], actual->bytes[same]};
    }
    return (changed_byte){0};
}

static PyObject *changed(PyObject *object, PyObject *Py_UNUSED(nothing)) {
    memory *m = (memory *)object;
    begin_looking(m);
    note_changed_arrays(m);
    const changed_byte in_blocks = first_change(m->scene);
    const changed_byte change = in_blocks.place ? in_blocks : m->changed_array;
    end_looking(m);
    return change.place ? Py_BuildValue("sLii", change.place, (long long)change.offset, change.was,
                                        change.is)
                        : none();
}

static PyObject *counts(PyObject *object, PyObject *number) {
    const memory *m = (memory *)object;
    int side;
    if (!read_side(number, &side))
        return NULL;
    return Py_BuildValue("nn", m->sides[side].exports, m->sides[side].surplus_releases);
}

static PyObject *set_armed(PyObject *object, PyObject *flag) {
    lock_books();
    (flag == Py_True ? arm : disarm)((memory *)object);
    unlock_books();
    return none();
}

static PyMethodDef methods[] = {{"gather", gather, METH_VARARGS, NULL},
                                {"scatter", scatter, METH_VARARGS, NULL},
                                {"mark", mark, METH_VARARGS, NULL},
                                {"changed", changed, METH_NOARGS, NULL},
                                {"counts", counts, METH_O, NULL},
                                {"set_armed", set_armed, METH_O, NULL},
                                {0}};

static PyType_Slot slots[] = {
    {Py_tp_new, new_memory}, {Py_tp_dealloc, free_memory}, {Py_tp_methods, methods}, {0}};

PyType_Spec memory_spec = {.name = "bufcheck._native.Memory",
                           .basicsize = sizeof(memory),
                           .flags = Py_TPFLAGS_DEFAULT,
                           .slots = slots};
