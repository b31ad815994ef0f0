/* One test case for each finding, and one for each operation that has no new finding. */
#include "gate/gate.h"

#include <string.h>

typedef struct suite {
    FILE *out;
    int tests, failures, errors, skipped;
} suite;

/* The text is UTF-8. XML 1.0 has no way to write most control characters, or U+FFFE and U+FFFF. */
static void write_escaped(FILE *out, const char *words) {
    for (const char *at = words; *at; at++) {
        const bool is_no_character =
            !strncmp(at, "\xef\xbf\xbe", 3) || !strncmp(at, "\xef\xbf\xbf", 3);
        if (strchr("<>&\"", *at))
            fprintf(out, "&#%d;", *at);
        else if (is_no_character || ((unsigned char)*at < ' ' && !strchr("\t\n", *at)))
            fputc('?', out);
        else
            fputc(*at, out);
        at += is_no_character ? 2 : 0;
    }
}

/* `result` is the element that says how the test ended, or NULL if it passed. */
static void write_test(suite *s, const char *group, const char *name, const char *result,
                       const char *message, const char *body) {
    s->tests++;
    fprintf(s->out, "    <testcase classname=\"bufcheck.%s\" name=\"", group);
    write_escaped(s->out, name);
    if (!result) {
        fputs("\"/>\n", s->out);
        return;
    }
    s->failures += strcmp(result, "failure") == 0;
    s->errors += strcmp(result, "error") == 0;
    s->skipped += strcmp(result, "skipped") == 0;
    fprintf(s->out, "\">\n      <%s message=\"", result);
    write_escaped(s->out, message);
    fputs("\">", s->out);
    write_escaped(s->out, body);
    fprintf(s->out, "</%s>\n    </testcase>\n", result);
}

static void write_findings(suite *s, const json_t *summary, const char *group, const char *result) {
    const json_t *findings = json_object_get(summary, group);
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *f = json_array_get(findings, i);
        TEXT json = json_dumps(json_object_get(f, "case"), 0);
        TEXT body = text("%s\n%s\n%s/report.txt", json, text_at(f, "detail"), text_at(f, "path"));
        write_test(s, group, text_at(f, "name"), result, text_at(f, "title"), body);
    }
}

static bool has_new_finding(const json_t *summary, const char *op) {
    const json_t *findings = json_object_get(summary, "new");
    for (size_t i = 0; i < json_array_size(findings); i++) {
        if (strcmp(text_at(json_array_get(findings, i), "op"), op) == 0)
            return true;
    }
    return false;
}

void write_junit(FILE *out, const json_t *summary) {
    char *tests;
    size_t size;
    suite s = {.out = bk_open_text(&tests, &size)};
    write_findings(&s, summary, "new", "failure");
    write_findings(&s, summary, "fixed", NULL);
    write_findings(&s, summary, "unchanged", "skipped");
    write_findings(&s, summary, "waived", "skipped");
    json_t *operations = json_object_get(summary, "operations");
    for (void *at = json_object_iter(operations); at; at = json_object_iter_next(operations, at)) {
        const char *name = json_object_iter_key(at);
        if (!has_new_finding(summary, name))
            write_test(&s, "nothing_new", name, NULL, NULL, NULL);
    }
    if (*text_at(summary, "shortfall"))
        write_test(&s, "run", "complete", "error", text_at(summary, "shortfall"), "");
    fclose(s.out);
    fprintf(out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"bufcheck gate\" tests=\"%d\" failures=\"%d\" errors=\"%d\" "
            "skipped=\"%d\" time=\"%.3f\">\n%s  </testsuite>\n</testsuites>\n",
            s.tests, s.failures, s.errors, s.skipped,
            json_real_value(json_object_get(summary, "seconds")), tests);
    free(tests);
}
