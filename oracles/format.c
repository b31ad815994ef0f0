/* The struct module's rules, with native sizes measured on real C structs. */
#include "oracle.h"
#include "saturating.h"

#include <stdlib.h>
#include <string.h>

#define SPACES " \t\n\v\f\r"
#define DIGITS "0123456789"
#define MARKS "@=<>!"

typedef struct letters {
    const char *codes;
    uint64_t standard_size; /* 0: none */
    uint64_t native_size;
    uint64_t size_after_a_byte; /* of a struct that holds a char and then this type */
} letters;

#define MEASURED(type)                                                                             \
    sizeof(type), sizeof(struct {                                                                  \
        char byte;                                                                                 \
        type member;                                                                               \
    })

static const letters table[] = {
    {"xcbBsp", 1, MEASURED(char)}, {"?", 1, MEASURED(_Bool)}, {"hHe", 2, MEASURED(short)},
    {"iI", 4, MEASURED(int)},      {"lL", 4, MEASURED(long)}, {"qQ", 8, MEASURED(long long)},
    {"nN", 0, MEASURED(size_t)},   {"f", 4, MEASURED(float)}, {"d", 8, MEASURED(double)},
    {"P", 0, MEASURED(void *)},
};

static bool is_one_of(char c, const char *set) {
    return c != '\0' && strchr(set, c) != NULL;
}

static const letters *look_up(char code) {
    for (size_t i = 0; i < sizeof table / sizeof *table; i++) {
        if (is_one_of(code, table[i].codes))
            return &table[i];
    }
    return NULL;
}

/* What the PEP, ctypes or a later struct module may give a meaning to. */
static oracle_syntax syntax_of_stranger(const char *rest) {
    const char next = rest[strspn(rest, SPACES)];
    return is_one_of(next, MARKS "^tguwOZzFDP&TX(:") ? ORACLE_OTHER_SYNTAX : ORACLE_MALFORMED;
}

oracle_syntax oracle_format_size(const char *format, int64_t *size) {
    const bool native = !is_one_of(format[0], "=<>!");
    const char *rest = format + is_one_of(format[0], MARKS);
    uint64_t total = 0;
    for (rest += strspn(rest, SPACES); *rest; rest += 1 + strspn(rest + 1, SPACES)) {
        const size_t digits = strspn(rest, DIGITS);
        const uint64_t count = digits ? strtoull(rest, NULL, 10) : 1;
        rest += digits;
        const letters *type = look_up(*rest);
        /* Readers disagree on a space between a count and its code. */
        if (!type && look_up(rest[strspn(rest, SPACES)]))
            return ORACLE_OTHER_SYNTAX;
        if (!type || (!native && type->standard_size == 0))
            return syntax_of_stranger(rest);
        while (native && total <= PTRDIFF_MAX &&
               total % (type->size_after_a_byte - type->native_size) != 0)
            total++;
        const uint64_t each = native ? type->native_size : type->standard_size;
        total = saturating_add(total, saturating_multiply(count, each));
        if (total > PTRDIFF_MAX)
            return ORACLE_MALFORMED;
    }
    *size = (int64_t)total;
    return ORACLE_STRUCT_SYNTAX;
}
