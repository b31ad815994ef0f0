/* The memory behind one Buffer, or behind both sides of a transfer, and the loans of it. */
#ifndef BUFCHECK_MEMORY_H
#define BUFCHECK_MEMORY_H

#include "native.h"

#include "parts.h"

enum { SRC, DST, SIDE_COUNT };
enum { FORMAT, SHAPE, STRIDES, SUBOFFSETS, TENSOR, ARRAY_COUNT };
enum { MOST_GUARDED_BLOCKS = 12 };

/* Where a view's arrays are. In the order of ARRAYS in buffer.py. */
typedef enum array_style { SHARED_ARRAYS, FRESH_ARRAYS, INSIDE_ARRAYS } array_style;

/* The arrays of one view, or those that several share. */
typedef struct loan {
    int side;
    Py_ssize_t views;
    PyObject *borrower; /* the exporter, while a DLPack tensor holds it */
    part arrays[ARRAY_COUNT];
    unsigned char *originals[ARRAY_COUNT];
    struct loan *next;
} loan;

typedef struct changed_byte {
    const char *place; /* NULL if there is none */
    int64_t offset;
    int was, is;
} changed_byte;

typedef struct memory {
    PyObject base;
    bk_case c;
    bk_scene *scene;
    guarding guard;
    array_style style;
    bool is_armed; /* what is not on loan is out of bounds */
    struct {
        Py_ssize_t exports, surplus_releases;
        bool is_returned; /* the last view has come back */
        loan shared;
    } sides[SIDE_COUNT];
    loan *loans; /* all but the shared ones */
    part blocks[MOST_GUARDED_BLOCKS];
    int block_count;
    changed_byte changed_array;
    struct memory *next_armed;
} memory;

/* A side of a memory, as an object. */
typedef struct exporter {
    PyObject base;
    memory *memory;
    int side;
    struct request *requests;
    size_t request_count, request_room;
} exporter;

static inline bk_side *side_of(const memory *m, int side) {
    return side == DST ? &m->scene->dst : &m->scene->src;
}

/* Whether the object is of the type that a spec of this module made, or of a subclass. */
bool is_memory(PyObject *object);
bool is_own_exporter(PyObject *object);

/* Loans (loans.c). The caller holds the books' lock. */

/* Counts a view, and makes the memory accessible. */
loan *begin_loan(memory *m, int side, bool has_own_arrays);
void *lend_array(memory *m, loan *l, int which, const void *bytes, size_t size);

/* `l` is whatever the consumer gives back. False if there was nothing to end. */
bool end_loan(memory *m, int side, const void *l);

void arm(memory *m);
void disarm(memory *m);

/* Opens the blocks for the oracle, or puts them back as the loans have them. */
void expose_blocks(memory *m, bool exposed);
void note_changed_arrays(memory *m);
void free_loans(memory *m);

typedef struct place {
    const char *name;
    int side; /* -1 if the memory has one */
    int64_t offset, size;
    bool is_returned;
} place;

/* What an address is in or near, among armed memories. It suits a signal handler. */
bool find_place(const void *address, place *found);

#endif
