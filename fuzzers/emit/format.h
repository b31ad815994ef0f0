/* The parts of an emitted test that concern slots and values. */
#ifndef BK_EMIT_FORMAT_H
#define BK_EMIT_FORMAT_H

#include "emit/emit.h"

/* A string literal of any bytes. */
void bk_emit_byte_string(FILE *out, const unsigned char *bytes, int64_t size);

/* Declares `item`, an array of just these bytes. */
void bk_emit_item(bk_emitter *e, const unsigned char *bytes, int64_t size);

/* Declares `slots` and `capacity`, with room for just the values of a format. */
void bk_emit_slots(bk_emitter *e, const char *format);

/* Expects `result` to be the number of the format's values, and `slots` to describe them. */
void bk_emit_expect_slots(bk_emitter *e, const char *format);

/* Declares `value`, and sets it if `value` is not NULL. */
void bk_emit_value(bk_emitter *e, const oracle_value *value);
void bk_emit_expect_value(bk_emitter *e, const oracle_value *value);

#endif
