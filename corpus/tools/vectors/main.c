/* make_vectors FOLDER         writes the vectors; ci/regenerate-vectors runs it
 * make_vectors --of FILE...   prints the vector of each case, or null if its operation has none */
#include "vectors.h"

#include "input/input.h"

#include <string.h>

enum { VECTORS_VERSION = 1 };

static void write_vectors(const char *folder, bk_op op, const list *lines) {
    char *vectors;
    size_t size;
    FILE *out = bk_open_text(&vectors, &size);
    json_t *ids = json_object(), *tags = json_object();
    for (size_t i = 0; i < lines->count; i++) {
        json_t *vector = json_loads(lines->items[i], 0, NULL);
        const char *id = json_string_value(json_object_get(vector, "id"));
        if (!json_object_get(ids, id))
            fprintf(out, "%s%s", i ? ",\n" : "", lines->items[i]);
        json_object_set_new(ids, id, json_null());
        const json_t *own = json_object_get(vector, "tags");
        for (size_t k = 0; k < json_array_size(own); k++)
            json_object_set_new(tags, json_string_value(json_array_get(own, k)), json_null());
        json_decref(vector);
    }
    fclose(out);

    json_t *meanings = describe_tags(tags);
    TEXT described = json_dumps(meanings, JSON_INDENT(1));
    TEXT contents = text("{\"bufcheck_vectors\": %d,\n\"op\": \"%s\",\n\"tags\": %s,\n"
                         "\"vectors\": [\n%s\n]}\n",
                         VECTORS_VERSION, bk_operations[op]->name, described, vectors);
    TEXT path = text("%s/%s.json", folder, bk_operations[op]->name);
    write_file(path, contents, strlen(contents));
    json_decref(meanings);
    json_decref(ids);
    json_decref(tags);
    free(vectors);
}

static void print_vector(const char *path) {
    input in;
    TEXT error = read_input(&in, path, 0, &BK_ALL_ABILITIES);
    if (error || in.is_raw)
        die("%s", error ? error : "--of takes cases in JSON");
    json_t *vector = has_vectors(in.cases->op) ? make_vector(in.cases) : NULL;
    TEXT line = vector ? vector_line(vector) : NULL;
    puts(line ? line : "null");
    json_decref(vector);
    free(in.cases);
}

int main(int argc, char **argv) {
    if (argc > 2 && strcmp(argv[1], "--of") == 0) {
        for (int i = 2; i < argc; i++)
            print_vector(argv[i]);
        return 0;
    }
    if (argc != 2 || argv[1][0] == '-')
        die("usage: make_vectors FOLDER, or make_vectors --of FILE...");
    if (sizeof(long) != 8 || sizeof(long double) != 16 || oracle_native_order() != '<')
        die("the vectors hold the native sizes of a 64-bit little-endian machine, which this is "
            "not");
    list lines[BK_OP_COUNT] = {{0}};
    add_sweeps(lines);
    add_samples(lines);
    make_folders(argv[1]);
    for (bk_op op = 0; op < BK_OP_COUNT; op++) {
        if (has_vectors(op))
            write_vectors(argv[1], op, &lines[op]);
        list_free(&lines[op]);
    }
    return 0;
}
