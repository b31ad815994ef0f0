/* A resizable byte array, slices of it, and views lent by either. It keeps no counts: the array is
 * lent if any view or slice is still there. */
#ifndef ORACLE_LENDING_H
#define ORACLE_LENDING_H

#include "request.h"

enum { ORACLE_SLOTS = 4, ORACLE_MOST_BYTES = 64, ORACLE_UNKNOWN_BYTE = -1 };

/* The places in the array that an object or a view shows. */
typedef struct oracle_window {
    bool open;
    int64_t count;
    int places[ORACLE_MOST_BYTES];
} oracle_window;

typedef struct oracle_lending {
    int bytes[ORACLE_MOST_BYTES];
    oracle_window objects[ORACLE_SLOTS]; /* the first is the array */
    oracle_window views[ORACLE_SLOTS];
    int64_t lenders[ORACLE_SLOTS]; /* the object that each view is of */
} oracle_lending;

/* The array starts as 1, 2, 3 and so on. */
void oracle_start_lending(oracle_lending *model, int64_t size);

/* Returns false, and changes nothing, while the array is lent. New bytes are unknown. */
bool oracle_resize(oracle_lending *model, int64_t size);

oracle_window oracle_slice_window(const oracle_window *window, int64_t start, int64_t stop,
                                  int64_t step);
oracle_grant oracle_request_window(const oracle_window *window, int flags);

#endif
