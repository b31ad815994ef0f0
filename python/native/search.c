/* The kit's generator and shrinker. */
#include "native.h"

#include "shrink/shrink.h"
#include "targets/target.h"

static void set_ndim(bk_source *source, bk_view *view, int ndim) {
    for (int dim = view->ndim; dim < ndim; dim++)
        view->shape[dim] = dim < 4 ? bk_between(source, 1, 4) : 1;
    view->ndim = ndim;
}

static PyObject *draw(PyObject *Py_UNUSED(module), PyObject *arguments) {
    enum { LARGER_EVERY = 4 };
    unsigned long long seed, number;
    unsigned lacks;
    Py_ssize_t itemsize;
    int ndim;
    PyObject *shape;
    if (!PyArg_ParseTuple(arguments, "KKIniO", &seed, &number, &lacks, &itemsize, &ndim, &shape))
        return NULL;
    uint8_t input[BK_RANDOM_INPUT];
    bk_random_input(input, bk_targets[bk_find_target("to_contiguous")], seed, number);
    bk_source source = {
        .data = input, .size = sizeof input, .abilities = consumer_abilities(lacks)};
    const unsigned wishes = bk_one_in(&source, LARGER_EVERY) ? 0 : BK_DRAW_SMALL;

    bk_case c;
    bk_case_init(&c, BK_TO_CONTIGUOUS);
    bk_view *view = &c.src;
    bk_draw_shape(&source, view, wishes);
    if (ndim >= 0 && ndim <= BC_MAX_NDIM)
        set_ndim(&source, view, ndim);
    if (shape != Py_None && !read_numbers(shape, view->shape, view->ndim))
        return NULL;
    view->has_shape = view->ndim > 0;
    view->itemsize = itemsize >= 0 ? itemsize : view->itemsize;
    view->len = bk_shape_len(view);
    view->readonly = bk_one_in(&source, 4);
    c.first_byte = bk_one_in(&source, 4) ? bk_byte(&source) : 1;
    view->has_format = itemsize < 0 && bk_one_in(&source, 2);
    bk_draw_layout(&source, &c, view, wishes);
    if (view->has_format)
        bk_draw_format_of_size(&source, view->format, view->itemsize);
    return packed_case(&c);
}

static bool is_spelt_out(const bk_view *view) {
    return !bk_is_flat(view) && (view->ndim == 0 || view->has_strides);
}

static bool run_candidate(void *still_fails, const bk_case *c, bk_verdict *verdict) {
    bk_verdict_clear(verdict);
    /* A consumer is given no order. */
    if (c->order != 'C' || !is_spelt_out(&c->src) || !is_spelt_out(&c->dst))
        return true;
    PyObject *answer = PyObject_CallFunction(still_fails, "(N)", packed_case(c));
    if (answer == Py_True)
        verdict->outcome = BK_WRONG_ANSWER;
    const bool goes_on = answer && answer != Py_None;
    Py_XDECREF(answer);
    return goes_on;
}

static PyObject *in_words(uint64_t traits, const char *const *texts, int count) {
    PyObject *words = PyList_New(0);
    for (int trait = 0; words && trait < count; trait++) {
        if (!(traits & BK_BIT(trait)))
            continue;
        PyObject *word = PyUnicode_FromString(texts[trait]);
        if (!word || PyList_Append(words, word) < 0)
            Py_CLEAR(words);
        Py_XDECREF(word);
    }
    return words;
}

static PyObject *shrink(PyObject *Py_UNUSED(module), PyObject *arguments) {
    bk_shrunk result = {.verdict.outcome = BK_WRONG_ANSWER};
    PyObject *still_fails;
    if (!PyArg_ParseTuple(arguments, "O&O", read_case, &result.c, &still_fails))
        return NULL;
    bk_shrink(&result, &(bk_shrink_options){.abilities = consumer_abilities(0),
                                            .run = run_candidate,
                                            .context = still_fails,
                                            .generalize = true});
    if (PyErr_Occurred())
        return NULL;
    const bk_traits shown = bk_traits_of(&result.c);
    return Py_BuildValue(
        "NN(NNN)", packed_case(&result.c), packed_traits(result.trigger),
        in_words(result.cause.src & shown.src, bk_view_trait_texts, BK_VIEW_TRAIT_COUNT),
        in_words(result.cause.dst & shown.dst, bk_view_trait_texts, BK_VIEW_TRAIT_COUNT),
        in_words(result.cause.call, bk_call_trait_texts, BK_CALL_TRAIT_COUNT));
}

PyMethodDef search_functions[] = {
    {"draw", draw, METH_VARARGS, NULL}, {"shrink", shrink, METH_VARARGS, NULL}, {0}};
