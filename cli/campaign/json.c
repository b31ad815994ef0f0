#include "campaign/finding.h"

json_t *json_text(const char *text) {
    char *quoted;
    size_t size;
    FILE *out = bk_open_text(&quoted, &size);
    bk_write_json_string(out, text);
    fclose(out);
    json_t *value = json_loads(quoted, JSON_DECODE_ANY, NULL);
    free(quoted);
    return value;
}

json_t *json_case(const bk_case *c) {
    TEXT json = case_text(c);
    return json_loads(json, 0, NULL);
}

json_t *json_failure(const bk_case *c, const bk_verdict *verdict) {
    TEXT title = headline(c, verdict);
    TEXT rule = rule_name(bk_routine_name(c), verdict->outcome);
    return json_pack("{ss ss ss so so so}", "op", bk_routine_name(c), "kind",
                     bk_outcome_names[verdict->outcome], "rule", rule, "title", json_text(title),
                     "detail", json_text(verdict->detail), "case", json_case(c));
}

json_t *json_finding(const finding *f) {
    json_t *value = json_failure(&f->shrunk.c, &f->shrunk.verdict);
    json_object_set_new(value, "name", json_text(base_name(f->folder)));
    json_object_set_new(value, "path", json_text(f->folder));
    json_object_set_new(value, "repeats", json_boolean(f->repeats));
    json_object_set_new(value, "fully_shrunk",
                        json_boolean(f->repeats && !f->shrunk.is_unfinished));
    if (f->waiver)
        json_object_set_new(value, "reason", json_text(f->waiver->reason));
    return value;
}

void print_json(json_t *value) {
    json_dumpf(value, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(value);
}
