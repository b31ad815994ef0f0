/* bufcheck._native lends the kit to Python and judges nothing itself. _native.pyi describes each
 * function. */
#ifndef BUFCHECK_NATIVE_H
#define BUFCHECK_NATIVE_H

#include <Python.h>

#include "case/traits.h"

#include <stdlib.h>
#include <string.h>

/* With the headers of 3.12, Py_RETURN_NONE leaves out the reference that 3.11 needs. */
static inline PyObject *none(void) {
    return Py_NewRef(Py_None);
}

extern PyMethodDef case_functions[], search_functions[], input_functions[], format_functions[],
    repeat_functions[], heap_functions[], trap_functions[], dlpack_functions[];
extern PyType_Spec memory_spec, exporter_spec, answer_spec;

/* Keeps other threads from the lent memory's books where no GIL does. It does not nest, and no
 * Python object is made or dropped under it. */
void lock_books(void);
void unlock_books(void);

/* Cases (cases.c). Python packs one as (src, dst or None, overlap or None). */

/* An "O&" converter to a bk_case. Raises ValueError unless the case's memory can be made. */
int read_case(PyObject *packed, void *result);
PyObject *packed_case(const bk_case *c);
PyObject *packed_traits(bk_traits traits);

/* Beyond the kit's limit for items that are read, and so packed and mostly zeros. */
bool is_huge(const bk_view *view);

/* What a consumer is given: an exporter always spells its strides out. */
bk_abilities consumer_abilities(unsigned lacks);

typedef struct byte_run {
    char *start;
    Py_ssize_t size;
} byte_run;

/* An "O&" converter in place of "y#", which 3.11 refuses from a module built with 3.13's headers.
 */
int run_from_bytes(PyObject *bytes, void *result);

bool read_numbers(PyObject *tuple, int64_t *values, int count);
PyObject *tuple_of_numbers(const int64_t *values, int count);

/* The last step in freeing an instance of one of the module's types. */
void free_instance(PyObject *self);

#endif
