/* From a failing case to a folder that explains it. */
#ifndef CLI_FINDING_H
#define CLI_FINDING_H

#include "campaign/waivers.h"
#include "harness/harness.h"
#include "shrink/shrink.h"

#include <jansson.h>

typedef struct finding {
    bk_shrunk shrunk;
    bool repeats;         /* false if it was seen once, and passes in a process of its own */
    bool is_earlier;      /* an earlier run wrote it, so this one never removes it */
    const waiver *waiver; /* or NULL */
    char *folder;
    int64_t effort; /* of shrinking it, in nominal microseconds, which every run counts alike */
} finding;

/* Shrinks f->shrunk, which holds a case and how it has just failed (reduce.c). */
void reduce_finding(finding *f, prober *p, bool generalize);

/* The same, through cases that do not fail on `sound`, unless that is NULL. */
void reduce_difference(finding *f, prober *p, prober *sound, bool generalize);

/* For a case that failed in a worker and passes alone. Looks through the worker's journal for the
 * earlier calls that it needs, and if so puts the case with them in `failure` (history.c). */
bool find_earlier_calls(bk_shrunk *failure, prober *p, const bk_journals *journals);

/* Whether two shrunk failures are taken for one fault (cause.c). */
bool same_cause(const bk_shrunk *a, const bk_shrunk *b);

/* Writes case.json, report.txt and test.c, and sets f->folder and f->waiver (finding.c). */
void write_finding(finding *f, const options *o, const prober *p);
void write_report(FILE *out, const finding *f, const options *o, const prober *p);

/* Removes the three files, and the folder if that is all it holds. */
void remove_finding(const char *folder);

char *case_text(const bk_case *c);
char *headline(const bk_case *c, const bk_verdict *verdict);

/* JSON for programs (json.c) */

json_t *json_text(const char *text); /* whatever its encoding */
json_t *json_case(const bk_case *c);
json_t *json_failure(const bk_case *c, const bk_verdict *verdict);
json_t *json_finding(const finding *f);

/* Prints and releases it. */
void print_json(json_t *value);

#endif
