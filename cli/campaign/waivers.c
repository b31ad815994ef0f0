#include "campaign/waivers.h"

#include "input/fields.h"
#include "input/input.h"
#include "report/describe.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>

enum { WAIVERS_VERSION = 1 };

char *rule_name(const char *routine, bk_outcome outcome) {
    return text("%s/%s", routine, bk_outcome_names[outcome]);
}

static const char *needed_text(const fields *f, const char *key) {
    const char *value = string_field(f, key, "");
    if (!value[strspn(value, " \t\r\n")])
        field_error(f, "it needs a \"%s\"", key);
    return value;
}

static void read_waiver(waiver **all, json_t *object, char **error) {
    static const char *const keys[] = {"rule", "reason", "subject", "when"};
    const fields f = {object, "", error};
    if (!json_is_object(object))
        field_error(&f, "it must be an object, in braces");
    allow_only(&f, keys, BK_COUNT(keys));
    const char *rule = needed_text(&f, "rule"), *reason = needed_text(&f, "reason");
    const char *subject = string_field(&f, "subject", "*"), *when = string_field(&f, "when", "");
    /* A rule with no slash is the Python package's. */
    if (*error || !strchr(rule, '/'))
        return;
    while (*all)
        all = &(*all)->next;
    *all = bk_allocate(1, sizeof **all);
    **all = (waiver){.rule = text("%s", rule),
                     .subject = text("%s", subject),
                     .when = text("%s", when),
                     .reason = text("%s", reason)};
}

static json_t *read_document(const char *path) {
    static const char *const keys[] = {"bufcheck", "waivers"};
    size_t size;
    TEXT bytes = read_file(path, LARGEST_INPUT_FILE, &size);
    if (!bytes)
        die("cannot read the waivers %s: %s", path, strerror(errno));
    TEXT utf8 = to_utf8(bytes, size, &size);
    if (!utf8)
        die("%s: the text is damaged; save the file as UTF-8 or UTF-16", path);
    TEXT error = NULL;
    const fields f = {parse_object(utf8, size, &error), "", &error};
    allow_only(&f, keys, BK_COUNT(keys));
    if (number_field(&f, "bufcheck", WAIVERS_VERSION) != WAIVERS_VERSION)
        field_error(&f, "\"bufcheck\" must be %d, the only version there is", WAIVERS_VERSION);
    if (!json_is_array(json_object_get(f.object, "waivers")))
        field_error(&f, "it needs a list called \"waivers\"");
    if (error)
        die("%s: %s", path, error);
    return f.object;
}

void read_waivers(waiver **all, const char *path) {
    json_t *document = read_document(path);
    const json_t *entries = json_object_get(document, "waivers");
    for (size_t i = 0; i < json_array_size(entries); i++) {
        TEXT error = NULL;
        read_waiver(all, json_array_get(entries, i), &error);
        if (error)
            die("%s: waiver %zu: %s", path, i + 1, error);
    }
    json_decref(document);
}

static bool fits(const char *pattern, const char *name) {
    return fnmatch(pattern, name, FNM_NOESCAPE) == 0;
}

const waiver *match_waiver(waiver *all, const char *adapter, const bk_case *c,
                           const bk_verdict *verdict, const bk_traits *cause) {
    const bk_traits own_causes = bk_causes(bk_traits_of(c));
    TEXT rule = rule_name(bk_routine_name(c), verdict->outcome);
    TEXT description;
    size_t size;
    FILE *out = bk_open_text(&description, &size);
    bk_write_failure(out, c, verdict, cause ? cause : &own_causes);
    fclose(out);
    const waiver *first = NULL;
    for (waiver *w = all; w; w = w->next) {
        if (fits(w->rule, rule) && fits(w->subject, adapter) && strstr(description, w->when)) {
            w->matches++;
            first = first ? first : w;
        }
    }
    return first;
}

void list_routines(list *routines, uint64_t targets) {
    for (int i = 0; i < bk_target_count; i++) {
        const bk_target *target = bk_targets[i];
        for (int op = 0; (targets & BK_BIT(i)) && op < BK_OP_COUNT; op++) {
            const char *name = op == BK_KERNEL ? target->name : bk_operations[op]->name;
            if ((target->operations & BK_BIT(op)) && !list_has(routines, name))
                list_add(routines, "%s", name);
        }
    }
}

static bool names_one_of(const char *pattern, const list *routines) {
    for (size_t i = 0; i < routines->count; i++) {
        for (int outcome = BK_PASSED + 1; outcome < BK_OUTCOME_COUNT; outcome++) {
            TEXT rule = rule_name(routines->items[i], (bk_outcome)outcome);
            if (fits(pattern, rule))
                return true;
        }
    }
    return false;
}

json_t *unused_waivers(const waiver *all, const char *adapter, const list *routines) {
    json_t *unused = json_array();
    LIST known = {0};
    list_routines(&known, UINT64_MAX);
    for (const waiver *w = all; w; w = w->next) {
        if (w->matches > 0 || !fits(w->subject, adapter))
            continue;
        const bool is_known = names_one_of(w->rule, &known);
        if (!is_known || names_one_of(w->rule, routines))
            json_array_append_new(unused, json_pack("{ss ss ss ss sb}", "rule", w->rule, "subject",
                                                    w->subject, "when", w->when, "reason",
                                                    w->reason, "known_rule", is_known));
    }
    return unused;
}

void print_unused_waivers(const json_t *unused) {
    for (size_t i = 0; i < json_array_size(unused); i++) {
        const json_t *entry = json_array_get(unused, i);
        fputs("unused waiver: ", stdout);
        bk_write_json_string(stdout, json_string_value(json_object_get(entry, "rule")));
        fputs(json_is_true(json_object_get(entry, "known_rule")) ? " matched nothing: "
                                                                 : " names no rule: ",
              stdout);
        bk_write_json_string(stdout, json_string_value(json_object_get(entry, "reason")));
        putchar('\n');
    }
}
