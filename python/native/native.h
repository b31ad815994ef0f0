/* bufcheck._native lends the kit to Python and judges nothing itself. _native.pyi describes each
 * function. */
#ifndef BUFCHECK_NATIVE_H
#define BUFCHECK_NATIVE_H

#include <Python.h>

#include "case/case.h"

#include <stdlib.h>
#include <string.h>

/* With the headers of 3.12, Py_RETURN_NONE leaves out the reference that 3.11 needs. */
static inline PyObject *none(void) {
    return Py_NewRef(Py_None);
}

extern PyMethodDef layout_functions[], format_functions[], repeat_functions[];
extern PyType_Spec exporter_spec, answer_spec;

/* An "O&" converter from Layout.packed() to a bk_case that gathers its src. */
int case_from_layout(PyObject *packed, void *result);

/* As case_from_layout, and raises ValueError unless the case's memory can be made. */
int buildable_case_from_layout(PyObject *packed, void *result);

typedef struct byte_run {
    char *start;
    Py_ssize_t size;
} byte_run;

/* An "O&" converter in place of "y#", which 3.11 refuses from a module built with 3.13's headers.
 */
int run_from_bytes(PyObject *bytes, void *result);

PyObject *tuple_of_numbers(const int64_t *values, int count);

/* The last step in freeing an instance of one of the module's types. */
void free_instance(PyObject *self);

#endif
