/* A run of `gate`: every case goes to two versions of an implementation, and each failure is filed
 * by which of them has it. */
#ifndef CLI_GATE_H
#define CLI_GATE_H

#include "campaign/finding.h"

typedef enum age { OLD, NEW, VERSION_COUNT } age;

typedef struct version {
    options o;        /* how it is built and fuzzed */
    options as_given; /* the same with the user's own paths, which outlast the run */
    char *label;
    char *folder; /* that its relative paths start from */
    list texts;   /* that `o` points to */
    prober prober;
} version;

typedef enum change { CHANGE_NEW, CHANGE_FIXED, CHANGE_UNCHANGED, CHANGE_COUNT } change;

extern const char *const change_names[CHANGE_COUNT];

typedef struct difference {
    change change;
    finding finding;        /* on the old version if it is fixed, and otherwise on the new */
    bk_outcome old_outcome; /* of the same case */
} difference;

/* Cases of this kind have been shrunk once, which is enough. */
typedef struct precedent {
    change change;
    char routine[BK_MAX_NAME + 1];
    bk_traits trigger;
    bool hangs;
} precedent;

typedef struct gate {
    const options *o;
    char *out; /* an absolute path */
    version versions[VERSION_COUNT];
    double start;
    difference *differences;
    precedent *precedents;
    size_t difference_count, precedent_count;
    json_t *seen;     /* the hashes of the stored cases that have been compared */
    json_t *compared; /* how many cases, by the name of their routine */
    uint64_t fuzzed;
    list remarks;          /* what a reader of the result has to know */
    const char *shortfall; /* why the gate cannot be called passed, or NULL */
} gate;

/* Versions from git (revision.c) */

/* Makes the version a private copy of a revision, or of the work tree if that is NULL. */
void check_out(gate *g, version *v, const char *revision);

/* Runs a shell command in the version's folder, with the sanitizers in its compiler flags. */
void run_build(const version *v, const char *command);

/* Comparing (compare.c) */

void enter(const version *v);
void remark(gate *g, const char *words);
void compare_case(gate *g, const bk_case *c);
void compare_stored_case(gate *g, const bk_case *c);

/* For a failure that a campaign saw, and could not bring about again. */
void add_unrepeated(gate *g, age seen_on, const bk_case *c, const bk_verdict *verdict);

/* Reports (reports.c) */

/* Removes the last verdict, unless a run is using the folder. */
void disown_reports(const char *folder);
void remove_reports(const gate *g);

/* Writes the findings and the reports, prints the summary and returns the exit status. */
int report_gate(gate *g);

/* These take what --json prints (junit.c, markdown.c). */
const char *gate_verdict(const json_t *summary); /* "passed", "failed" or "incomplete" */
void write_junit(FILE *out, const json_t *summary);
void write_markdown(FILE *out, const json_t *summary);

/* The string under a key, or "". */
static inline const char *text_at(const json_t *object, const char *key) {
    const char *value = json_string_value(json_object_get(object, key));
    return value ? value : "";
}

#endif
