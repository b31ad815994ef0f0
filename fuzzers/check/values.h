/* Slots and values as an adapter gives and takes them, and in words. */
#ifndef BK_VALUES_H
#define BK_VALUES_H

#include "case/formats.h"
#include "check/verdict.h"

oracle_slot bk_model_slot(const bc_slot *slot);

/* Both look only at the members that count for the value's kind. */
oracle_value bk_model_value(const bc_value *value);
bc_value bk_real_value(const oracle_value *value);

/* Returns whether the value is the expected one. Unlike equality, this tells kinds and the two
 * zeros apart, and any NaN is like any other. */
bool bk_judge_value(bk_verdict *verdict, const oracle_value *expected, const oracle_value *actual);

/* Returns whether the slots are the expected ones. `count` may be a status. */
bool bk_judge_slots(bk_verdict *verdict, const bk_item *expected, const oracle_slot *slots,
                    int64_t count);

/* "SIGNED" */
const char *bk_kind_name(oracle_kind kind);
void bk_write_slot(FILE *out, const oracle_slot *slot);
void bk_write_slots(FILE *out, const char *format);
void bk_write_value(FILE *out, const oracle_value *value);

#endif
