#include "format/codes.h"

#include "format/tree.h"

enum { NATIVE_ONLY = 0 };

typedef struct code_entry {
    bc_kind kind;
    unsigned char standard, native, alignment;
} code_entry;

#define NATIVE(type) sizeof(type), _Alignof(type)
#define ALWAYS(type) sizeof(type), NATIVE(type)

typedef void (*function_pointer)(void);

static const code_entry codes[128] = {
    ['x'] = {BC_KIND_PADDING, ALWAYS(char)},
    ['c'] = {BC_KIND_BYTES, ALWAYS(char)},
    ['s'] = {BC_KIND_BYTES, ALWAYS(char)},
    ['p'] = {BC_KIND_PASCAL, ALWAYS(char)},
    ['t'] = {BC_KIND_BITS, ALWAYS(char)},
    ['?'] = {BC_KIND_BOOL, 1, NATIVE(_Bool)},
    ['b'] = {BC_KIND_SIGNED, ALWAYS(char)},
    ['B'] = {BC_KIND_UNSIGNED, ALWAYS(char)},
    ['h'] = {BC_KIND_SIGNED, 2, NATIVE(short)},
    ['H'] = {BC_KIND_UNSIGNED, 2, NATIVE(short)},
    ['i'] = {BC_KIND_SIGNED, 4, NATIVE(int)},
    ['I'] = {BC_KIND_UNSIGNED, 4, NATIVE(int)},
    ['l'] = {BC_KIND_SIGNED, 4, NATIVE(long)},
    ['L'] = {BC_KIND_UNSIGNED, 4, NATIVE(long)},
    ['q'] = {BC_KIND_SIGNED, 8, NATIVE(long long)},
    ['Q'] = {BC_KIND_UNSIGNED, 8, NATIVE(long long)},
    ['n'] = {BC_KIND_SIGNED, NATIVE_ONLY, NATIVE(ptrdiff_t)},
    ['N'] = {BC_KIND_UNSIGNED, NATIVE_ONLY, NATIVE(size_t)},
    ['e'] = {BC_KIND_FLOAT, ALWAYS(uint16_t)},
    ['f'] = {BC_KIND_FLOAT, 4, NATIVE(float)},
    ['d'] = {BC_KIND_FLOAT, 8, NATIVE(double)},
    ['g'] = {BC_KIND_FLOAT, NATIVE_ONLY, NATIVE(long double)},
    ['u'] = {BC_KIND_CHARACTER, ALWAYS(uint16_t)},
    ['w'] = {BC_KIND_CHARACTER, ALWAYS(uint32_t)},
    ['P'] = {BC_KIND_POINTER, NATIVE_ONLY, NATIVE(void *)},
    ['&'] = {BC_KIND_POINTER, ALWAYS(void *)},
    ['O'] = {BC_KIND_OBJECT, ALWAYS(void *)},
    ['X'] = {BC_KIND_FUNCTION, ALWAYS(function_pointer)},
};

/* The standard letter for one that ctypes uses in its own way. */
static char translate_ctypes(char code) {
    if (code == 'z' || code == 'Z')
        return 'P';
    if (code == 'u' && sizeof(wchar_t) == 4)
        return 'w';
    return code;
}

static char order_of_mark(char mark) {
    if (mark == '!' || mark == '>')
        return '>';
    if (mark == '<')
        return '<';
    return bci_native_order();
}

const char *bci_describe_code(bc_field *field, char code, char mark, unsigned options) {
    const bool ctypes = options & BC_FORMAT_CTYPES;
    const unsigned char letter = (unsigned char)(ctypes ? translate_ctypes(code) : code);
    const code_entry entry = codes[letter < 128 ? letter : 0];
    if (entry.native == 0)
        return code == 'z' || code == 'G' ? "this code belongs to ctypes' dialect" : "unknown code";

    bool native = mark == '@' || mark == '^';
    field->byte_order = order_of_mark(mark);
    if (!native && entry.standard == NATIVE_ONLY) {
        if (letter == 'n' || letter == 'N' || field->byte_order != bci_native_order())
            return "this code has no standard size, so it needs the mark @ or ^";
        if (!ctypes)
            return "this code needs the mark @ or ^, except in ctypes' dialect";
        native = true;
    }
    field->kind = entry.kind;
    field->code = code;
    field->size = native ? entry.native : entry.standard;
    field->alignment = entry.alignment;
    if (entry.kind == BC_KIND_POINTER || entry.kind == BC_KIND_OBJECT ||
        entry.kind == BC_KIND_FUNCTION)
        field->byte_order = bci_native_order();
    else if (field->size == 1 && entry.kind != BC_KIND_BITS)
        field->byte_order = '|';
    return NULL;
}
