/* Writes the seed corpora and the dictionaries into the folder it is given; ci/regenerate-corpus
 * runs it. Seeds are random inputs picked to show every trait that their target can reach, so they
 * know nothing of any implementation. */
#include "system/system.h"
#include "targets/target.h"

#include <string.h>

enum {
    CANDIDATES = 10000,
    MOST_BYTES = 1 << 16,
    TRAIT_SLOTS = 192 + ORACLE_FLAW_COUNT + BK_OP_COUNT
};

typedef struct candidate {
    uint8_t bytes[BK_RANDOM_INPUT];
    size_t size;
    int64_t cost;
} candidate;

static bool shows(const bk_case *c, bk_traits traits, int slot) {
    const uint64_t sets[] = {traits.src, traits.dst, traits.call};
    if (slot < 192)
        return sets[slot / 64] >> slot % 64 & 1;
    return slot - 192 == (int)traits.flaw || slot - 192 - ORACLE_FLAW_COUNT == (int)c->op;
}

/* The plainest case with a trait makes the best start: a mutation can add to it, but can rarely
 * take much away. */
static int64_t cost_of(const bk_case *c, bk_traits traits) {
    const bk_traits causes = bk_causes(traits);
    return __builtin_popcountll(causes.src) + __builtin_popcountll(causes.dst) +
           __builtin_popcountll(causes.call & ~BK_BIT(BK_VARIANT)) +
           4 * (bk_main_view(c)->len == 0) +
           (bk_uses(c, BK_USES_CONTENTS) ? bk_main_view(c)->len / 4096 : 0);
}

static bool is_large(const bk_case *c) {
    return bk_uses(c, BK_USES_CONTENTS) && !bk_case_flaw(c) && bk_main_view(c)->len > MOST_BYTES;
}

static void write_seed(const char *folder, const uint8_t *bytes, size_t size) {
    TEXT path = text("%s/%08" PRIx32, folder, (uint32_t)bk_hash(0, bytes, size));
    write_file(path, bytes, size);
}

static void write_trait_seeds(const char *folder, const bk_target *target) {
    candidate *cheapest = bk_allocate(TRAIT_SLOTS, sizeof *cheapest);
    for (uint64_t number = 0; number < CANDIDATES; number++) {
        candidate input;
        bk_random_input(input.bytes, target, 0, number);
        bk_case c;
        input.size = bk_decode(&c, target, &BK_ALL_ABILITIES, input.bytes, sizeof input.bytes);
        /* An engine runs every seed at the start of every turn. */
        if (is_large(&c))
            continue;
        const bk_traits traits = bk_traits_of(&c);
        input.cost = cost_of(&c, traits);
        for (int slot = 0; slot < TRAIT_SLOTS; slot++) {
            if (shows(&c, traits, slot) &&
                (!cheapest[slot].size || input.cost < cheapest[slot].cost))
                cheapest[slot] = input;
        }
    }
    for (int slot = 0; slot < TRAIT_SLOTS; slot++) {
        if (cheapest[slot].size)
            write_seed(folder, cheapest[slot].bytes, cheapest[slot].size);
    }
    free(cheapest);
}

static const char *const format_words[] = {
    "@",   "=",  "<", ">",     "!",     " ",     "x",          "c",
    "b",   "B",  "?", "h",     "H",     "i",     "I",          "l",
    "L",   "q",  "Q", "n",     "N",     "e",     "f",          "d",
    "3s",  "2p", "P", "0i",    "255",   "65536", "4294967296", "9223372036854775807",
    "^",   "T{", "}", "T{bi}", "(2,3)", "(0)",   ":a:",        "Zf",
    "Zd",  "F",  "D", "g",     "u",     "w",     "O",          "&",
    "X{}", "3t"};

static void write_raw_format_seeds(const char *folder) {
    static const char *const formats[] = {"b0ih", "<2h 3sq", "@cP?n", "T{i:a:(2,3)d:b:}",
                                          "^&T{Zfw}>X{}3t"};
    for (size_t i = 0; i < BK_COUNT(formats); i++) {
        TEXT input = text("\1%c%s", BK_RAW_FORMAT, formats[i]); /* after a variant */
        write_seed(folder, (const uint8_t *)input, strlen(input));
    }
}

static void write_dictionary(const char *corpus, const char *name, const list *words) {
    char *contents;
    size_t size;
    FILE *out = bk_open_text(&contents, &size);
    fputs("# Written by ci/regenerate-corpus.\n", out);
    for (size_t i = 0; i < words->count; i++)
        fprintf(out, "\"%s\"\n", words->items[i]);
    fclose(out);
    TEXT path = text("%s/%s.dict", corpus, name);
    write_file(path, contents, size);
    free(contents);
}

static void write_dictionaries(const char *corpus) {
    LIST formats = {0};
    for (size_t i = 0; i < BK_COUNT(format_words); i++)
        list_add(&formats, "%s", format_words[i]);
    write_dictionary(corpus, "formats", &formats);

    /* A draw's rare choices are its highest bytes, and its plain ones the lowest. */
    LIST views = {0};
    for (int byte = 255; byte >= 176; byte -= byte > 244 ? 2 : 12)
        list_add(&views, "\\x%02x", byte);
    list_add_words(&views, "'\\x00\\x00\\x00\\x00' '\\x01\\x01\\x01\\x01' '\\xff\\xff'");
    write_dictionary(corpus, "views", &views);
}

/* What these mean depends on a kernel's limits, so they are not chosen by their traits. */
static void write_kernel_seeds(const char *corpus) {
    enum { COUNT = 48, SIZE = 128 };
    TEXT folder = text("%s/kernels", corpus);
    remove_tree(folder);
    make_folders(folder);
    for (int number = 0; number < COUNT; number++) {
        uint8_t bytes[BK_RANDOM_INPUT];
        bk_random_input(bytes, &(bk_target){.name = "kernels"}, 0, (uint64_t)number);
        TEXT path = text("%s/%02d", folder, number);
        write_file(path, (const char *)bytes, SIZE);
    }
}

int main(int argc, char **argv) {
    if (argc != 2)
        die("usage: make_seeds CORPUS_FOLDER");
    for (int i = 0; i < bk_target_count; i++) {
        TEXT folder = text("%s/seeds/%s", argv[1], bk_targets[i]->name);
        remove_tree(folder);
        make_folders(folder);
        write_trait_seeds(folder, bk_targets[i]);
        if (bk_targets[i]->reads_formats)
            write_raw_format_seeds(folder);
    }
    write_kernel_seeds(argv[1]);
    write_dictionaries(argv[1]);
    return 0;
}
