/* Known differences, as data. docs/waivers.md describes the file, which the Python package reads
 * too. */
#ifndef CLI_WAIVERS_H
#define CLI_WAIVERS_H

#include "case/traits.h"
#include "check/verdict.h"
#include "system/system.h"

#include <jansson.h>

typedef struct waiver {
    char *rule, *subject; /* shell patterns, for OP/KIND and for the adapter's name */
    char *when;           /* text that the failure's description must hold */
    char *reason;
    int matches;
    struct waiver *next;
} waiver;

/* Appends the file's waivers for the command's rules. Ends the run if it cannot be used. */
void read_waivers(waiver **all, const char *path);

/* The first waiver that covers the failure, or NULL. Counts a match for each one that does.
 * `cause` is NULL unless the case is shrunk. */
const waiver *match_waiver(waiver *all, const char *adapter, const bk_case *c,
                           const bk_verdict *verdict, const bk_traits *cause);

/* The waivers for this adapter that matched nothing, though the run tried these routines. */
json_t *unused_waivers(const waiver *all, const char *adapter, const list *routines);
void print_unused_waivers(const json_t *unused);

/* Adds the names of the routines that the targets, each a BK_BIT of its index, call. */
void list_routines(list *routines, uint64_t targets);

/* "copy/gap-written" */
char *rule_name(const char *routine, bk_outcome outcome);

#endif
