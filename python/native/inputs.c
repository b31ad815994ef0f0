/* A fuzzing engine's inputs: the kit's decoder and mutator, and the comparisons that guide it. */
#include "native.h"

#include "../hooks/hooks.h"
#include "generate/whole.h"
#include "mutate/comparisons.h"
#include "mutate/mutate.h"

#include <dlfcn.h>

static int target_from_name(PyObject *name, void *result) {
    const char *text = PyUnicode_AsUTF8AndSize(name, NULL);
    const int target = text ? bk_find_target(text) : -1;
    if (text && target < 0)
        PyErr_Format(PyExc_ValueError, "there is no target %R", name);
    *(int *)result = target;
    return target >= 0;
}

static PyObject *decode(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int target;
    unsigned lacks;
    byte_run input;
    if (!PyArg_ParseTuple(arguments, "O&IO&", target_from_name, &target, &lacks, run_from_bytes,
                          &input))
        return NULL;
    const bk_abilities abilities = consumer_abilities(lacks);
    bk_case c;
    bk_decode(&c, bk_targets[target], &abilities, (const uint8_t *)input.start,
              (size_t)bk_min(input.size, BK_MAX_INPUT));
    return bk_case_problem(&c) || bk_case_excuse(&c, &abilities) ? none() : packed_case(&c);
}

static PyObject *encode(PyObject *Py_UNUSED(module), PyObject *packed) {
    bk_case c;
    uint8_t input[BK_MAX_INPUT];
    if (!read_case(packed, &c))
        return NULL;
    c.dst.readonly = false; /* the input's head says that */
    /* A literal leaves out the format, so it also takes one that the kit has doubts about. */
    const size_t size = bk_write_whole(input, sizeof input, &c);
    return PyBytes_FromStringAndSize((char *)input,
                                     (Py_ssize_t)(size ? size : bk_encode(input, &c)));
}

static PyObject *numbered_input(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int target;
    unsigned lacks;
    unsigned long long seed, number;
    if (!PyArg_ParseTuple(arguments, "O&IKK", target_from_name, &target, &lacks, &seed, &number))
        return NULL;
    const bk_abilities abilities = consumer_abilities(lacks);
    uint8_t input[BK_MAX_INPUT];
    const size_t size = bk_numbered_input(input, bk_targets[target], &abilities, seed, number);
    return PyBytes_FromStringAndSize((char *)input, (Py_ssize_t)size);
}

static PyObject *mutate(PyObject *Py_UNUSED(module), PyObject *arguments) {
    static bk_mutator *mutators[BK_MAX_TARGETS];
    int target;
    unsigned lacks;
    byte_run parent;
    Py_ssize_t max_size;
    unsigned long long seed;
    if (!PyArg_ParseTuple(arguments, "O&IO&nK", target_from_name, &target, &lacks, run_from_bytes,
                          &parent, &max_size, &seed))
        return NULL;
    uint8_t input[BK_MAX_INPUT];
    size_t size = (size_t)bk_min(parent.size, BK_MAX_INPUT);
    memcpy(input, parent.start, size);
    lock_books();
    if (!mutators[target])
        mutators[target] = bk_allocate(1, sizeof(bk_mutator));
    mutators[target]->target = bk_targets[target];
    mutators[target]->abilities = consumer_abilities(lacks);
    size = bk_mutate(mutators[target], input, size,
                     (size_t)bk_min(bk_max(max_size, 0), BK_MAX_INPUT), seed);
    unlock_books();
    return PyBytes_FromStringAndSize((char *)input, (Py_ssize_t)size);
}

/* The command's linker puts the kit between the code under test and the engine. Here the preloaded
 * hooks do, and these stand for the two ends that the linker would supply. */
static comparison_hooks engine;

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
#define ENDS(name, First, Second)                                                                  \
    void __wrap___sanitizer_cov_trace_##name(First, Second);                                       \
    void __real___sanitizer_cov_trace_##name(First, Second);                                       \
    void __real___sanitizer_cov_trace_##name(First first, Second second) {                         \
        if (engine.on_##name)                                                                      \
            engine.on_##name(first, second);                                                       \
    }
COMPARISONS(ENDS)

#define WRAPPED(name, First, Second) .on_##name = __wrap___sanitizer_cov_trace_##name,
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

static PyObject *hear_comparisons(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    hook_exchange *exchange = (hook_exchange *)dlsym(RTLD_DEFAULT, "bufcheck_exchange_hooks");
    if (exchange)
        exchange(&(comparison_hooks){COMPARISONS(WRAPPED)}, &engine);
    return PyBool_FromLong(exchange != NULL);
}

static PyObject *start_listening(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    bk_listen_to_comparisons();
    return none();
}

PyMethodDef input_functions[] = {{"listen", start_listening, METH_NOARGS, NULL},
                                 {"decode", decode, METH_VARARGS, NULL},
                                 {"encode", encode, METH_O, NULL},
                                 {"numbered_input", numbered_input, METH_VARARGS, NULL},
                                 {"mutate", mutate, METH_VARARGS, NULL},
                                 {"hear_comparisons", hear_comparisons, METH_NOARGS, NULL},
                                 {0}};
