/* The letters, with native sizes and alignments measured on real C structs. */
#include "format.h"

#include <string.h>

typedef struct letters {
    const char *codes;
    oracle_kind kind;
    oracle_standing standing;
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
    {"x", ORACLE_PADDING, ORACLE_STRUCT_RULES, 1, MEASURED(char)},
    {"cs", ORACLE_BYTES, ORACLE_STRUCT_RULES, 1, MEASURED(char)},
    {"p", ORACLE_PASCAL, ORACLE_STRUCT_RULES, 1, MEASURED(char)},
    {"?", ORACLE_BOOL, ORACLE_STRUCT_RULES, 1, MEASURED(_Bool)},
    {"bB", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 1, MEASURED(char)},
    {"hH", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 2, MEASURED(short)},
    {"iI", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 4, MEASURED(int)},
    {"lL", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 4, MEASURED(long)},
    {"qQ", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 8, MEASURED(long long)},
    {"nN", ORACLE_SIGNED, ORACLE_STRUCT_RULES, 0, MEASURED(size_t)},
    {"e", ORACLE_FLOAT, ORACLE_STRUCT_RULES, 2, MEASURED(short)},
    {"f", ORACLE_FLOAT, ORACLE_STRUCT_RULES, 4, MEASURED(float)},
    {"d", ORACLE_FLOAT, ORACLE_STRUCT_RULES, 8, MEASURED(double)},
    {"P", ORACLE_POINTER, ORACLE_STRUCT_RULES, 0, MEASURED(void *)},
    {"g", ORACLE_FLOAT, ORACLE_PEP_RULES, 0, MEASURED(long double)},
    {"u", ORACLE_CHARACTER, ORACLE_PEP_RULES, 2, MEASURED(uint16_t)},
    {"w", ORACLE_CHARACTER, ORACLE_PEP_RULES, 4, MEASURED(uint32_t)},
    {"&", ORACLE_POINTER, ORACLE_PEP_RULES, sizeof(void *), MEASURED(void *)},
    {"O", ORACLE_OBJECT, ORACLE_PEP_RULES, sizeof(void *), MEASURED(void *)},
    {"X", ORACLE_FUNCTION, ORACLE_PEP_RULES, sizeof(void *), MEASURED(void *)},
    {"t", ORACLE_BITS, ORACLE_OPEN_RULES, 1, MEASURED(char)},
};

char oracle_native_order(void) {
    const uint16_t marks = '<' | '>' << 8;
    char first;
    memcpy(&first, &marks, 1);
    return first;
}

static const letters *row_of(char letter) {
    for (size_t i = 0; i < sizeof table / sizeof *table; i++) {
        if (oracle_is_one_of(letter, table[i].codes))
            return &table[i];
    }
    return NULL;
}

/* On x86-64 each type is aligned to its size. */
static letters widened(letters row, char letter) {
    row.native_size = letter == 'g'                          ? 16
                      : oracle_is_one_of(letter, "lLnNP&OX") ? 8
                                                             : row.standard_size;
    row.standard_size = oracle_is_one_of(letter, "&OX") ? 8 : row.standard_size;
    row.size_after_a_byte = 2 * row.native_size;
    return row;
}

bool oracle_look_up(char letter, char mark, unsigned options, oracle_field *field,
                    oracle_standing *standing) {
    const bool ctypes = options & ORACLE_CTYPES;
    if (ctypes && (letter == 'z' || letter == 'Z'))
        letter = 'P';
    if (ctypes && letter == 'u' && sizeof(wchar_t) == 4)
        letter = 'w';
    const letters *row = row_of(letter);
    if (!row) {
        /* ctypes has used these. */
        *standing = oracle_is_one_of(letter, "zZvCEG") ? ORACLE_OPEN_RULES : ORACLE_STRUCT_RULES;
        return false;
    }
    const letters wide = widened(*row, letter);
    row = options & ORACLE_64_BIT ? &wide : row;
    const char native = oracle_native_order();
    field->order = (char)(mark == '<' ? '<' : mark == '>' || mark == '!' ? '>' : native);
    field->size = mark == '@' || mark == '^' ? row->native_size : row->standard_size;
    *standing = row->standing;
    if (field->size == 0 && (letter == 'g' || letter == 'P')) {
        *standing = ORACLE_OPEN_RULES;
        field->size = ctypes && field->order == native ? row->native_size : 0;
    }
    field->kind =
        row->kind == ORACLE_SIGNED && letter == row->codes[1] ? ORACLE_UNSIGNED : row->kind;
    field->alignment = mark == '@' ? row->size_after_a_byte - row->native_size : 1;
    if (oracle_is_one_of(letter, "P&OX"))
        field->order = native;
    else if (field->size == 1 && letter != 't')
        field->order = '|';
    return field->size != 0;
}
