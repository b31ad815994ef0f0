/* The fixed text of an emitted test. It compiles as C and as C++. */
#include "emit/emit.h"

static const char fill[] =
    "/* Counts upwards, without repeating itself every 2^8, 2^16 or 2^32 bytes. */\n"
    "static void fill(unsigned char *base, ptrdiff_t start, ptrdiff_t end, uint64_t first) {\n"
    "    for (ptrdiff_t i = start; i < end; i++) {\n"
    "        uint64_t n = first + (uint64_t)i;\n"
    "        base[i] = (unsigned char)(n + (n >> 8) * 37 + (n >> 16) * 101 + (n >> 32) * 59);\n"
    "    }\n"
    "}\n";

static const char fence[] =
    "#if __has_include(<sanitizer/asan_interface.h>)\n"
    "#include <sanitizer/asan_interface.h>\n"
    "#else\n"
    "#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))\n"
    "#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))\n"
    "#endif\n";

static const char heap[] =
    "/* Runs the rest of the test with the routine's own allocations at each place in a page. */\n"
    "static void repeat_along_the_heap(void) {\n"
    "    static void *volatile padding[512];\n"
    "    for (size_t i = 0; i < sizeof padding / sizeof *padding; i++) {\n"
    "        int status = 0;\n"
    "        if (fork() <= 0)\n"
    "            return;\n"
    "        if (wait(&status) < 0 || status != 0)\n"
    "            exit(1);\n"
    "        padding[i] = malloc(40);\n"
    "    }\n"
    "}\n";

static const char back[] =
    "/* Makes part of a sparse block writable, and fills it. */\n"
    "static void back(unsigned char *base, ptrdiff_t start, ptrdiff_t end, uint64_t first) {\n"
    "    ptrdiff_t slack = (ptrdiff_t)((uintptr_t)(base + start) % (uintptr_t)getpagesize());\n"
    "    if (mprotect(base + start - slack, (size_t)(end - start + slack), PROT_READ | "
    "PROT_WRITE))\n"
    "        abort();\n"
    "    fill(base, start, end, first);\n"
    "}\n";

static const char point[] = "static void point(unsigned char *slot, unsigned char *target) {\n"
                            "    memcpy(slot, &target, sizeof target);\n"
                            "}\n";

static const char row_orders[] =
    "#define reversed_row(n, rows) nth_row('r', n, rows)\n"
    "#define rotated_row(n, rows) nth_row('o', n, rows)\n"
    "#define swapped_row(n, rows) nth_row('s', n, rows)\n"
    "static ptrdiff_t nth_row(char order, ptrdiff_t n, ptrdiff_t rows) {\n"
    "    if (order == 's')\n"
    "        return rows < 2 ? n : n + (n == rows / 2 - 1) - (n == rows / 2);\n"
    "    return order == 'r' ? rows - 1 - n : (n + 1) % rows;\n"
    "}\n";

static const char number[] =
    "#define EXPECT(value, expected) expect(#value, value, expected)\n"
    "static void expect(const char *what, long long actual, long long expected) {\n"
    "    if (actual != expected) {\n"
    "        printf(\"%s: expected %lld, got %lld\\n\", what, expected, actual);\n"
    "        failures++;\n"
    "    }\n"
    "}\n";

static const char refusal[] =
    "static void expect_refusal(long long status) {\n"
    "    if (status >= 0) {\n"
    "        printf(\"expected a negative status, got %lld\\n\", status);\n"
    "        failures++;\n"
    "    }\n"
    "}\n";

static const char bytes[] =
    "#define EXPECT_BYTES(place, bytes, size) expect_bytes(#place, place, bytes, size)\n"
    "static void expect_bytes(const char *what, const void *place, const char *bytes, size_t size) "
    "{\n"
    "    for (size_t i = 0; i < size; i++) {\n"
    "        unsigned actual = ((const unsigned char *)place)[i], expected = (unsigned "
    "char)bytes[i];\n"
    "        if (actual != expected) {\n"
    "            printf(\"%s, byte %zu: expected %02x, got %02x\\n\", what, i, expected, actual);\n"
    "            failures++;\n"
    "        }\n"
    "    }\n"
    "}\n";

static const char one_of[] =
    "/* For a byte that several items share: any of them may be written last. */\n"
    "#define EXPECT_ONE_OF(place, values, count) expect_one_of(#place, *(place), values, count)\n"
    "static void expect_one_of(const char *what, int actual, const char *values, size_t count) {\n"
    "    if (!memchr(values, actual, count)) {\n"
    "        printf(\"%s: %02x comes from none of its items\\n\", what, (unsigned)actual);\n"
    "        failures++;\n"
    "    }\n"
    "}\n";

static const char item[] =
    "/* How far from `block` a consumer finds the item with these indices. */\n"
    "static ptrdiff_t offset_of_item(const void *block, const bc_view *view, const char *indices) "
    "{\n"
    "    uintptr_t at = (uintptr_t)view->buf;\n"
    "    for (int dim = 0; *indices; dim++) {\n"
    "        char *end;\n"
    "        at += (uintptr_t)strtoll(indices, &end, 10) * (uintptr_t)view->strides[dim];\n"
    "        indices = end + (*end == ',');\n"
    "        if (view->suboffsets && view->suboffsets[dim] >= 0) {\n"
    "            memcpy(&at, (const void *)at, sizeof at);\n"
    "            at += (uintptr_t)view->suboffsets[dim];\n"
    "        }\n"
    "    }\n"
    "    return (ptrdiff_t)(at - (uintptr_t)block);\n"
    "}\n";

static const char item_at[] =
    "/* The item that comes at `rank` in C order. */\n"
    "static unsigned char *item_at(const bc_view *view, ptrdiff_t rank) {\n"
    "    unsigned char *at = (unsigned char *)view->buf;\n"
    "    ptrdiff_t inner = view->len / view->itemsize;\n"
    "    if (!view->strides)\n"
    "        return at + rank * view->itemsize;\n"
    "    for (int dim = 0; dim < view->ndim; dim++) {\n"
    "        inner /= view->shape[dim];\n"
    "        at += rank / inner % view->shape[dim] * view->strides[dim];\n"
    "        if (view->suboffsets && view->suboffsets[dim] >= 0) {\n"
    "            const unsigned char *slot = at;\n"
    "            memcpy(&at, slot, sizeof at);\n"
    "            at += view->suboffsets[dim];\n"
    "        }\n"
    "    }\n"
    "    return at;\n"
    "}\n";

static const char byte_of[] =
    "static unsigned char *byte_of(const bc_view *view, ptrdiff_t i) {\n"
    "    return (unsigned char *)view->buf + i * (view->strides ? view->strides[0] : 1);\n"
    "}\n";

static const char halt_on_undefined[] =
    "/* UndefinedBehaviorSanitizer would otherwise print its report and carry on. */\n"
    "#ifdef __cplusplus\n"
    "extern \"C\"\n"
    "#endif\n"
    "const char *__ubsan_default_options(void) {\n"
    "    return \"halt_on_error=1\";\n"
    "}\n";

static const char watch_returned_frames[] =
    "/* Shows a pointer to an earlier call's view that was kept. */\n"
    "#ifdef __cplusplus\n"
    "extern \"C\"\n"
    "#endif\n"
    "const char *__asan_default_options(void) {\n"
    "    return \"detect_stack_use_after_return=1\";\n"
    "}\n";

static const char early_exit[] = "static int returned;\n\n"
                                 "static void fail_unless_returned(void) {\n"
                                 "    if (!returned)\n"
                                 "        _exit(1);\n"
                                 "}\n";

static void emit_block(FILE *out, const bk_emitter *e) {
    const bool margins = e->verdict->outcome == BK_WROTE_OUTSIDE;
    fprintf(out,
            "\nstatic void *allocations[%" PRId64 "];\n"
            "static size_t allocation_count;\n\n"
            "/* Starts `offset` bytes past a multiple of `boundary`, and %s. */\n"
            "static unsigned char *block(ptrdiff_t size, ptrdiff_t boundary, ptrdiff_t offset, "
            "uint64_t first) {\n"
            "    ptrdiff_t lead = %s;\n"
            "    if (posix_memalign(&allocations[allocation_count], (size_t)boundary, "
            "(size_t)(lead + size%s)))\n"
            "        abort();\n"
            "    unsigned char *base = (unsigned char *)allocations[allocation_count++] + lead;\n"
            "    fill(base, %s, first);\n%s"
            "    return base;\n"
            "}\n",
            e->allocations, margins ? "has a filled margin at each end" : "has its exact size",
            margins ? "boundary + offset" : "size ? offset : boundary + offset",
            margins ? " + 64" : "", margins ? "-lead, size + 64" : "0, size",
            e->helpers & BK_HELPER_FENCE
                ? "    ASAN_POISON_MEMORY_REGION(base - lead, (size_t)lead);\n"
                : "");
}

static void emit_reused_block(FILE *out, const bk_emitter *e) {
    fprintf(
        out,
        "\n/* Starts `offset` bytes into a page, in one of a row of rooms that stay in place. */\n"
        "static unsigned char *reused_block(int room, ptrdiff_t size, ptrdiff_t offset, "
        "uint64_t first) {\n"
        "    static void *rooms;\n"
        "    const size_t room_size = %zu;\n"
        "    if (!rooms && posix_memalign(&rooms, 4096, %d * room_size))\n"
        "        abort();\n"
        "    unsigned char *start = (unsigned char *)rooms + (size_t)room * room_size;\n"
        "    unsigned char *base = start + 4096 + offset;\n"
        "    ASAN_UNPOISON_MEMORY_REGION(start, room_size);\n"
        "    fill(base, -128, size + 64, first);\n"
        "    ASAN_POISON_MEMORY_REGION(start, room_size);\n"
        "    ASAN_UNPOISON_MEMORY_REGION(base, (size_t)size);\n"
        "    return base;\n"
        "}\n",
        e->room_size, BK_ROOM_COUNT);
}

static void emit_sparse_block(FILE *out, const bk_emitter *e) {
    fprintf(
        out,
        "\n/* Read-only address space between two guard pages. */\n"
        "static unsigned char *sparse_block(size_t size, size_t misalign) {\n"
        "    size_t page = (size_t)getpagesize(), length = (misalign + size + page - 1) / page "
        "* page;\n"
        "    void *mapping = mmap(NULL, length + 2 * page, PROT_NONE,\n"
        "                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);\n"
        "    if (mapping == MAP_FAILED || mprotect((char *)mapping + page, length, PROT_READ))\n"
        "        abort();\n"
        "    return (unsigned char *)mapping + page + misalign;\n"
        "}\n%s",
        e->helpers & BK_HELPER_FENCE
            ? "\n/* Puts the rest of a sparse block's first and last page out of bounds. */\n"
              "static void fence(unsigned char *base, size_t size) {\n"
              "    size_t page = (size_t)getpagesize(), lead = (uintptr_t)base % page;\n"
              "    ASAN_POISON_MEMORY_REGION(base - lead, lead);\n"
              "    ASAN_POISON_MEMORY_REGION(base + size, (page - (lead + size) % page) % page);\n"
              "}\n"
            : "");
}

void bk_emit_if(FILE *out, bool wanted, const char *text) {
    if (wanted)
        fprintf(out, "\n%s", text);
}

void bk_emit_helpers(FILE *out, const bk_emitter *e) {
    const bk_outcome outcome = e->verdict->outcome;
    fputs("#ifndef _DEFAULT_SOURCE\n#define _DEFAULT_SOURCE\n#endif\n"
          "#include <bufcheck/adapter.h>\n\n"
          "#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n",
          out);
    if (e->helpers & BK_HELPER_SPARSE)
        fputs("#include <sys/mman.h>\n", out);
    if (e->helpers & BK_HELPER_HEAP)
        fputs("#include <sys/wait.h>\n", out);
    if ((e->helpers & (BK_HELPER_SPARSE | BK_HELPER_HEAP)) || outcome == BK_HANG ||
        outcome == BK_EXIT)
        fputs("#include <unistd.h>\n", out);
    bk_emit_if(out, e->helpers & (BK_HELPER_FENCE | BK_HELPER_ROOM), fence);
    bk_emit_if(out, e->has_history && bk_needs_sanitizers(outcome), watch_returned_frames);
    bk_emit_if(out, outcome == BK_UNDEFINED, halt_on_undefined);
    bk_emit_if(out, true, "static int failures;\n");
    bk_emit_if(out, outcome == BK_EXIT, early_exit);
    bk_emit_if(out,
               e->helpers &
                   (BK_HELPER_BLOCK | BK_HELPER_BACK | BK_HELPER_ROOM | BK_HELPER_COUNT_ITEMS),
               fill);
    if (e->helpers & BK_HELPER_BLOCK)
        emit_block(out, e);
    if (e->helpers & BK_HELPER_ROOM)
        emit_reused_block(out, e);
    if (e->helpers & BK_HELPER_SPARSE)
        emit_sparse_block(out, e);
    bk_emit_if(out, e->helpers & BK_HELPER_HEAP, heap);
    bk_emit_if(out, e->helpers & BK_HELPER_BACK, back);
    bk_emit_if(out, e->helpers & BK_HELPER_POINT, point);
    bk_emit_if(out, e->helpers & BK_HELPER_ROW_ORDER, row_orders);
    bk_emit_if(out, e->helpers & BK_HELPER_NUMBER, number);
    bk_emit_if(out, e->helpers & BK_HELPER_REFUSAL, refusal);
    bk_emit_if(out, e->helpers & BK_HELPER_BYTES, bytes);
    bk_emit_if(out, e->helpers & BK_HELPER_ONE_OF, one_of);
    bk_emit_if(out, e->helpers & BK_HELPER_ITEM, item);
    bk_emit_if(out, e->helpers & BK_HELPER_BYTE_OF, byte_of);
    bk_emit_if(out, e->helpers & (BK_HELPER_TWIN | BK_HELPER_PUT_LIST), item_at);
    bk_emit_twin_helpers(out, e);
    bk_emit_contents_helpers(out, e);
    if (*e->shared_arguments)
        fprintf(out, "\n/* Arguments that stay in place. */\n%s", e->shared_arguments);
}
