/* Cases between Python and the kit, and the oracle's opinion of them. */
#include "native.h"

#include "case/geometry.h"
#include "case/operation.h"
#include "request.h"

static const int64_t most_huge_bytes = (int64_t)1 << 33;

static bool refuse(const char *reason) {
    PyErr_SetString(PyExc_ValueError, reason);
    return false;
}

static bool read_view(PyObject *packed, bk_view *view, int64_t *first_byte) {
    PyObject *shape, *strides, *suboffsets;
    const char *format;
    Py_ssize_t itemsize, misalign, first;
    int readonly, rows;
    if (!PyArg_ParseTuple(packed, "O!O!Oynpnin", &PyTuple_Type, &shape, &PyTuple_Type, &strides,
                          &suboffsets, &format, &itemsize, &readonly, &misalign, &rows, &first))
        return false;
    if (PyTuple_Size(shape) > BC_MAX_NDIM)
        return refuse("a buffer has at most 64 dimensions");
    if (strlen(format) > BK_MAX_FORMAT)
        return refuse("the format is over the limit of 1023 bytes");
    view->ndim = (int)PyTuple_Size(shape);
    view->has_shape = view->has_strides = view->ndim > 0;
    view->has_suboffsets = suboffsets != Py_None;
    view->has_format = strcmp(format, "B") != 0;
    snprintf(view->format, sizeof view->format, "%s", view->has_format ? format : "");
    view->itemsize = itemsize;
    view->readonly = readonly;
    view->misalign = misalign;
    view->rows = (bk_rows)rows;
    *first_byte = first;
    const bool read =
        read_numbers(shape, view->shape, view->ndim) &&
        read_numbers(strides, view->strides, view->ndim) &&
        read_numbers(suboffsets, view->suboffsets, view->has_suboffsets ? view->ndim : 0);
    view->len = bk_shape_len(view);
    return read;
}

bool is_huge(const bk_view *view) {
    return view->len > BK_MAX_BYTES;
}

static bool is_contiguous(const bk_view *view, char order) {
    const oracle_view model = bk_model(view);
    return oracle_is_contiguous(&model, order) == ORACLE_YES;
}

int read_case(PyObject *packed, void *result) {
    bk_case *c = result;
    PyObject *src, *dst, *overlap;
    if (!PyArg_ParseTuple(packed, "OOO", &src, &dst, &overlap))
        return false;
    bk_case_init(c, dst == Py_None ? BK_TO_CONTIGUOUS : BK_COPY);
    c->overlaps = overlap != Py_None;
    c->overlap = c->overlaps ? PyLong_AsLongLong(overlap) : 0;
    if (PyErr_Occurred() || (dst != Py_None && !read_view(dst, &c->dst, &c->first_byte)) ||
        !read_view(src, &c->src, &c->first_byte))
        return false;
    /* A read-only destination is valid input to a consumer, which has to refuse it. */
    const bool is_dst_readonly = c->dst.readonly;
    c->dst.readonly = false;
    const oracle_flaw flaw = bk_case_flaw(c);
    if (flaw)
        return refuse(oracle_flaw_text(flaw));
    /* The kit lays out no contents for an operation that reads none. */
    if (dst == Py_None && is_huge(&c->src) && c->src.len <= most_huge_bytes &&
        c->src.itemsize <= BK_ALIGNMENT && is_contiguous(&c->src, 'C'))
        c->op = BK_GET_POINTER;
    const char *problem = bk_case_problem(c);
    c->dst.readonly = is_dst_readonly;
    return problem ? refuse(problem) : true;
}

static PyObject *packed_view(const bk_view *view, int64_t first_byte) {
    return Py_BuildValue("NNNyLNLiL", tuple_of_numbers(view->shape, view->ndim),
                         tuple_of_numbers(view->strides, view->ndim),
                         view->has_suboffsets ? tuple_of_numbers(view->suboffsets, view->ndim)
                                              : none(),
                         view->has_format ? view->format : NULL, (long long)view->itemsize,
                         PyBool_FromLong(view->readonly), (long long)view->misalign,
                         (int)view->rows, (long long)first_byte);
}

PyObject *packed_case(const bk_case *c) {
    return Py_BuildValue("NNN", packed_view(&c->src, c->first_byte),
                         c->op == BK_COPY ? packed_view(&c->dst, 1) : none(),
                         c->overlaps ? PyLong_FromLongLong(c->overlap) : none());
}

PyObject *packed_traits(bk_traits traits) {
    return Py_BuildValue("KKK", (unsigned long long)traits.src, (unsigned long long)traits.dst,
                         (unsigned long long)traits.call);
}

bk_abilities consumer_abilities(unsigned lacks) {
    return (bk_abilities){.lacks = lacks | BC_LACKS_NULL_STRIDES,
                          .promises = BC_PROMISES_OVERLAP,
                          .routines = BK_ROUTINE(to_contiguous) | BK_ROUTINE(copy)};
}

/* In the order of _FEATURE_BITS in layout.py. */
static unsigned features_of(const bk_view *view, uint64_t traits) {
#define HAS(trait) ((traits & BK_BIT(BK_##trait)) != 0)
    const bool features[] = {is_contiguous(view, 'C'),
                             is_contiguous(view, 'F'),
                             HAS(INDIRECT),
                             HAS(NEGATIVE_STRIDE),
                             HAS(ITEMS_OVERLAP) || HAS(ZERO_STRIDE) || HAS(SHARED_ROWS),
                             HAS(UNALIGNED) || HAS(RAGGED_STRIDE),
                             view->len == 0,
                             HAS(READONLY),
                             HAS(REACH_2G) && !is_huge(view)};
#undef HAS
    unsigned bits = 0;
    for (size_t i = 0; i < BK_COUNT(features); i++)
        bits |= (unsigned)features[i] << i;
    return bits;
}

static PyObject *features(PyObject *Py_UNUSED(module), PyObject *packed) {
    bk_case c;
    if (!read_case(packed, &c))
        return NULL;
    const bk_traits traits = bk_traits_of(&c);
    return Py_BuildValue("NI", packed_traits(traits), features_of(&c.src, traits.src));
}

static PyObject *from_answer(oracle_answer answer) {
    return answer == ORACLE_EITHER ? Py_None : answer == ORACLE_YES ? Py_True : Py_False;
}

static PyObject *ruling(PyObject *Py_UNUSED(module), PyObject *arguments) {
    bk_case c;
    bk_case_init(&c, BK_TO_CONTIGUOUS);
    PyObject *layout;
    int flags;
    if (!PyArg_ParseTuple(arguments, "Oi", &layout, &flags) ||
        !read_view(layout, &c.src, &c.first_byte))
        return NULL;
    const oracle_flaw flaw = bk_src_flaw(&c);
    if (flaw)
        return PyErr_Format(PyExc_ValueError, "%s", oracle_flaw_text(flaw));
    const oracle_view model = bk_model(&c.src);
    const oracle_grant grant = oracle_request(&model, flags);
    return Py_BuildValue("Os", from_answer(grant.granted), grant.reason ? grant.reason : "");
}

PyMethodDef case_functions[] = {
    {"features", features, METH_O, NULL}, {"ruling", ruling, METH_VARARGS, NULL}, {0}};
