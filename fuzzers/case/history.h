/* The calls that a case makes before its own. They are kept packed, since most cases have none. */
#ifndef BK_HISTORY_H
#define BK_HISTORY_H

#include "case/case.h"

enum { BK_MAX_TIMES = 1024 };

typedef struct bk_earlier {
    bk_case call;     /* with no earlier calls of its own */
    bool same_memory; /* its blocks and arguments lie where the last call's will */
    int64_t times;
    size_t next; /* for bk_next_earlier */
} bk_earlier;

static inline bool bk_has_history(const bk_case *c) {
    return c->history.count > 0;
}

/* Reads the call at earlier->next, which starts as 0. False after the last. */
bool bk_next_earlier(const bk_case *c, bk_earlier *earlier);

#define BK_FOR_EACH_EARLIER(earlier, c) for ((earlier).next = 0; bk_next_earlier(c, &(earlier));)

/* Returns how many bytes one earlier call takes, or 0 if they hold none. */
size_t bk_unpack_earlier(bk_earlier *earlier, const uint8_t *bytes, size_t size);

void bk_forget_history(bk_case *c);
bool bk_has_same_history(const bk_case *a, const bk_case *b);

/* These return false if there is no room. */

bool bk_add_earlier(bk_case *c, const bk_earlier *earlier);

/* Puts `other`, or nothing if that is NULL, in place of `count` calls from number `first` on. */
bool bk_replace_earlier(bk_case *c, int first, int count, const bk_earlier *other);

#endif
