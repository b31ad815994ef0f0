/* The summary for a pull request or a CI job's page. */
#include "gate/gate.h"

#include <ctype.h>
#include <string.h>

static const struct {
    const char *key, *title;
} groups[] = {{"new", "New"}, {"fixed", "Fixed"}, {"unchanged", "Unchanged"}, {"waived", "Waived"}};

/* Names and paths come from users, and must not turn into markup. */
static void write_inline(FILE *out, const char *before, const char *words, const char *after) {
    fputs(before, out);
    for (const char *at = words; *at; at++) {
        const bool is_inside_word = *at == '_' && at > words && isalnum((unsigned char)at[-1]) &&
                                    isalnum((unsigned char)at[1]);
        if (strchr("\\`*_[]<>|#&~$!@", *at) && !is_inside_word)
            fputc('\\', out);
        fputc((unsigned char)*at < ' ' ? ' ' : *at, out);
    }
    fputs(after, out);
}

/* Unlike a fence, an indented block cannot be closed by what it holds. */
static void write_block(FILE *out, const char *words) {
    for (const char *line = words; *line; line += *line != '\0') {
        const int length = (int)strcspn(line, "\r\n");
        fprintf(out, "    %.*s\n", length, line);
        line += length;
    }
}

static void write_finding_section(FILE *out, const json_t *f, bool in_full) {
    write_inline(out, "\n### ", text_at(f, "title"), "\n\n");
    if (json_is_false(json_object_get(f, "repeats")))
        fputs("It does not fail every time.\n\n", out);
    if (*text_at(f, "reason"))
        write_inline(out, "Waived: ", text_at(f, "reason"), "\n\n");
    const char *was = text_at(f, "old_kind");
    if (strcmp(was, text_at(f, "kind")) != 0 && strcmp(was, bk_outcome_names[BK_PASSED]) != 0)
        write_inline(out, "The old version fails it in another way: ", was, ".\n\n");
    TEXT json = json_dumps(json_object_get(f, "case"), 0);
    write_block(out, json);
    if (in_full) {
        fputc('\n', out);
        write_block(out, text_at(f, "detail"));
    }
    write_inline(out, "\nThe report and the test are in ", text_at(f, "path"), ".\n");
}

void write_markdown(FILE *out, const json_t *summary) {
    fprintf(out, "# bufcheck gate: %s\n\n", gate_verdict(summary));
    write_inline(out, "- Old: ", text_at(summary, "old_version"), "\n");
    write_inline(out, "- New: ", text_at(summary, "new_version"), "\n");
    fprintf(out, "- %lld cases compared and %lld fuzzed in %.0f s\n",
            json_integer_value(json_object_get(summary, "compared")),
            json_integer_value(json_object_get(summary, "fuzzed")),
            json_real_value(json_object_get(summary, "seconds")));
    if (*text_at(summary, "shortfall"))
        write_inline(out, "- The run is incomplete: ", text_at(summary, "shortfall"), ".\n");
    const json_t *remarks = json_object_get(summary, "remarks");
    for (size_t i = 0; i < json_array_size(remarks); i++)
        write_inline(out, "- ", json_string_value(json_array_get(remarks, i)), "\n");

    fputs("\n| Findings | Count |\n|---|--:|\n", out);
    for (size_t i = 0; i < BK_COUNT(groups); i++)
        fprintf(out, "| %s | %zu |\n", groups[i].title,
                json_array_size(json_object_get(summary, groups[i].key)));
    for (size_t i = 0; i < BK_COUNT(groups); i++) {
        const json_t *findings = json_object_get(summary, groups[i].key);
        if (json_array_size(findings))
            fprintf(out, "\n## %s\n", groups[i].title);
        for (size_t k = 0; k < json_array_size(findings); k++)
            write_finding_section(out, json_array_get(findings, k), i == 0);
    }
}
