/* What the oracle expects of a lent view. */
#include "check/loan.h"

#include "report/describe.h"

#include <stdlib.h>

void bk_expect_field(bk_loan *loan, bk_field field, int64_t value) {
    loan->facts[loan->fact_count++] = (bk_fact){field, 0, value};
}

void bk_expect_answer(bk_loan *loan, bk_field field, oracle_answer answer) {
    if (answer != ORACLE_EITHER)
        bk_expect_field(loan, field, answer == ORACLE_YES);
}

void bk_shape_loan(bk_loan *loan) {
    loan->shaped = oracle_selected_shape(&loan->items, loan->shape);
}

void bk_expect_extents(bk_loan *loan) {
    for (int dim = 0; dim < loan->shaped.ndim; dim++)
        loan->facts[loan->fact_count++] = (bk_fact){BK_FIELD_EXTENT, dim, loan->shape[dim]};
}

void bk_expect_full_view(bk_loan *loan, const bk_view *like, oracle_answer readonly) {
    bk_shape_loan(loan);
    if (loan->items.obstacle) {
        loan->granted = ORACLE_EITHER;
        loan->reason = loan->items.obstacle;
    }
    bk_expect_field(loan, BK_FIELD_NDIM, loan->shaped.ndim);
    bk_expect_field(loan, BK_HAS_SHAPE_FIELD, loan->shaped.ndim > 0);
    bk_expect_field(loan, BK_HAS_STRIDES_FIELD, loan->shaped.ndim > 0);
    bk_expect_extents(loan);
    bk_expect_field(loan, BK_FIELD_ITEMSIZE, loan->shaped.itemsize);
    bk_expect_field(loan, BK_FIELD_LEN, loan->shaped.len);
    bk_expect_answer(loan, BK_FIELD_READONLY, readonly);
    if (like->has_format) {
        bk_expect_field(loan, BK_HAS_FORMAT_FIELD, 1);
        loan->format = like->format;
    }
}

void bk_expect_derived_view(const bk_scene *scene, bk_loan *loan) {
    const bk_view *base = &scene->c->src;
    bk_expect_full_view(loan, base, base->readonly ? ORACLE_YES : ORACLE_NO);
}

const char *bk_base_problem(const bk_view *view) {
    const oracle_view model = bk_model(view);
    const oracle_flaw flaw = oracle_view_flaw(&model);
    if (flaw)
        return oracle_flaw_text(flaw);
    if (bk_is_flat(view))
        return "this operation takes views that have a shape";
    if (view->has_suboffsets && !oracle_is_indirect(&model))
        return "an exporter gives no suboffsets that are all negative";
    return NULL;
}

const char *bk_src_base_problem(const bk_case *c) {
    return bk_base_problem(&c->src);
}

void bk_expect_loan(const bk_scene *scene, bk_loan *loan) {
    loan->granted = scene->flaw ? ORACLE_NO : ORACLE_YES;
    loan->reason = scene->flaw ? oracle_flaw_text(scene->flaw) : NULL;
    loan->fact_count = 0;
    loan->format = NULL;
    loan->whereabouts = BK_IN_PLACE;
    oracle_select_all(&loan->items, &scene->src.model);
    if (!scene->flaw)
        bk_operations[scene->c->op]->lender->expect(scene, loan);
}

void bk_write_field(FILE *out, bk_fact fact) {
    static const char *const names[] = {[BK_FIELD_LEN] = "len",
                                        [BK_FIELD_ITEMSIZE] = "itemsize",
                                        [BK_FIELD_READONLY] = "readonly",
                                        [BK_FIELD_NDIM] = "ndim",
                                        [BK_HAS_FORMAT_FIELD] = "format",
                                        [BK_HAS_SHAPE_FIELD] = "shape",
                                        [BK_HAS_STRIDES_FIELD] = "strides",
                                        [BK_HAS_SUBOFFSETS_FIELD] = "suboffsets",
                                        [BK_FIELD_EXTENT] = "shape",
                                        [BK_FIELD_STRIDE] = "strides"};
    fprintf(out, "view.%s", names[fact.field]);
    if (fact.field >= BK_FIELD_EXTENT)
        fprintf(out, "[%d]", fact.dim);
}

void bk_write_field_value(FILE *out, bk_field field, int64_t value) {
    if (bk_is_presence(field))
        fputs(value ? "not NULL" : "NULL", out);
    else
        fprintf(out, "%" PRId64, value);
}

/* The first item; then along each dimension the second and the last; then the very last. */
bool bk_probe(const bk_scene *scene, const bk_loan *loan, int number, int64_t *index,
              oracle_address *at) {
    if (loan->shaped.len == 0 || loan->whereabouts == BK_IN_A_COPY ||
        (loan->whereabouts == BK_AT_BUF && number > 0))
        return false;
    int passed = 0, long_dims = 0;
    for (int dim = 0; dim < loan->shaped.ndim; dim++) {
        const int64_t last = loan->shape[dim] - 1;
        index[dim] = 0;
        if (last > 0 && ++passed == number)
            index[dim] = 1;
        if (last > 1 && ++passed == number)
            index[dim] = last;
        long_dims += last > 0;
    }
    if (number > passed + (long_dims > 1))
        return false;
    for (int dim = 0; number > passed && dim < loan->shaped.ndim; dim++)
        index[dim] = loan->shape[dim] - 1;
    int64_t base_index[ORACLE_MAX_NDIM];
    oracle_base_index(&loan->items, index, base_index);
    *at = oracle_item(&scene->expected, &loan->items.base, base_index);
    return true;
}

unsigned char *bk_copied_bytes(const bk_scene *scene, const bk_loan *loan) {
    unsigned char *bytes = bk_reallocate(NULL, (size_t)loan->shaped.len, 1);
    bk_gather(&scene->expected, &loan->items.base, loan->order, bytes);
    return bytes;
}

static void explain_grant(FILE *out, const bk_scene *scene, const bk_loan *loan) {
    for (const bk_fact *fact = loan->facts; fact < loan->facts + loan->fact_count; fact++) {
        bk_write_field(out, *fact);
        fputs(" is ", out);
        bk_write_field_value(out, fact->field, fact->value);
        fputc('\n', out);
    }
    if (loan->format) {
        fputs("view.format is ", out);
        bk_write_json_string(out, loan->format);
        fputc('\n', out);
    }
    int64_t index[ORACLE_MAX_NDIM];
    oracle_address at;
    for (int number = 0; bk_probe(scene, loan, number, index, &at); number++) {
        fputs("item ", out);
        bk_write_tuple(out, index, loan->shaped.ndim);
        fputs(" is at ", out);
        bk_write_address(out, scene, at);
        fputc('\n', out);
    }
    if (loan->whereabouts == BK_IN_A_COPY) {
        unsigned char *bytes = bk_copied_bytes(scene, loan);
        fputs("view.buf leads to a copy: ", out);
        bk_write_bytes(out, bytes, loan->shaped.len);
        fputc('\n', out);
        free(bytes);
    }
}

void bk_explain_loan(FILE *out, bk_scene *scene) {
    bk_loan loan;
    bk_expect_loan(scene, &loan);
    if (loan.granted != ORACLE_YES)
        fprintf(out, "a negative status, because %s\n", loan.reason);
    if (loan.granted == ORACLE_NO)
        return;
    fprintf(out, "%sa view for which\n", loan.granted == ORACLE_EITHER ? "or " : "");
    explain_grant(out, scene, &loan);
}
