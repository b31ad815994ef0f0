/* Tables that are walked in full: the places where tuned code changes its path, and the small
 * spaces of requests, slices and format codes. */
#include "vectors.h"

#include "input/input.h"
#include "request.h"
#include "selection.h"

#include <stdarg.h>
#include <string.h>

#define EACH(name, ...)                                                                            \
    for (const long long name##_all[] = {__VA_ARGS__}, *name = name##_all;                         \
         name < name##_all + BK_COUNT(name##_all); name++)

/* The members of a case, with single quotes for double ones. */
BK_PRINTF(3, 4) static void add(list *lines, const char *op, const char *format, ...) {
    char members[1 << 11];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(members, sizeof members, format, arguments);
    va_end(arguments);
    TEXT json = text("{'bufcheck': 1, 'op': '%s', %s}", op, members);
    for (char *quote = json; (quote = strchr(quote, '\''));)
        *quote = '"';
    bk_case c;
    TEXT error = parse_case(&c, json, strlen(json));
    if (error) {
        /* The reader takes a call that must be refused only if it is marked as one. */
        TEXT invalid = text("{\"invalid\": true, %s", json + 1);
        TEXT second_error = parse_case(&c, invalid, strlen(invalid));
        if (second_error)
            die("%s: %s", json, error);
    }
    json_t *vector = make_vector(&c);
    TEXT line = vector_line(vector);
    list_add(&lines[c.op], "%s", line);
    json_decref(vector);
}

static void add_both_ways(list *lines, char order, char *view) {
    add(lines, "to_contiguous", "'order': '%c', 'src': {%s}", order, view);
    add(lines, "from_contiguous", "'order': '%c', 'dst': {%s}", order, view);
    free(view);
}

/* "2, 2, 2" */
static char *repeated(const char *number, long long count) {
    TEXT rest = count > 1 ? repeated(number, count - 1) : NULL;
    return text("%s%s%s", number, rest ? ", " : "", rest ? rest : "");
}

/* Counts on either side of a vector register's worth, for each way that items can be spaced. */
static void sweep_rows(list *lines) {
    static const char view[] = "'itemsize': %lld, 'shape': [%lld], 'strides': [%lld]";
    EACH (size, 1, 2, 3, 4, 8, 12, 16)
        EACH (count, 3, 16, 31, 33) {
            const long long padded = *size + (*size % 3 ? 1 : *size / 3);
            EACH (stride, *size, -*size, 2 * *size, 3 * *size, padded)
                add_both_ways(lines, 'C', text(view, *size, *count, *stride));
            add(lines, "to_contiguous",
                "'src': {'itemsize': %lld, 'shape': [%lld], 'strides': [0]}", *size, *count);
        }
    EACH (len, 33, 64, 145, 257, 1025, 4097)
        EACH (misalign, 0, 1) {
            add(lines, "to_contiguous", "'misalign': %lld, 'src': {'shape': [%lld]}", *misalign,
                *len);
            add(lines, "copy", "'overlap': %d, 'src': {'shape': [%lld]}, 'dst': {'shape': [%lld]}",
                *misalign ? 1 : -1, *len, *len);
        }
}

/* Transpositions of whole tiles, of tiles with tails, and of a few channels. */
static void sweep_planes(list *lines) {
    static const long long shapes[][2] = {{8, 8}, {7, 7}, {16, 16}, {9, 17}, {16, 3}, {3, 16}};
    static const char view[] = "'itemsize': %lld, 'shape': [%lld, %lld], 'strides': [%lld, %lld]";
    EACH (size, 1, 2, 4, 8)
        for (size_t i = 0; i < BK_COUNT(shapes); i++) {
            const long long height = shapes[i][0], width = shapes[i][1], row = width * *size;
            EACH (pitch, row, row + *size, -row)
                add_both_ways(lines, 'F', text(view, *size, height, width, *pitch, *size));
        }
    EACH (size, 1, 2, 4) {
        add(lines, "to_contiguous", "'order': 'F', 'src': {'itemsize': %lld, 'shape': [65, 65]}",
            *size);
        add_both_ways(lines, 'F', text(view, *size, 9LL, 2LL, 4096LL, *size));
    }
    EACH (width, 2, 3, 7, 15)
        EACH (height, 2, 5) {
            TEXT padded = text(view, 1LL, *height, *width, *width + 1, 1LL);
            add(lines, "copy", "'src': {%s}, 'dst': {%s}", padded, padded);
        }
}

/* Each number just past what a narrower integer holds, and strides that nearly merge. */
static void sweep_widths(list *lines) {
    add_both_ways(lines, 'C', text("'shape': [257], 'strides': [2]"));
    add_both_ways(lines, 'C', text("'shape': [257, 2], 'strides': [3, 1]"));
    add_both_ways(lines, 'C', text("'itemsize': 257, 'shape': [2], 'strides': [-257]"));
    EACH (bits, 8, 15, 16, 30, 31, 32) {
        const long long edge = 1LL << *bits;
        add_both_ways(lines, 'C', text("'itemsize': 4, 'shape': [8], 'strides': [%lld]", edge));
        add_both_ways(lines, 'C', text("'shape': [2, 2], 'strides': [%lld, 1]", edge + 2));
        add_both_ways(lines, 'C', text("'shape': [2], 'strides': [8], 'suboffsets': [%lld]", edge));
        add(lines, "is_contiguous", "'src': {'shape': [2], 'strides': [%lld]}", edge + 1);
        add(lines, "get_pointer", "'indices': [%lld], 'src': {'shape': [%lld]}", edge, edge + 1);
        add(lines, "fill_contiguous_strides", "'src': {'shape': [2, %lld]}", edge);
        add(lines, "size_from_format", "'src': {'format': '%lldh'}", edge);
        add(lines, "validate", "'src': {'shape': [%lld, %lld], 'strides': null, 'len': 0}", edge,
            edge);
    }
    EACH (outer, -5, -4, -2, 0, 1, 2, 3, 4, 5)
        EACH (inner, -2, -1, 0, 1, 2)
            add(lines, "to_contiguous", "'src': {'shape': [2, 2], 'strides': [%lld, %lld]}", *outer,
                *inner);
}

/* Every order of three dimensions with every set of them reversed, and ever more dimensions. */
static void sweep_ranks(list *lines) {
    static const int orders[][3] = {{4, 2, 1}, {4, 1, 2}, {2, 4, 1},
                                    {1, 4, 2}, {2, 1, 4}, {1, 2, 4}};
    for (size_t i = 0; i < BK_COUNT(orders) * 8; i++) {
        int s[3];
        for (int dim = 0; dim < 3; dim++)
            s[dim] = i >> dim & 1 ? -orders[i / 8][dim] : orders[i / 8][dim];
        char *view = text("'shape': [2, 2, 2], 'strides': [%d, %d, %d]", s[0], s[1], s[2]);
        add(lines, "is_contiguous", "'order': 'A', 'src': {%s}", view);
        add_both_ways(lines, 'C', view);
    }
    EACH (count, 3, 4, 5, 6, 7, 8) {
        TEXT twos = repeated("2", *count);
        add_both_ways(lines, 'F', text("'shape': [%s, 3]", twos));
    }
    EACH (rows, 2, 17)
        EACH (stride, 8, -8, 16)
            EACH (suboffset, 0, 3) {
                add_both_ways(lines, 'C',
                              text("'shape': [%lld], 'strides': [%lld], 'suboffsets': [%lld]",
                                   *rows, *stride, *suboffset));
            }
}

/* Tables of pointers in each dimension of two, forwards and backwards, and in ever more. */
static void sweep_tables(list *lines) {
    static const char view[] =
        "'shape': [2, 2], 'strides': [%lld, %lld], 'suboffsets': [%lld, %lld]";
    EACH (outer, -2, 0, 3)
        EACH (inner, -1, 0, 3)
            EACH (sign, 1, -1)
                add_both_ways(lines, 'C', text(view, 16LL, 8 * *sign, *outer, *inner));
    add_both_ways(lines, 'C', text("'shape': [2], 'strides': [0], 'suboffsets': [0]"));
    EACH (rank, 4, 9, 33, 64) {
        TEXT ones = repeated("1", *rank);
        TEXT eights = repeated("8", *rank);
        TEXT zeros = repeated("0", *rank);
        TEXT nested =
            text("'shape': [%s], 'strides': [%s], 'suboffsets': [%s]", ones, eights, zeros);
        add(lines, "get_pointer", "'indices': [%s], 'src': {%s}", zeros, nested);
        add(lines, "to_contiguous", "'src': {%s}", nested);
        add_both_ways(lines, 'C', text("'shape': [%s]", ones));
    }
}

/* Two short rows in one block, at every distance at which they might touch. */
static void sweep_overlaps(list *lines) {
    static const char call[] = "'overlap': %lld, 'src': {'itemsize': %lld, 'shape': [3], "
                               "'strides': [%lld]}, 'dst': {'itemsize': %lld, 'shape': [3], "
                               "'strides': [%lld]}";
    EACH (size, 1, 3)
        EACH (from, 1, -1, 2)
            EACH (to, 1, -1, 2)
                EACH (shift, -2 * *size - 1, -1, 0, 1, 3 * *size - 1)
                    add(lines, "copy", call, *shift, *size, *from * *size, *size, *to * *size);
}

/* Each way to be invalid with nothing else unusual, and blocks that are one byte short. */
static void sweep_refusals(list *lines) {
    static const char *const views[] = {
        "'shape': [-1], 'strides': [1], 'len': 1",
        "'shape': [-2, -3], 'strides': [3, 1], 'len': 6",
        "'shape': [2], 'len': 3",
        "'itemsize': -1, 'shape': [0], 'strides': [1], 'len': 0",
        "'shape': [3], 'strides': [4611686018427387904]",
        "'shape': [2, 2], 'strides': [4611686018427387904, 4611686018427387904]",
        "'shape': [2], 'strides': null, 'suboffsets': [0]"};
    for (size_t i = 0; i < BK_COUNT(views); i++) {
        add(lines, "validate", "'src': {%s}", views[i]);
        add(lines, "to_contiguous", "'src': {%s}", views[i]);
    }
    EACH (len, 0, 1, 3) {
        add(lines, "to_contiguous", "'len': %lld, 'src': {'shape': [2]}", *len);
        add(lines, "from_contiguous", "'len': %lld, 'dst': {'shape': [2]}", *len);
        add(lines, "copy", "'src': {'shape': [%lld, 2]}, 'dst': {'shape': [2, %lld]}", *len, *len);
    }
    add_both_ways(lines, 'C', text("'shape': [2], 'readonly': true"));
    add_both_ways(lines, 'X', text("'shape': [2]"));
    EACH (outer, 4, -4)
        EACH (inner, 2, -2)
            EACH (end, 0, 1, 2)
                add(lines, "validate_bounds",
                    "'trim': [%d, %d], 'src': {'itemsize': 2, 'shape': [2, 2], 'strides': [%lld, "
                    "%lld]}",
                    *end == 1, *end == 2, *outer, *inner);
}

/* The fields that may be NULL or 0. */
static void sweep_fields(list *lines) {
    static const char *const shapes[] = {"[]", "[0]", "[2, 0]", "[0, 2]",
                                         "[2, 3], 'strides': null"};
    EACH (size, 0, 1, 2) {
        for (size_t i = 0; i < BK_COUNT(shapes); i++)
            add_both_ways(lines, 'C', text("'itemsize': %lld, 'shape': %s", *size, shapes[i]));
        add_both_ways(lines, 'C', text("'itemsize': %lld, 'shape': null, 'len': 6", *size + 1));
    }
}

static void sweep_requests(list *lines) {
    static const char *const layouts[] = {
        "'shape': []",
        "'shape': [3]",
        "'shape': [3], 'readonly': true",
        "'shape': [2], 'strides': [4]",
        "'shape': [0], 'strides': [4]",
        "'shape': [2, 3]",
        "'shape': [2, 3], 'strides': [2, 4]",
        "'shape': [1, 3], 'strides': [14, 2]",
        "'shape': [2, 3], 'strides': [8, 2], 'suboffsets': [0, -1]"};
    for (int flags = 0; flags < 1 << 9; flags++) {
        /* No more than one structure flag, as the protocol's tables have it. */
        if (oracle_known_flags(flags) != flags || __builtin_popcount((unsigned)flags >> 5) > 1)
            continue;
        for (size_t i = 0; i < BK_COUNT(layouts); i++)
            add(lines, "answer_request", "'flags': %d, 'src': {'format': 'h', %s}", flags,
                layouts[i]);
        add(lines, "answer_request", "'flags': %d, 'src': {'format': 'T{b:a:d:b:}', 'shape': [2]}",
            flags);
    }
}

/* Slices of one dimension, which every implementation has, and so also slices of slices. */
static void sweep_slices(list *lines) {
    static const int slices[][3] = {{0, 5, 1}, {1, 2, 1},   {1, 5, 2},  {-2, 9, 1}, {-9, -1, 3},
                                    {3, 3, 1}, {4, -9, -1}, {3, 0, -2}, {1, 3, -1}};
    for (const char *code = "BI"; *code; code++) {
        EACH (step, 1, 2, -1, 8) {
            TEXT view = text("'format': '%c', 'shape': [5], 'strides': [%lld]", *code,
                             *step * (*code == 'B' ? 1 : 4));
            for (size_t i = 0; i < BK_COUNT(slices); i++) {
                const int *s = slices[i];
                TEXT slice = text("'start': %d, 'stop': %d, 'step': %d", s[0], s[1], s[2]);
                add(lines, "slice", "%s, 'src': {%s}", slice, view);
                add(lines, "assign_slice",
                    "%s, 'dst': {%s}, 'src': {'format': '%c', 'shape': [%d]}", slice, view, *code,
                    (int)oracle_slice_range(5, s[0], s[1], s[2]).count);
            }
            EACH (index, 0, 3, -1, 5, -6)
                add(lines, "index", "'index': %lld, 'src': {%s}", *index, view);
            EACH (count, 0, 1, 2)
                add(lines, "is_contiguous",
                    "'src': {'format': '%c', 'shape': [%lld], 'strides': [%lld]}", *code, *count,
                    *step * 4);
        }
    }
}

static void add_format(list *lines, char *format) {
    add(lines, "size_from_format", "'src': {'format': '%s'}", format);
    free(format);
}

/* Each code's size and alignment under each mark, and with each kind of count. */
static void sweep_formats(list *lines) {
    for (const char *code = "xcbB?hHiIlLqQnNefdgspPuwO"; *code; code++) {
        for (const char *mark = "@=<>!^"; *mark; mark++)
            add_format(lines, text("%cb%c", *mark, *code));
        add_format(lines, text("%cb", *code));
        add_format(lines, text("b0%c", *code));
        add_format(lines, text("T{(2,3)h:a:%c:b:}", *code));
        add(lines, "canonical_format", "'src': {'format': 'T{b%cb}'}", *code);
        add(lines, "same_format", "'src': {'format': '%c'}, 'dst': {'format': '1%c:a:'}", *code,
            *code);
        add_format(lines, text("s\\t010%c", *code));
    }
    EACH (count, 33, 257) {
        char *letters = bk_allocate((size_t)*count + 1, 1);
        add_format(lines, memset(letters, 'b', (size_t)*count));
    }
    add_format(lines, text("%" PRIu64 "b", BK_BIT(63)));
    add_format(lines, text("18446744073709551617b")); /* 2^64 + 1 */
}

void add_sweeps(list lines[BK_OP_COUNT]) {
    sweep_rows(lines);
    sweep_planes(lines);
    sweep_widths(lines);
    sweep_ranks(lines);
    sweep_tables(lines);
    sweep_overlaps(lines);
    sweep_refusals(lines);
    sweep_fields(lines);
    sweep_requests(lines);
    sweep_slices(lines);
    sweep_formats(lines);
}
