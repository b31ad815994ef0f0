#include "shrink/size.h"

#include "case/history.h"
#include "case/operation.h"
#include "shrink/shrink.h"

static void count_number(bk_size *m, int64_t value) {
    m->size[4] += bk_abs(value) >> 32;
    m->size[5] += (bk_abs(value) & UINT32_MAX) * 2 + (value < 0);
}

static void measure_view(bk_size *m, const bk_view *view) {
    m->size[0] += bk_dims(view);
    m->size[1] += bk_min(bk_product(bk_step_count(view), bk_max(bk_abs(bk_itemsize(view)), 1)),
                         INT64_MAX / BK_MAX_VIEWS);
    m->size[2] += bk_min(bk_abs(view->itemsize), INT64_MAX / BK_MAX_VIEWS);
    count_number(m, view->misalign);
    count_number(m, view->ndim);
    count_number(m, bk_wrapping_difference(view->len, bk_shape_len(view)));
    for (int dim = 0; dim < view->ndim; dim++) {
        count_number(m, view->has_shape ? view->shape[dim] : 0);
        count_number(m, view->has_strides ? view->strides[dim] : 0);
        if (view->has_suboffsets) {
            count_number(m, view->suboffsets[dim]);
            m->size[3] += view->suboffsets[dim] >= 0;
        }
    }
    m->size[3] += (int64_t)strlen(view->format) + view->data_size;
    for (int64_t i = 0; i < view->data_size; i++)
        m->size[6] += view->data[i];
    for (const char *at = view->format; *at; at++)
        m->size[6] += *at == 'b' ? 0 : (unsigned char)*at;
}

static void measure_parameters(bk_size *m, const bk_case *c) {
    for (int step = -1; step < c->step_count; step++) {
        for (int i = 0; i < BK_PARAMETER_COUNT; i++) {
            const int64_t value = step < 0 ? c->parameters[i] : c->steps[step].parameters[i];
            count_number(m, value);
            m->size[3] += value < 0;
        }
    }
    m->size[0] += c->step_count;
    for (int dim = 0; bk_uses(c, BK_USES_AXES) && dim < bk_dims(&c->src); dim++) {
        m->size[3] += c->axes[dim] != dim;
        count_number(m, c->axes[dim]);
    }
    if (bk_uses(c, BK_USES_NEW_SHAPE))
        m->size[3] += c->dst.ndim + bk_min(bk_abs(c->dst.itemsize), INT32_MAX);
}

static void measure_contents(bk_size *m, const bk_contents *contents) {
    m->size[3] += contents->fills_gaps;
    count_number(m, contents->hold);
    count_number(m, contents->period);
    for (const bk_item_run *run = contents->runs; run < contents->runs + contents->run_count;
         run++) {
        m->size[3] += run->size + run->is_one_byte;
        count_number(m, run->at);
        count_number(m, run->count);
        count_number(m, run->byte);
        for (int64_t i = 0; i < run->size; i++)
            m->size[6] += run->bytes[i];
    }
}

static void measure_setting(bk_size *m, const bk_case *c) {
    for (int role = 0; role < BK_ROLE_COUNT; role++) {
        const bool is_usual = c->page_offsets[role] == bk_usual_page_offsets[role];
        m->size[3] += !is_usual;
        count_number(m, is_usual ? 0 : c->page_offsets[role]);
        measure_contents(m, &c->contents[role]);
    }
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        const bk_size one = bk_size_of(&earlier.call, bk_traits_of(&earlier.call));
        m->oddness += one.oddness + 1;
        m->size[0]++;
        m->size[3] += earlier.same_memory;
        count_number(m, earlier.times);
        for (size_t i = 0; i < BK_COUNT(m->size); i++)
            m->size[i] = bk_sum(m->size[i], one.size[i]);
    }
}

bk_size bk_size_of(const bk_case *c, bk_traits traits) {
    const bk_traits causes = bk_causes(traits);
    /* Gaps count for half, as the plainest way not to be packed. */
    bk_size m = {.oddness = INT64_C(2) * __builtin_popcountll(causes.call)};
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (!bk_has_side(c, side))
            continue;
        const uint64_t set =
            bk_is_kernel(c) ? bk_causes((bk_traits){.src = bk_view_traits(c, &c->views[side])}).src
            : side          ? causes.dst
                            : causes.src;
        m.oddness += 2 * __builtin_popcountll(set) - ((set & BK_BIT(BK_GAPS)) != 0);
        measure_view(&m, &c->views[side]);
    }
    const int64_t numbers[] = {c->overlap, c->len_error, c->misalign, c->first_byte, c->trim[0],
                               c->trim[1], c->variant,   c->number,   c->table_shift};
    for (size_t i = 0; i < BK_COUNT(numbers); i++)
        count_number(&m, numbers[i]);
    for (int dim = 0; bk_uses(c, BK_USES_INDICES) && dim < bk_dims(&c->src); dim++)
        count_number(&m, c->indices[dim]);
    measure_parameters(&m, c);
    measure_setting(&m, c);
    return m;
}

bool bk_is_less(const bk_size *a, const bk_size *b, bool oddness_first) {
    enum { COUNTS = 2 };
    for (size_t i = 0; i < BK_COUNT(a->size); i++) {
        if (i == (oddness_first ? 0 : COUNTS) && a->oddness != b->oddness)
            return a->oddness < b->oddness;
        if (a->size[i] != b->size[i])
            return a->size[i] < b->size[i];
    }
    return false;
}

bool bk_is_smaller(const bk_case *a, const bk_case *b) {
    const bk_size left = bk_size_of(a, bk_traits_of(a)), right = bk_size_of(b, bk_traits_of(b));
    return bk_is_less(&left, &right, false);
}
