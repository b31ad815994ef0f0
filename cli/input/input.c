#include "input/input.h"

#include "generate/whole.h"

#include <errno.h>
#include <string.h>

void list_inputs(list *files, const char *path) {
    if (!is_folder(path)) {
        list_add(files, "%s", path);
        return;
    }
    /* What lies beside cases in a results folder or a corpus. */
    static const char *const others[] = {"/report.txt", "/summary.json", ".c", ".md", ".dict"};
    LIST all = {0};
    list_tree(&all, path);
    for (size_t i = 0; i < all.count; i++) {
        bool is_input = true;
        for (size_t k = 0; k < BK_COUNT(others); k++)
            is_input &= !ends_with(all.items[i], others[k]);
        if (is_input)
            list_add(files, "%s", all.items[i]);
    }
}

char *single_input(const char *path) {
    return text(is_folder(path) ? "%s/case.json" : "%s", path);
}

static bool is_meant_as_case(const char *path, const char *utf8) {
    if (ends_with(path, ".json"))
        return true;
    return utf8 && (strstr(utf8, "\"bufcheck\"") ||
                    (utf8[strspn(utf8, " \t\r\n")] == '{' && strstr(utf8, "\"op\"")));
}

/* A corpus keeps each target's inputs in a folder of its name, and OSS-Fuzz puts the name in a
 * crash file's. */
static uint64_t target_in_path(const char *path) {
    const char *name = base_name(path);
    TEXT folder = text("/%.*s", (int)(name - path), path);
    int best = -1;
    for (int i = 0; i < bk_target_count; i++) {
        const char *target = bk_targets[i]->name;
        TEXT as_folder = text("/%s/", target);
        TEXT in_name = text("-%s-", target);
        if (ends_with(folder, as_folder) || strstr(name, in_name))
            best = i;
    }
    return best < 0 ? UINT64_MAX : BK_BIT(best);
}

/* The seeds in a folder of this name suit any kernel. */
static bool is_kernel_seed(const char *path) {
    TEXT folder = text("/%.*s", (int)(base_name(path) - path), path);
    return ends_with(folder, "/kernels/");
}

static uint64_t targets_of(const char *path, uint64_t named) {
    if (named || !is_kernel_seed(path))
        return named ? named : target_in_path(path);
    uint64_t kernels = 0;
    for (int i = 0; i < bk_target_count; i++)
        kernels |= bk_is_kernel_target(bk_targets[i]) ? BK_BIT(i) : 0;
    return kernels;
}

static void decode_raw(input *in, const char *bytes, size_t size, uint64_t targets,
                       const bk_abilities *abilities) {
    in->is_raw = true;
    in->cases = bk_reallocate(NULL, (size_t)bk_target_count, sizeof *in->cases);
    for (int i = 0; i < bk_target_count; i++) {
        if (!(targets & BK_BIT(i)) || bk_target_excuse(bk_targets[i], abilities))
            continue;
        bk_decode(&in->cases[in->count], bk_targets[i], abilities, (const uint8_t *)bytes,
                  size < BK_MAX_INPUT ? size : BK_MAX_INPUT);
        if (!bk_case_problem(&in->cases[in->count]))
            in->targets[in->count++] = i;
    }
}

char *read_input(input *in, const char *path, uint64_t targets, const bk_abilities *abilities) {
    *in = (input){0};
    size_t size, utf8_size = 0;
    TEXT bytes = read_file(path, LARGEST_INPUT_FILE, &size);
    if (!bytes)
        return text("%s: %s", path,
                    errno == EFBIG ? "the file is over the limit of 1 MiB" : strerror(errno));
    const int version = bk_input_version((const uint8_t *)bytes, size);
    if (version > BK_WHOLE_VERSION)
        return text("%s: the input has version %d, and this bufcheck reads up to %d", path, version,
                    BK_WHOLE_VERSION);
    TEXT utf8 = to_utf8(bytes, size, &utf8_size);
    if (!is_meant_as_case(path, utf8)) {
        decode_raw(in, bytes, size, targets_of(path, targets), abilities);
        return NULL;
    }
    if (!utf8)
        return text("%s: the file starts as UTF-16 or UTF-32 text, but is damaged", path);
    bk_case c;
    TEXT error = parse_case(&c, utf8, utf8_size);
    if (error)
        return text("%s: %s", path, error);
    in->cases = memcpy(bk_allocate(1, sizeof c), &c, sizeof c);
    in->count = 1;
    return NULL;
}
