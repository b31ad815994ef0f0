/* Holds a lent view against its loan. It follows a pointer only where the case put one, so a wrong
 * view is a wrong answer and not a crash. */
#include "check/loan.h"
#include "report/describe.h"

#include <stdlib.h>
#include <string.h>

bool bk_judge_grant(bk_verdict *verdict, oracle_answer granted, const char *reason, int status) {
    if (bk_declines(verdict, status))
        return false;
    if (status < 0 && granted == ORACLE_YES)
        bk_fail(verdict, BK_REFUSED_VALID, "expected  a view\nactual    status %d\n", status);
    else if (status >= 0 && granted == ORACLE_NO)
        bk_fail(verdict, BK_ACCEPTED_INVALID,
                "expected  a negative status, because %s\nactual    %d\n", reason, status);
    return status >= 0 && granted != ORACLE_NO;
}

static bool is_unset(const void *pointer) {
    void *unset;
    memset((void *)&unset, BK_UNSET_BYTE, sizeof unset);
    return pointer == unset;
}

static const char *unset_pointer(const bc_view *view) {
    return is_unset(view->buf)          ? "buf"
           : is_unset(view->format)     ? "format"
           : is_unset(view->shape)      ? "shape"
           : is_unset(view->strides)    ? "strides"
           : is_unset(view->suboffsets) ? "suboffsets"
                                        : NULL;
}

static int64_t read_field(const bc_view *view, bk_fact fact) {
    if (fact.field >= BK_FIELD_EXTENT)
        return (fact.field == BK_FIELD_EXTENT ? view->shape : view->strides)[fact.dim];
    const int64_t values[] = {[BK_FIELD_LEN] = view->len,
                              [BK_FIELD_ITEMSIZE] = view->itemsize,
                              [BK_FIELD_READONLY] = view->readonly != 0,
                              [BK_FIELD_NDIM] = view->ndim,
                              [BK_HAS_FORMAT_FIELD] = view->format != NULL,
                              [BK_HAS_SHAPE_FIELD] = view->shape != NULL,
                              [BK_HAS_STRIDES_FIELD] = view->strides != NULL,
                              [BK_HAS_SUBOFFSETS_FIELD] = view->suboffsets != NULL};
    return values[fact.field];
}

static void compare_fields(const bk_loan *loan, const bc_view *view, bk_verdict *verdict) {
    if (unset_pointer(view)) {
        bk_fail(verdict, BK_WRONG_ANSWER, "expected  view.%s set\nactual    left as it was\n",
                unset_pointer(view));
        return;
    }
    for (const bk_fact *fact = loan->facts; fact < loan->facts + loan->fact_count; fact++) {
        if (read_field(view, *fact) == fact->value)
            continue;
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
        bk_write_field(out, *fact);
        fputs("\nexpected  ", out);
        bk_write_field_value(out, fact->field, fact->value);
        fputs("\nactual    ", out);
        bk_write_field_value(out, fact->field, read_field(view, *fact));
        fclose(out);
        return;
    }
    if (loan->format && strcmp(view->format, loan->format) != 0) {
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
        fputs("view.format\nexpected  ", out);
        bk_write_json_string(out, loan->format);
        fputs("\nactual    ", out);
        bk_write_json_string(out, view->format);
        fclose(out);
    }
}

static const void *find_slot(const bk_scene *scene, uintptr_t address) {
    const oracle_memory *memory = &scene->actual;
    for (const oracle_link *link = memory->links; link < memory->links + memory->link_count;
         link++) {
        const void *slot = bk_real_address(scene, link->slot);
        if ((uintptr_t)slot == address)
            return slot;
    }
    return NULL;
}

/* Returns false if the way leads through something that is no pointer. */
static bool walk(const bk_scene *scene, const bc_view *view, const int64_t *index, int ndim,
                 uintptr_t *address) {
    *address = (uintptr_t)view->buf;
    for (int dim = 0; view->strides && dim < ndim; dim++) {
        *address += (uintptr_t)index[dim] * (uintptr_t)view->strides[dim];
        if (!view->suboffsets || view->suboffsets[dim] < 0)
            continue;
        const void *slot = find_slot(scene, *address);
        if (!slot)
            return false;
        memcpy(address, slot, sizeof *address);
        *address += (uintptr_t)view->suboffsets[dim];
    }
    return true;
}

static void compare_addresses(const bk_scene *scene, const bk_loan *loan, const bc_view *view,
                              bk_verdict *verdict) {
    int64_t index[ORACLE_MAX_NDIM];
    oracle_address at;
    for (int number = 0; bk_probe(scene, loan, number, index, &at); number++) {
        uintptr_t address;
        const bool arrived = walk(scene, view, index, loan->shaped.ndim, &address);
        if (arrived && address == (uintptr_t)bk_real_address(scene, at))
            continue;
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ANSWER);
        fputs("first differing index: ", out);
        bk_write_tuple(out, index, loan->shaped.ndim);
        fputs("\nexpected  at ", out);
        bk_write_address(out, scene, at);
        fputs(arrived ? "\nactual    at " : "\nactual    the way there takes a pointer from ", out);
        bk_write_pointer(out, scene, address, at);
        fputs(arrived ? "" : ", where none is", out);
        fclose(out);
        return;
    }
}

static void compare_copy(const bk_scene *scene, const bk_loan *loan, const bc_view *view,
                         bk_verdict *verdict) {
    const int64_t len = loan->shaped.len, itemsize = loan->shaped.itemsize;
    unsigned char *expected = bk_copied_bytes(scene, loan);
    const unsigned char *actual = view->buf;
    int64_t same = 0;
    while (same < len && expected[same] == actual[same])
        same++;
    if (same < len) {
        FILE *out = bk_fail_at_length(verdict, BK_WRONG_ITEMS);
        fputs("first differing index: ", out);
        bk_write_index(out, &loan->shaped, loan->order, same / itemsize);
        fputc('\n', out);
        const int64_t start = same - same % itemsize;
        bk_write_difference(out, expected + start, actual + start, itemsize);
        fclose(out);
    }
    verdict->place.offset = same < len ? same : 0;
    free(expected);
}

static void inspect(const bk_scene *scene, const bk_loan *loan, const bc_view *view,
                    bk_verdict *verdict) {
    compare_fields(loan, view, verdict);
    if (verdict->outcome)
        return;
    if (loan->whereabouts == BK_IN_A_COPY)
        compare_copy(scene, loan, view, verdict);
    else
        compare_addresses(scene, loan, view, verdict);
}

void bk_check_loan(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict) {
    bk_loan loan;
    bk_expect_loan(scene, &loan);
    bc_view *view = bk_output(scene, sizeof *view);
    const int status = bk_operations[scene->c->op]->lender->call(scene, adapter, view);
    if (bk_judge_grant(verdict, loan.granted, loan.reason, status))
        inspect(scene, &loan, view, verdict);
    if (status >= 0 && adapter->release)
        adapter->release(view);
}
