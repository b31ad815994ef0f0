/* Writes a failing case as a C program that needs only the headers and the adapter. */
#ifndef BK_EMIT_H
#define BK_EMIT_H

#include "report/describe.h"

void bk_emit_test(FILE *out, const bk_case *c, const bk_verdict *verdict);

/* The rest is for operations, which write the middle of main(). */

/* Functions above main(), each written only if it is used. */
enum {
    BK_HELPER_BLOCK = 1 << 0,
    BK_HELPER_SPARSE = 1 << 1,
    BK_HELPER_BACK = 1 << 2,
    BK_HELPER_FENCE = 1 << 3,
    BK_HELPER_POINT = 1 << 4,
    BK_HELPER_NUMBER = 1 << 5,
    BK_HELPER_REFUSAL = 1 << 6,
    BK_HELPER_BYTES = 1 << 7,
    BK_HELPER_ITEM = 1 << 16,
    BK_HELPER_BYTE_OF = 1 << 17,
    BK_HELPER_HEAP = 1 << 18,
    BK_HELPER_ONE_OF = 1 << 8,
    BK_HELPER_TWIN = 1 << 9,
    BK_HELPER_SAME_ITEMS = 1 << 10,
    BK_HELPER_COUNT_ITEMS = 1 << 11,
    BK_HELPER_SET_ITEMS = 1 << 12,
    BK_HELPER_PUT_LIST = 1 << 13,
    BK_HELPER_ROOM = 1 << 14,
    BK_HELPER_ROW_ORDER = 1 << 15
};

typedef struct bk_emitter {
    FILE *out;
    bk_scene *scene;
    const bk_verdict *verdict;
    unsigned helpers;
    const char *open_call; /* the type of `result`, until its call is closed */
    int64_t allocations;   /* at the most */
    bool has_variants, has_history;

    /* For calls on the same memory */
    size_t room_size;
    char shared_arguments[4096]; /* their declarations */
} bk_emitter;

/* Literals and declarations (literals.c) */

/* Text from a case enters a test only through these two. */
void bk_emit_string(FILE *out, const char *text);
void bk_emit_char(FILE *out, char c);

void bk_emit_bytes(FILE *out, const unsigned char *bytes, int64_t size);

/* Each of the set `taken`, after a comma. */
void bk_emit_parameters(FILE *out, unsigned taken, const int64_t *parameters);

const char *bk_number_literal(char buffer[static 32], int64_t value);

/* On a stage, these declare the variable outside the function, so that every call has the same. */
void bk_emit_numbers(bk_emitter *e, const char *name, const int64_t *values, int count);
void bk_emit_format(bk_emitter *e, const char *name, const bk_view *view);
void bk_share_argument(bk_emitter *e, const char *type, const char *name, int length);

/* Blocks, pointer tables and views (memory.c) */

void bk_emit_scene(bk_emitter *e);
void bk_emit_contents(bk_emitter *e, bk_role role); /* contents.c */

/* The call and its checks (checks.c) */

/* Writes `TYPE result = adapter->ROUTINE(ARGUMENTS`, for the caller to close with one of the
 * functions below. They add that the test ends well if the call is declined. */
void bk_emit_call(bk_emitter *e, const char *type, const char *routine, const char *arguments, ...)
    BK_PRINTF(4, 5);
void bk_emit_call_end(bk_emitter *e);
void bk_emit_call_end_with_order(bk_emitter *e);
void bk_emit_call_end_with_parameters(bk_emitter *e);

/* Keeps a copy of whatever the failure changed. bk_emit_call does this too. */
void bk_emit_save_changed(bk_emitter *e);

void bk_emit_expect(bk_emitter *e, const char *expression, int64_t expected);

void bk_emit_expect_refusal(bk_emitter *e, const char *reason);
void bk_emit_stop_if_failed(bk_emitter *e);

/* End the test well if the call was declined; or, unless the reason is NULL, refused. */
void bk_emit_pass_if_declined(bk_emitter *e);
void bk_emit_pass_if_refused(bk_emitter *e, const char *reason);

/* Expects `result` to be 0, or negative if the call is invalid. */
void bk_emit_expect_status(bk_emitter *e);

/* Expects that status, and the destination's bytes. */
void bk_emit_expect_transfer(bk_emitter *e);

/* Expects whatever the failure changed to be as it was. */
void bk_emit_expect_unchanged(bk_emitter *e);

/* The same for just the byte at the verdict's place. */
void bk_emit_expect_byte_kept(bk_emitter *e);

/* The whole of a lending case (steps.c), and of a kernel's (kernel.c) */

void bk_emit_steps(bk_emitter *e);
void bk_emit_kernel(bk_emitter *e);

/* What comes before main() (helpers.c) */

void bk_emit_helpers(FILE *out, const bk_emitter *e);
void bk_emit_twin_helpers(FILE *out, const bk_emitter *e); /* twin_helpers.c */
void bk_emit_contents_helpers(FILE *out, const bk_emitter *e);
void bk_emit_if(FILE *out, bool wanted, const char *text);

#endif
