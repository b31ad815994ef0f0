/* A run of `fuzz` or `check`: jobs take turns at the targets, and each failure is triaged. */
#ifndef CLI_CAMPAIGN_H
#define CLI_CAMPAIGN_H

#include "campaign/finding.h"

typedef struct tally {
    const char *excuse; /* why the target is skipped, or NULL */
    bool selected, retired, is_seeded;
    uint64_t cases, muted, declined; /* the declined ones are among the cases */
    uint64_t quota;                  /* case numbers that it may use */
    double seconds;
    double engine_seconds; /* used, or promised to a running job */
    int setbacks;          /* failures that no mute came of */
    int retrials;          /* failures that a mute would have set aside */
    int64_t until_retrial; /* as in bk_share */
} tally;

typedef struct job {
    worker worker;
    int target; /* of the engine's turn, or -1 */
    bool is_sampling;
    double sampling_left;
    double start, length, last_progress;
    uint64_t last_count, last_earlier_calls;
    int64_t until_retrial[BK_MAX_TARGETS]; /* as the turn began */
} job;

/* A failure that waits for triage. It is on disk too, at `path`. */
typedef struct suspect {
    bk_case c;
    bk_verdict evidence;   /* BK_PASSED if it comes from an earlier run */
    int target;            /* or -1 */
    bk_journals *journals; /* of its worker, or NULL */
    char *path;
    char *earlier_finding;
    struct suspect *next;
} suspect;

typedef struct campaign {
    const options *o;
    prober prober;
    double start, deadline;
    uint64_t seed, turns;
    tally tallies[BK_MAX_TARGETS];
    job *jobs;
    suspect *suspects;
    finding *findings;
    int finding_count, mended_count;
    bk_mutes mutes;
} campaign;

/* Makes the folder, and keeps other runs out of it until this one ends. */
void lock_results(const char *folder);

/* Sharing the time (schedule.c) */

void plan_jobs(campaign *k);

/* Sets what an idle job does next, and for how long. False if there is nothing. */
bool plan_turn(campaign *k, job *j);

/* Adds a turn that has ended to the tallies. */
void book_turn(campaign *k, job *j);
bool has_untried_target(const job *j);

/* Jobs (jobs.c) */

/* Starts a turn on every idle job, while there is work. Returns whether any job is running. */
bool start_jobs(campaign *k);

/* Ends the turns that are over or have failed, and shows progress. */
void watch_jobs(void *context);
void stop_jobs(campaign *k);

/* Engines (engines.c) */

/* Saves what a killed run left behind. */
void prepare_corpus(const campaign *k);
void start_engine(campaign *k, job *j);
void collect_corpus(const campaign *k, const job *j);
void tidy_engines(const campaign *k);

/* Triage (triage.c) */

void add_suspect(campaign *k, const bk_case *c, const bk_verdict *evidence, const bk_board *board);
void add_earlier_suspects(campaign *k);
void triage_next(campaign *k);
void drop_suspect(campaign *k);

/* What a run has shown (standing.c) */

uint64_t count_cases(const campaign *k);
uint64_t count_declined(const campaign *k); /* in the turns that have ended */
int count_findings(const campaign *k);      /* that are not waived */

/* Why a run with no findings still cannot be called clean, or NULL. */
const char *shortfall(const campaign *k);

/* What a reader of "clean" has to know, in sentences. */
void list_warnings(list *warnings, const campaign *k);

/* Summaries (summary.c) */

void show_progress(const campaign *k);

/* Writes DIR/summary.json. Engines ignore a full disk; this does not. */
void save_summary(const campaign *k, bool finished);

/* An earlier run's summary must not pass for that of a run which then fails. */
void disown_summary(const char *folder);

/* Returns the exit status. */
int print_summary(const campaign *k);

#endif
