/* What each letter stands for. */
#ifndef BC_CODES_H
#define BC_CODES_H

#include <bufcheck/format.h>

/* Sets the kind, code, size, byte order and native alignment of a letter under a mark. Returns why
 * the letter is not allowed, or NULL. */
const char *bci_describe_code(bc_field *field, char code, char mark, unsigned options);

#endif
