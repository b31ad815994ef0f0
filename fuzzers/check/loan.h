/* Operations that lend a view. Each says what the view must be, as a list of facts, and that one
 * list is judged, explained and written into the test. */
#ifndef BK_LOAN_H
#define BK_LOAN_H

#include "check/verdict.h"
#include "scene/scene.h"
#include "selection.h"

typedef enum bk_field {
    BK_FIELD_LEN,
    BK_FIELD_ITEMSIZE,
    BK_FIELD_READONLY,
    BK_FIELD_NDIM,
    BK_HAS_FORMAT_FIELD,
    BK_HAS_SHAPE_FIELD,
    BK_HAS_STRIDES_FIELD,
    BK_HAS_SUBOFFSETS_FIELD,
    BK_FIELD_EXTENT,
    BK_FIELD_STRIDE
} bk_field;

static inline bool bk_is_presence(bk_field field) {
    return field >= BK_HAS_FORMAT_FIELD && field <= BK_HAS_SUBOFFSETS_FIELD;
}

typedef struct bk_fact {
    bk_field field;
    int dim;
    int64_t value;
} bk_fact;

/* Where the items of a loan have to be. */
typedef enum bk_whereabouts {
    BK_AT_BUF,   /* packed from the base's first item on, with no strides to say so */
    BK_IN_PLACE, /* wherever the selection has them in the base */
    BK_IN_A_COPY /* anywhere, packed in `order` */
} bk_whereabouts;

typedef struct bk_loan {
    oracle_answer granted;
    const char *reason; /* for a refusal that is required or allowed */
    int fact_count;
    bk_fact
        facts[BK_FIELD_EXTENT + 2 * ORACLE_MAX_NDIM]; /* each is safe to read if the earlier hold */
    const char *format;                               /* NULL if any will do */
    oracle_selection items;
    oracle_view shaped; /* the loan's shape and len */
    int64_t shape[ORACLE_MAX_NDIM];
    bk_whereabouts whereabouts;
    char order;
} bk_loan;

typedef struct bk_lender {
    /* For a valid call. The loan starts as granted, with all of src in place and no facts. */
    void (*expect)(const bk_scene *scene, bk_loan *loan);
    int (*call)(bk_scene *scene, const bc_adapter *adapter, bc_view *view);

    /* Writes the call, from bk_emit_call to its end. It fills `view`. */
    void (*emit_call)(struct bk_emitter *emitter);
} bk_lender;

/* For a lender's `expect` */

void bk_expect_field(bk_loan *loan, bk_field field, int64_t value);
void bk_expect_answer(bk_loan *loan, bk_field field, oracle_answer answer);

/* Works out loan->shaped from loan->items. */
void bk_shape_loan(bk_loan *loan);
void bk_expect_extents(bk_loan *loan);

/* A full description of loan->items, which may be refused if they have an obstacle. */
void bk_expect_full_view(bk_loan *loan, const bk_view *like, oracle_answer readonly);

/* For a view of a view with the base's format and writability. */
void bk_expect_derived_view(const bk_scene *scene, bk_loan *loan);

/* Why an exporter would not have given this view to a consumer that asks for all, or NULL. */
const char *bk_base_problem(const bk_view *view);
const char *bk_src_base_problem(const bk_case *c);

/* For those who read a loan */

void bk_expect_loan(const bk_scene *scene, bk_loan *loan);
void bk_write_field(FILE *out, bk_fact fact);
void bk_write_field_value(FILE *out, bk_field field, int64_t value);

/* A few items pin every stride and suboffset down. Sets the index of the `number`th and where it
 * lies, or returns false past the last. */
bool bk_probe(const bk_scene *scene, const bk_loan *loan, int number, int64_t *index,
              oracle_address *at);

/* The bytes of a copy. The caller frees them. */
unsigned char *bk_copied_bytes(const bk_scene *scene, const bk_loan *loan);

void bk_check_loan(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict);
void bk_explain_loan(FILE *out, bk_scene *scene);
void bk_emit_loan(struct bk_emitter *emitter);

#define BK_LENDS(...)                                                                              \
    .lender = &(const bk_lender){__VA_ARGS__}, .check = bk_check_loan, .explain = bk_explain_loan, \
    .emit = bk_emit_loan

/* Judges a status where the oracle may want a refusal. Returns whether there is a grant to read. */
bool bk_judge_grant(bk_verdict *verdict, oracle_answer granted, const char *reason, int status);

#endif
