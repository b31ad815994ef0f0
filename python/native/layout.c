/* Layouts: the generator, the oracle's opinion of them, and the shrinker. */
#include "native.h"

#include "request.h"
#include "shrink/shrink.h"
#include "targets/target.h"

static bool read_numbers(PyObject *tuple, int64_t *values, int count) {
    for (int i = 0; i < count && !PyErr_Occurred(); i++) {
        PyObject *number = PyTuple_GetItem(tuple, i);
        values[i] = number ? PyLong_AsLongLong(number) : 0;
    }
    return !PyErr_Occurred();
}

static int refuse(const char *reason) {
    PyErr_SetString(PyExc_ValueError, reason);
    return 0;
}

int case_from_layout(PyObject *packed, void *result) {
    bk_case *c = result;
    bk_case_init(c, BK_TO_CONTIGUOUS);
    bk_view *view = &c->src;
    PyObject *shape, *strides, *suboffsets;
    const char *format;
    Py_ssize_t itemsize, misalign, first_byte;
    int readonly, rows;
    if (!PyArg_ParseTuple(packed, "O!O!Oynpnin", &PyTuple_Type, &shape, &PyTuple_Type, &strides,
                          &suboffsets, &format, &itemsize, &readonly, &misalign, &rows,
                          &first_byte))
        return 0;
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
    c->first_byte = first_byte;
    const bool read =
        read_numbers(shape, view->shape, view->ndim) &&
        read_numbers(strides, view->strides, view->ndim) &&
        read_numbers(suboffsets, view->suboffsets, view->has_suboffsets ? view->ndim : 0);
    view->len = bk_shape_len(view);
    return read;
}

int buildable_case_from_layout(PyObject *packed, void *result) {
    if (!case_from_layout(packed, result))
        return 0;
    const oracle_flaw flaw = bk_src_flaw(result);
    const char *problem = flaw ? oracle_flaw_text(flaw) : bk_case_problem(result);
    return problem ? refuse(problem) : 1;
}

static PyObject *layout_from_case(const bk_case *c) {
    const bk_view *view = &c->src;
    return Py_BuildValue("NNNyLNLiL", tuple_of_numbers(view->shape, view->ndim),
                         tuple_of_numbers(view->strides, view->ndim),
                         view->has_suboffsets ? tuple_of_numbers(view->suboffsets, view->ndim)
                                              : none(),
                         view->has_format ? view->format : NULL, (long long)view->itemsize,
                         PyBool_FromLong(view->readonly), (long long)view->misalign,
                         (int)view->rows, (long long)c->first_byte);
}

/* An exporter spells its strides out. */
static bk_abilities abilities_lacking(unsigned lacks) {
    return (bk_abilities){.lacks = lacks | BC_LACKS_NULL_STRIDES,
                          .routines = BK_ROUTINE(to_contiguous)};
}

static void set_ndim(bk_source *source, bk_view *view, int ndim) {
    for (int dim = view->ndim; dim < ndim; dim++)
        view->shape[dim] = dim < 4 ? bk_between(source, 1, 4) : 1;
    view->ndim = ndim;
    view->has_shape = ndim > 0;
}

static PyObject *draw(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { LARGER_EVERY = 8 };
    unsigned long long seed, number;
    unsigned lacks;
    Py_ssize_t itemsize;
    int ndim;
    if (!PyArg_ParseTuple(arguments, "KKIni", &seed, &number, &lacks, &itemsize, &ndim))
        return NULL;
    uint8_t input[BK_RANDOM_INPUT];
    bk_random_input(input, bk_targets[bk_find_target("to_contiguous")], seed, number);
    bk_source source = {.data = input, .size = sizeof input, .abilities = abilities_lacking(lacks)};
    const unsigned wishes = bk_one_in(&source, LARGER_EVERY) ? 0 : BK_DRAW_SMALL;

    bk_case c;
    bk_case_init(&c, BK_TO_CONTIGUOUS);
    bk_view *view = &c.src;
    bk_draw_shape(&source, view, wishes);
    if (ndim >= 0 && ndim <= BC_MAX_NDIM)
        set_ndim(&source, view, ndim);
    view->itemsize = itemsize >= 0 ? itemsize : view->itemsize;
    view->len = bk_shape_len(view);
    view->readonly = bk_one_in(&source, 4);
    c.first_byte = bk_one_in(&source, 4) ? bk_byte(&source) : 1;
    view->has_format = itemsize < 0 && bk_one_in(&source, 2);
    bk_draw_layout(&source, &c, view, wishes);
    if (view->has_format)
        bk_draw_format_of_size(&source, view->format, view->itemsize);
    return layout_from_case(&c);
}

static PyObject *features(PyObject *Py_UNUSED(module), PyObject *packed) {
    bk_case c;
    if (!buildable_case_from_layout(packed, &c))
        return NULL;
    const oracle_view model = bk_model(&c.src);
    const uint64_t traits = bk_traits_of(&c).src;
#define HAS(trait) ((traits & BK_BIT(BK_##trait)) != 0)
    return Py_BuildValue("K{sisisisisisisisisi}", (unsigned long long)traits, "c",
                         oracle_is_contiguous(&model, 'C') == ORACLE_YES, "fortran",
                         oracle_is_contiguous(&model, 'F') == ORACLE_YES, "indirect", HAS(INDIRECT),
                         "negative", HAS(NEGATIVE_STRIDE), "overlapping",
                         HAS(ITEMS_OVERLAP) || HAS(ZERO_STRIDE) || HAS(SHARED_ROWS), "unaligned",
                         HAS(UNALIGNED) || HAS(RAGGED_STRIDE), "empty", c.src.len == 0, "readonly",
                         HAS(READONLY), "far", HAS(REACH_2G));
#undef HAS
}

static PyObject *from_answer(oracle_answer answer) {
    return answer == ORACLE_EITHER ? Py_None : answer == ORACLE_YES ? Py_True : Py_False;
}

static PyObject *ruling(PyObject *Py_UNUSED(module), PyObject *arguments) {
    bk_case c;
    int flags;
    if (!PyArg_ParseTuple(arguments, "O&i", case_from_layout, &c, &flags))
        return NULL;
    const oracle_flaw flaw = bk_src_flaw(&c);
    if (flaw)
        return PyErr_Format(PyExc_ValueError, "%s", oracle_flaw_text(flaw));
    const oracle_view model = bk_model(&c.src);
    const oracle_grant grant = oracle_request(&model, flags);
    return Py_BuildValue("Os", from_answer(grant.granted), grant.reason ? grant.reason : "");
}

static bool run_candidate(void *still_fails, const bk_case *c, bk_verdict *verdict) {
    bk_verdict_clear(verdict);
    /* A consumer is given no order, and an exporter leaves out neither shape nor strides. */
    if (c->order != 'C' || bk_is_flat(&c->src) || (c->src.ndim > 0 && !c->src.has_strides))
        return true;
    PyObject *answer = PyObject_CallFunction(still_fails, "(N)", layout_from_case(c));
    if (answer == Py_True)
        verdict->outcome = BK_WRONG_ANSWER;
    const bool goes_on = answer && answer != Py_None;
    Py_XDECREF(answer);
    return goes_on;
}

static PyObject *causes_in_words(uint64_t causes) {
    PyObject *words = PyList_New(0);
    for (int trait = 0; words && trait < BK_VIEW_TRAIT_COUNT; trait++) {
        if (!(causes & BK_BIT(trait)))
            continue;
        PyObject *word = PyUnicode_FromString(bk_view_trait_texts[trait]);
        if (!word || PyList_Append(words, word) < 0)
            Py_CLEAR(words);
        Py_XDECREF(word);
    }
    return words;
}

static PyObject *shrink(PyObject *Py_UNUSED(module), PyObject *arguments) {
    bk_shrunk result = {.verdict.outcome = BK_WRONG_ANSWER};
    PyObject *still_fails;
    if (!PyArg_ParseTuple(arguments, "O&O", buildable_case_from_layout, &result.c, &still_fails))
        return NULL;
    bk_shrink(&result, &(bk_shrink_options){.abilities = abilities_lacking(0),
                                            .run = run_candidate,
                                            .context = still_fails,
                                            .generalize = true});
    if (PyErr_Occurred())
        return NULL;
    return Py_BuildValue("NKN", layout_from_case(&result.c), (unsigned long long)result.trigger.src,
                         causes_in_words(result.cause.src));
}

PyMethodDef layout_functions[] = {{"draw", draw, METH_VARARGS, NULL},
                                  {"features", features, METH_O, NULL},
                                  {"ruling", ruling, METH_VARARGS, NULL},
                                  {"shrink", shrink, METH_VARARGS, NULL},
                                  {0}};
