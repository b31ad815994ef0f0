#include "campaign/finding.h"

#include "emit/emit.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const char *const file_names[] = {"case.json", "report.txt", "test.c"};

char *case_text(const bk_case *c) {
    char *json;
    size_t size;
    FILE *out = bk_open_text(&json, &size);
    bk_write_case(out, c);
    fclose(out);
    return json;
}

char *headline(const bk_case *c, const bk_verdict *verdict) {
    char *line;
    size_t size;
    FILE *out = bk_open_text(&line, &size);
    bk_write_headline(out, c, verdict);
    if (*verdict->site)
        fprintf(out, " at %s", verdict->site);
    fclose(out);
    return line;
}

static void write_word(FILE *out, const char *before, const char *word) {
    TEXT quoted = shell_quoted(word);
    fprintf(out, " %s%s", before, quoted);
}

static void write_flags(FILE *out, const list *built_in, const char *line) {
    LIST words = {0};
    list_add_all(&words, built_in);
    list_add_words(&words, line);
    for (size_t i = 0; i < words.count; i++)
        write_word(out, "", words.items[i]);
}

static void write_replay_command(FILE *out, const finding *f, const options *o, const program *p) {
    TEXT command = own_command();
    TEXT file = text("%s/case.json", f->folder);
    fprintf(out, "  %s replay", command);
    if (p->python)
        write_word(out, "--adapter cpython --python ", p->python);
    else if (p->adapter)
        write_word(out, "--adapter ", p->adapter);
    if (p->sanitizer != SANITIZER_ADDRESS)
        write_word(out, "--sanitizer ", sanitizer_names[p->sanitizer]);
    if (*o->cflags)
        write_word(out, "--cflags ", o->cflags);
    if (*o->ldflags)
        write_word(out, "--ldflags ", o->ldflags);
    write_word(out, "", file);
    fputc('\n', out);
}

static void write_test_command(FILE *out, const finding *f, const options *o, const program *p) {
    TEXT include = installed(PLACE_INCLUDE, ".");
    TEXT test = text("%s/test.c", f->folder);
    TEXT compiler = test_compiler(p, bk_needs_sanitizers(f->shrunk.verdict.outcome));
    fprintf(out, "  %s", compiler);
    write_word(out, "-I", include);
    write_flags(out, &p->cflags, o->cflags);
    write_word(out, "", test);
    write_word(out, "", p->adapter);
    write_flags(out, &p->ldflags, o->ldflags);
    /* An adapter may call the library, and the worker has libm. */
    write_word(out, "", p->library);
    fputs(" -lm", out);
    fputs(" && ./a.out\n", out);
}

void write_report(FILE *out, const finding *f, const options *o, const prober *p) {
    fprintf(out, "%s: ", p->name);
    bk_write_failure(out, &f->shrunk.c, &f->shrunk.verdict, &f->shrunk.cause);
    if (!f->repeats)
        fputs("\n  The case passed when it was run again alone, and no earlier calls were found "
              "that make it\n"
              "  fail. It may depend on timing, on addresses or on uninitialized memory, so it is "
              "not\n"
              "  shrunk and its test may pass.\n",
              out);
    if (f->shrunk.is_unfinished)
        fputs(
            "\n  Shrinking ran out of time or was interrupted, so the failure may not need all of\n"
            "  this case. `bufcheck minimize` on case.json goes on from here.\n",
            out);
    if (f->waiver)
        fprintf(out, "\nWaived\n  %s\n", f->waiver->reason);
    fputc('\n', out);
    bk_write_explanation(out, &f->shrunk.c);
    fputs("\nReplay it\n", out);
    write_replay_command(out, f, o, &p->program);
    if (p->program.adapter) {
        fputs("\nRun its test\n", out);
        write_test_command(out, f, o, &p->program);
    }
}

static void write_files(const char *folder, const finding *f, const options *o, const prober *p) {
    for (size_t i = 0; i < BK_COUNT(file_names); i++) {
        char *contents;
        size_t size;
        FILE *out = bk_open_text(&contents, &size);
        if (i == 0)
            bk_write_case(out, &f->shrunk.c);
        else if (i == 1)
            write_report(out, f, o, p);
        else
            bk_emit_test(out, &f->shrunk.c, &f->shrunk.verdict);
        fclose(out);
        TEXT path = text("%s/%s", folder, file_names[i]);
        write_file(path, contents, size);
        free(contents);
    }
}

void write_finding(finding *f, const options *o, const prober *p) {
    const bk_case *c = &f->shrunk.c;
    f->waiver = match_waiver(o->waivers, p->name, c, &f->shrunk.verdict, &f->shrunk.cause);
    TEXT findings = text("%s/%s", o->out, f->waiver ? "waived" : "findings");
    make_folders(findings);
    TEXT parent = absolute_path(findings);
    f->folder = text("%s/%s-%s-%08" PRIx32, parent, bk_routine_name(c),
                     bk_outcome_names[f->shrunk.verdict.outcome], (uint32_t)bk_case_hash(c));
    if (is_folder(f->folder)) {
        write_files(f->folder, f, o, p);
        return;
    }
    /* A finding appears whole or not at all. */
    const char *scratch = make_scratch_folder(o->out);
    TEXT draft = text("%s/draft", scratch);
    make_folders(draft);
    write_files(draft, f, o, p);
    if (rename(draft, f->folder) != 0)
        die("cannot write %s: %s", f->folder, strerror(errno));
    remove_scratch_folder(scratch);
}

void remove_finding(const char *folder) {
    for (size_t i = 0; i < BK_COUNT(file_names); i++) {
        TEXT path = text("%s/%s", folder, file_names[i]);
        unlink(path);
    }
    rmdir(folder);
}
