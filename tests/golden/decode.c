/* Prints what inputs mean, one case to a line.
 *
 *     decode COUNT             as "TARGET CASE", for so many inputs of its own, for three adapters
 *     decode FILE...           as "FILE CASE"
 *     decode --pack FILE...    as "FILE HEX", for each case that a whole input can hold
 *     decode --unpack HEX...   as "HEX CASE" */
#include "generate/whole.h"
#include "input/fields.h"
#include "input/input.h"

#include <ctype.h>

static void print_case(const char *label, const bk_case *c) {
    char *json;
    size_t size;
    FILE *out = bk_open_text(&json, &size);
    bk_write_case(out, c);
    fclose(out);
    printf("%s\t", label);
    for (const char *at = json; *at; at++) {
        if (*at != '\n')
            putchar(*at);
    }
    putchar('\n');
    free(json);
}

static void print_whole(const char *label, const bk_case *c) {
    uint8_t bytes[BK_MAX_INPUT];
    const size_t size = bk_write_whole(bytes, sizeof bytes, c);
    if (size == 0)
        return;
    printf("%s\t", label);
    for (size_t i = 0; i < size; i++)
        printf("%02x", bytes[i]);
    putchar('\n');
}

static void unpack(const char *hex) {
    uint8_t bytes[BK_MAX_INPUT];
    const int64_t size = read_hex(hex, bytes, sizeof bytes);
    bk_case c;
    if (size > 0 && bk_read_whole(&c, bytes, (size_t)size))
        print_case(hex, &c);
}

/* Not the kit's own source of random bytes, which is free to change. */
static size_t make_input(uint8_t bytes[static BK_RANDOM_INPUT], uint64_t number) {
    uint64_t state = number * 0x9e3779b97f4a7c15U;
    for (int i = 0; i < BK_RANDOM_INPUT; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        bytes[i] = (uint8_t)(state >> 56);
    }
    return number % 4 ? BK_RANDOM_INPUT : (size_t)(number / 4 % 32);
}

static void decode_own_inputs(uint64_t count) {
    const bk_abilities adapters[] = {BK_ALL_ABILITIES,
                                     {.routines = UINT64_MAX},
                                     {.lacks = BC_LACKS_SUBOFFSETS | BC_LACKS_NEGATIVE_STRIDES |
                                               BC_LACKS_UNALIGNED | BC_LACKS_NULL_STRIDES |
                                               BC_LACKS_EXTENDED_FORMATS,
                                      .routines = UINT64_MAX}};
    for (int i = 0; i < bk_target_count; i++) {
        for (uint64_t number = 0; number < count * BK_COUNT(adapters); number++) {
            const bk_abilities *abilities = &adapters[number / count];
            if (bk_target_excuse(bk_targets[i], abilities))
                continue;
            uint8_t bytes[BK_RANDOM_INPUT];
            bk_case c;
            bk_decode(&c, bk_targets[i], abilities, bytes, make_input(bytes, number % count));
            print_case(bk_targets[i]->name, &c);
        }
    }
}

int main(int argc, char **argv) {
    if (argc == 2 && isdigit((unsigned char)*argv[1])) {
        decode_own_inputs(strtoull(argv[1], NULL, 10));
        return 0;
    }
    if (argc > 1 && strcmp(argv[1], "--unpack") == 0) {
        for (int i = 2; i < argc; i++)
            unpack(argv[i]);
        return 0;
    }
    const bool as_inputs = argc > 1 && strcmp(argv[1], "--pack") == 0;
    LIST files = {0};
    for (int i = 1 + as_inputs; i < argc; i++)
        list_inputs(&files, argv[i]);
    for (size_t i = 0; i < files.count; i++) {
        input in;
        TEXT error = read_input(&in, files.items[i], 0, &BK_ALL_ABILITIES);
        if (error)
            printf("%s\t%s\n", files.items[i], error);
        for (int k = 0; k < in.count; k++)
            (as_inputs ? print_whole : print_case)(files.items[i], &in.cases[k]);
        free(in.cases);
    }
    return 0;
}
