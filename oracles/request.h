/* Which requests an exporter grants, and with which fields. */
#ifndef ORACLE_REQUEST_H
#define ORACLE_REQUEST_H

#include "oracle.h"

/* A flag counts only if all its bits are set. */
typedef struct oracle_flag {
    const char *name;
    int bits;
    bool shape, strides, suboffsets, format, writable; /* what it asks for */
    char order;                                        /* the contiguity that it demands, or 0 */
} oracle_flag;

/* Each comes before those that it implies. */
enum { ORACLE_FLAG_COUNT = 8 };
extern const oracle_flag oracle_flags[ORACLE_FLAG_COUNT];

/* The union of the flags that are set. It equals `flags` if the request is legal. */
int oracle_known_flags(int64_t flags);

typedef struct oracle_grant {
    oracle_answer granted;
    const char *reason;          /* for a refusal that is required or allowed */
    bool asks_shape;             /* if not, ndim and itemsize may be anything */
    bool shape, strides, format; /* whether each is there */
    oracle_answer suboffsets, readonly;
} oracle_grant;

/* `memory` has a shape or is a scalar, and has suboffsets only if it is indirect. */
oracle_grant oracle_request(const oracle_view *memory, int flags);

#endif
