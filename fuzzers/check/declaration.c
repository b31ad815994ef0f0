/* Reads an adapter's limits and kernels, and refuses those that no view could meet. */
#include "check/declaration.h"

#include "targets/target.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_ITEMSIZE = 1 << 16, LARGEST_RESULT = 1 << 20 };

typedef struct complaint {
    char *text;
    size_t size;
    char subject[BK_MAX_NAME + 32];
} complaint;

static bool refuse(const complaint *to, const char *format, ...) BK_PRINTF(2, 3);

static bool refuse(const complaint *to, const char *format, ...) {
    const int used = snprintf(to->text, to->size, "%s: ", to->subject);
    va_list arguments;
    va_start(arguments, format);
    if ((size_t)used < to->size)
        vsnprintf(to->text + used, to->size - (size_t)used, format, arguments);
    va_end(arguments);
    return false;
}

static bool read_numbers(bk_limits *limits, const bc_limits *given, const complaint *to) {
    if (given->min_ndim < 0 || given->max_ndim < 0 || given->max_extent < 0 ||
        given->max_offset < 0)
        return refuse(to, "min_ndim, max_ndim, max_extent or max_offset is negative");
    limits->min_ndim = given->min_ndim;
    if (given->max_ndim)
        limits->max_ndim = (int)bk_min(given->max_ndim, ORACLE_MAX_NDIM);
    if (given->max_extent)
        limits->max_extent = given->max_extent;
    if (given->max_offset)
        limits->max_offset = given->max_offset;
    return limits->min_ndim <= limits->max_ndim ||
           refuse(to, "min_ndim (%d) is above max_ndim (%d)", limits->min_ndim, limits->max_ndim);
}

static bool add_itemsize(bk_limits *limits, int64_t size, const complaint *to) {
    if (size < 1 || size > LARGEST_ITEMSIZE)
        return refuse(to, "itemsize %" PRId64 " is outside 1..%d", size, LARGEST_ITEMSIZE);
    if (size > limits->max_offset)
        return refuse(to, "itemsize %" PRId64 " is above max_offset (%" PRId64 ")", size,
                      limits->max_offset);
    if (limits->itemsize_count > 0 && bk_takes_itemsize(limits, size))
        return true;
    if (limits->itemsize_count == BK_MAX_LISTED)
        return refuse(to, "there are over %d itemsizes; the list ends with 0", BK_MAX_LISTED);
    int at = limits->itemsize_count++;
    for (; at > 0 && limits->itemsizes[at - 1] > size; at--)
        limits->itemsizes[at] = limits->itemsizes[at - 1];
    limits->itemsizes[at] = size;
    return true;
}

static bool add_format(bk_limits *limits, const char *text, unsigned lacks, const complaint *to) {
    if (limits->format_count == BK_MAX_LISTED)
        return refuse(to, "there are over %d formats; the list ends with NULL", BK_MAX_LISTED);
    if (strlen(text) > BK_MAX_LISTED_FORMAT)
        return refuse(to, "a format is over %d bytes long", BK_MAX_LISTED_FORMAT);
    const oracle_format format = oracle_read_format(text);
    if (!format.is_valid)
        return refuse(to, "the format \"%s\" is malformed", text);
    if (format.standing != ORACLE_STRUCT_RULES && (lacks & BC_LACKS_EXTENDED_FORMATS))
        return refuse(to, "BC_LACKS_EXTENDED_FORMATS rules out the format \"%s\"", text);
    if (!bk_takes_itemsize(limits, format.size))
        return refuse(to, "itemsizes lacks %" PRId64 ", the size of the format \"%s\"", format.size,
                      text);
    bk_listed_format *listed = &limits->formats[limits->format_count++];
    listed->size = format.size;
    snprintf(listed->text, sizeof listed->text, "%s", text);
    return true;
}

static bool read_limits(bk_limits *limits, const bc_limits *given, unsigned lacks,
                        const complaint *to) {
    *limits = bk_no_limits;
    if (!given)
        return true;
    if (given->itemsizes && !*given->itemsizes)
        return refuse(to, "itemsizes is empty");
    if (given->formats && !*given->formats)
        return refuse(to, "formats is empty");
    bool is_sound = read_numbers(limits, given, to);
    for (const ptrdiff_t *size = given->itemsizes; is_sound && size && *size; size++)
        is_sound = add_itemsize(limits, *size, to);
    for (const char *const *text = given->formats; is_sound && text && *text; text++)
        is_sound = add_format(limits, *text, lacks, to);
    if (limits->format_count > 0)
        limits->itemsize_count = 0;
    for (int i = 0; is_sound && i < limits->format_count; i++)
        is_sound = add_itemsize(limits, limits->formats[i].size, to);
    return is_sound;
}

/* A small unsigned number is harmless whatever type the kernel takes it for. */
static void give_formats(bk_limits *limits) {
    static const char *const words[] = {[1] = "B", [2] = "H", [4] = "I", [8] = "Q"};
    for (; limits->format_count < limits->itemsize_count; limits->format_count++) {
        bk_listed_format *listed = &limits->formats[limits->format_count];
        listed->size = limits->itemsizes[limits->format_count];
        if (listed->size < (int64_t)BK_COUNT(words) && words[listed->size])
            snprintf(listed->text, sizeof listed->text, "%s", words[listed->size]);
        else
            snprintf(listed->text, sizeof listed->text, "%" PRId64 "s", listed->size);
    }
}

static bool check_kernel(const bc_kernel *given, const bk_declaration *declared,
                         const complaint *to) {
    if (bk_kernel_name_problem(given->name))
        return refuse(to, "%s", bk_kernel_name_problem(given->name));
    if (bk_is_reserved_name(given->name))
        return refuse(to, "bufcheck has a target or an operation of that name");
    if (bk_find_kernel(&(bk_abilities){.declared = declared}, given->name))
        return refuse(to, "two kernels have that name");
    if (declared->kernel_count == BK_MAX_KERNELS)
        return refuse(to, "there are over %d kernels", BK_MAX_KERNELS);
    if (!given->run)
        return refuse(to, ".run is NULL");
    const int64_t views = (int64_t)given->writes + given->reads;
    if (given->writes < 0 || given->reads < 0 || views < 1 || views > BK_MAX_VIEWS)
        return refuse(to, ".writes (%d) and .reads (%d) must add up to 1 to %d views",
                      given->writes, given->reads, BK_MAX_VIEWS);
    if (given->writes == 0 && given->result_size == 0)
        return refuse(to, ".writes and .result_size are both 0, which leaves nothing to judge");
    if (given->result_size > LARGEST_RESULT)
        return refuse(to, ".result_size is over 1 MiB");
    return !(given->lacks & ~BK_KNOWN_LACKS) ||
           refuse(to, ".lacks (0x%x) has an unknown bit", given->lacks);
}

static bool read_kernel(bk_declaration *declared, const bc_kernel *given, const bc_adapter *adapter,
                        complaint *to) {
    snprintf(to->subject, sizeof to->subject, "its kernel \"%.*s\"", BK_MAX_NAME, given->name);
    if (!check_kernel(given, declared, to))
        return false;
    bk_kernel *kernel = &declared->kernels[declared->kernel_count++];
    kernel->signature = (bk_signature){.writes = given->writes, .reads = given->reads};
    snprintf(kernel->signature.name, sizeof kernel->signature.name, "%s", given->name);
    kernel->lacks = given->lacks;
    if (!read_limits(&kernel->limits, given->limits ? given->limits : adapter->limits,
                     adapter->lacks | given->lacks, to))
        return false;
    if (kernel->limits.format_count == 0)
        give_formats(&kernel->limits);
    return true;
}

bool bk_read_declaration(bk_declaration *declared, const bc_adapter *adapter, char *error,
                         size_t size) {
    complaint to = {error, size, "its limits"};
    declared->has_limits = adapter->limits != NULL;
    declared->kernel_count = 0;
    bool is_sound = read_limits(&declared->limits, adapter->limits, adapter->lacks, &to);
    for (const bc_kernel *kernel = adapter->kernels; is_sound && kernel && kernel->name; kernel++)
        is_sound = read_kernel(declared, kernel, adapter, &to);
    return is_sound;
}

const bk_declaration *bk_keep_declaration(const bk_declaration *declared) {
    static struct kept {
        struct kept *next;
        bk_declaration declared;
    } * all;
    if (!declared->has_limits && declared->kernel_count == 0)
        return NULL;
    struct kept *kept = bk_allocate(1, sizeof *kept);
    memcpy(&kept->declared, declared,
           offsetof(bk_declaration, kernels) + (size_t)declared->kernel_count * sizeof(bk_kernel));
    kept->next = all;
    all = kept;
    for (int i = 0; i < declared->kernel_count; i++)
        bk_list_kernel(declared->kernels[i].signature.name, true);
    return &kept->declared;
}
