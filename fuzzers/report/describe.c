#include "report/describe.h"

#include "case/history.h"

#include <stdlib.h>

static void write_array(FILE *out, const char *name, bool present, const int64_t *values,
                        const bk_view *view) {
    fprintf(out, ", %s ", name);
    if (present)
        bk_write_tuple(out, values, bk_array_length(view));
    else
        fputs("NULL", out);
}

void bk_write_view(FILE *out, const bk_case *c, const bk_view *view) {
    if (view->has_format || !bk_uses(c, BK_USES_SHAPE)) {
        fputs("format ", out);
        bk_write_json_string(out, view->format);
        fputs(bk_uses(c, BK_USES_SHAPE) ? ", " : "", out);
    }
    if (view->data_size > 0) {
        fputs(bk_uses(c, BK_USES_SHAPE) ? "data " : ", data ", out);
        bk_write_bytes(out, view->data, view->data_size);
        fputs(bk_uses(c, BK_USES_SHAPE) ? ", " : "", out);
    }
    if (!bk_uses(c, BK_USES_SHAPE))
        return;
    fprintf(out, "itemsize %" PRId64, view->itemsize);
    if (!view->has_shape || view->ndim < 1 || view->ndim > 8)
        fprintf(out, ", ndim %d", view->ndim);
    if (view->has_shape || view->has_strides || bk_is_flat(view))
        write_array(out, "shape", view->has_shape, view->shape, view);
    if (bk_is_flat(view) || view->len != bk_shape_len(view))
        fprintf(out, ", len %" PRId64, view->len);
    if (!bk_uses(c, BK_USES_MEMORY))
        return;
    if (view->has_shape || view->has_strides)
        write_array(out, "strides", view->has_strides, view->strides, view);
    if (view->has_suboffsets)
        write_array(out, "suboffsets", true, view->suboffsets, view);
    if (view->rows != BK_ROWS_APART)
        fprintf(out, ", rows %s", bk_rows_names[view->rows]);
    if (view->row_order != BK_RISING)
        fprintf(out, ", rows %s", bk_row_order_names[view->row_order]);
    if (view->misalign)
        fprintf(out, ", misaligned by %" PRId64, view->misalign);
    if (view->readonly)
        fputs(", read-only", out);
}

static void write_parameters(FILE *out, unsigned taken, const int64_t *parameters) {
    for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
        if (!(taken >> i & 1))
            continue;
        fprintf(out, ", %s ", bk_parameter_names[i]);
        if (i == BK_FLAGS)
            bk_write_flags(out, parameters[i], "", "|");
        else
            fprintf(out, "%" PRId64, parameters[i]);
    }
}

static void write_run(FILE *out, const bk_item_run *run) {
    if (run->is_one_byte)
        fprintf(out, "byte %" PRId64 " of ", run->byte);
    if (run->count == 1)
        fprintf(out, "item %" PRId64, run->at);
    else if (run->count)
        fprintf(out, "%" PRId64 " items from %" PRId64, run->count, run->at);
    else if (run->at)
        fprintf(out, "the items from %" PRId64, run->at);
    else
        fputs("all", out);
    fputs(" set to ", out);
    bk_write_bytes(out, run->bytes, run->size);
}

static void write_contents(FILE *out, const char *label, const bk_contents *contents) {
    if (!contents->is_set)
        return;
    fprintf(out, "\n  %s: counting", label);
    if (contents->hold > 1)
        fprintf(out, ", each %" PRId64 " times", contents->hold);
    if (contents->period)
        fprintf(out, ", and again after %" PRId64, contents->period);
    for (int i = 0; i < contents->run_count; i++) {
        fputs("; ", out);
        write_run(out, &contents->runs[i]);
    }
    if (contents->fills_gaps)
        fprintf(out, "; gaps set to %02x", (unsigned)contents->gaps);
}

static void write_one_call(FILE *out, const bk_case *c) {
    fprintf(out, "  %s", bk_routine_name(c));
    write_parameters(out, bk_operations[c->op]->parameters, c->parameters);
    if (bk_uses(c, BK_USES_AXES)) {
        fputs(", axes ", out);
        bk_write_tuple(out, c->axes, bk_dims(&c->src));
    }
    if (bk_uses(c, BK_USES_NEW_SHAPE)) {
        fputs(", to format ", out);
        bk_write_json_string(out, c->dst.format);
        write_array(out, "shape", true, c->dst.shape, &c->dst);
    }
    if (bk_uses(c, BK_USES_ORDER))
        fprintf(out, ", order %c", c->order);
    if (bk_uses(c, BK_USES_INDICES)) {
        fputs(", indices ", out);
        bk_write_tuple(out, c->indices, bk_dims(&c->src));
    }
    if (bk_uses(c, BK_USES_BYTES))
        fprintf(out, ", len %" PRId64, bk_len_argument(c));
    if (c->misalign)
        fprintf(out, ", contiguous side misaligned by %" PRId64, c->misalign);
    if (c->shares_table)
        fprintf(out, ", dst's pointers %" PRId64 " after src's in one table", c->table_shift);
    else if (c->overlaps)
        fprintf(out, ", dst's data %" PRId64 " bytes after src's", c->overlap);
    if (bk_uses(c, BK_USES_NUMBER))
        fprintf(out, ", value %" PRId64, c->number);
    if (c->variant)
        fprintf(out, ", variant %" PRId64, c->variant);
    if (bk_has_page_offsets(c)) {
        fputs(", page offsets ", out);
        bk_write_tuple(out, c->page_offsets, BK_ROLE_COUNT);
    }
    if (c->bearing != BK_EITHER_SIDE)
        fprintf(out, ", the destination %s the source", bk_bearing_names[c->bearing]);
    if (bk_uses(c, BK_USES_TRIM)) {
        fputs(", block trimmed by ", out);
        bk_write_tuple(out, c->trim, 2);
    }
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (!bk_has_side(c, side))
            continue;
        fprintf(out, "\n  %s: ", bk_side_name(c, side));
        bk_write_view(out, c, &c->views[side]);
    }
    for (const bk_step *step = c->steps; step < c->steps + c->step_count; step++) {
        fprintf(out, "\n  step %td: %s", step - c->steps + 1, bk_action_names[step->action]);
        write_parameters(out, bk_action_parameters[step->action], step->parameters);
    }
    write_contents(out, "items", &c->contents[BK_SOURCE]);
    write_contents(out, "old items", &c->contents[BK_DESTINATION]);
    fputc('\n', out);
}

void bk_write_call(FILE *out, const bk_case *c) {
    write_one_call(out, c);
    const char *opening = "after";
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        fprintf(out, "  %s, on %s memory", opening, earlier.same_memory ? "the same" : "other");
        if (earlier.times > 1)
            fprintf(out, ", %" PRId64 " times", earlier.times);
        fputs(":\n", out);
        char *words;
        size_t size;
        FILE *text = bk_open_text(&words, &size);
        write_one_call(text, &earlier.call);
        fclose(text);
        bk_write_indented(out, words);
        free(words);
        opening = "and then";
    }
}

static void list_traits(FILE *out, const char **separator, uint64_t set, const char *const *texts,
                        int count) {
    for (int trait = 0; trait < count; trait++) {
        if (set & BK_BIT(trait)) {
            fprintf(out, "%s%s", *separator, texts[trait]);
            *separator = "; ";
        }
    }
}

static void list_needs(FILE *out, const char **separator, unsigned needs, const bk_view *view) {
    const struct {
        unsigned need;
        const char *before, *after;
        int64_t value;
    } numbers[] = {{BK_NEEDS_NDIM, "", " dimensions", bk_dims(view)},
                   {BK_NEEDS_ITEMSIZE, "itemsize ", "", view->itemsize},
                   {BK_NEEDS_EXTENT, "a dimension of extent ", "", bk_longest_extent(view)}};
    for (size_t i = 0; i < BK_COUNT(numbers); i++) {
        if (!(needs & numbers[i].need))
            continue;
        fprintf(out, "%s%s%" PRId64 "%s", *separator, numbers[i].before, numbers[i].value,
                numbers[i].after);
        *separator = "; ";
    }
}

static void write_cause(FILE *out, const bk_case *c, bk_traits traits) {
    const char *separator = "";
    list_traits(out, &separator, traits.src | traits.dst, bk_view_trait_texts, BK_VIEW_TRAIT_COUNT);
    list_traits(out, &separator, traits.call, bk_call_trait_texts, BK_CALL_TRAIT_COUNT);
    list_needs(out, &separator, traits.needs, bk_main_view(c));
    if (traits.flaw)
        fprintf(out, "%s%s", separator, oracle_flaw_text(traits.flaw));
    fputc('\n', out);
}

static void write_contiguity(FILE *out, const bk_side *side) {
    static const char *const answers[] = {"no", "yes", "either answer"};
    if (side->name)
        fprintf(out, "%s: len %" PRId64 "; C-contiguous: %s; Fortran-contiguous: %s\n", side->name,
                side->model.len, answers[oracle_is_contiguous(&side->model, 'C')],
                answers[oracle_is_contiguous(&side->model, 'F')]);
}

void bk_write_explanation(FILE *out, const bk_case *c) {
    bk_scene *scene = bk_scene_open(c);
    char *answer;
    size_t size;
    FILE *text = bk_open_text(&answer, &size);
    if (scene->flaw) {
        fprintf(text, "a negative status and nothing written, because %s\n",
                oracle_flaw_text(scene->flaw));
    } else {
        bk_operations[c->op]->explain(text, scene);
        for (int side = 0; side < BK_MAX_VIEWS; side++)
            write_contiguity(text, &scene->sides[side]);
    }
    fclose(text);
    fputs("The oracle says\n", out);
    bk_write_indented(out, answer);
    free(answer);
    if (scene->block_count > 0) {
        fputs("\nMemory before the call\n", out);
        bk_write_map(out, scene);
    }
    bk_scene_close(scene);
}

void bk_write_headline(FILE *out, const bk_case *c, const bk_verdict *verdict) {
    const bool is_computed = bk_is_kernel(c) && verdict->outcome == BK_WRONG_ITEMS;
    fprintf(out, "%s %s", bk_routine_name(c),
            is_computed ? "writes the wrong items" : bk_outcome_texts[verdict->outcome]);
}

void bk_write_failure(FILE *out, const bk_case *c, const bk_verdict *verdict,
                      const bk_traits *cause) {
    bk_write_headline(out, c, verdict);
    fputs("\n\nThe call\n", out);
    bk_write_call(out, c);
    if (cause && (cause->src || cause->dst || cause->call || cause->flaw || cause->needs)) {
        fputs("  it takes: ", out);
        write_cause(out, c, *cause);
    }
    fputs("\nWhat went wrong\n", out);
    bk_write_indented(out, verdict->detail);
}
