/* Decides which cases an implementation may be given. Every false alarm would pass through here. */
#include "case/geometry.h"
#include "case/history.h"
#include "case/limits.h"
#include "case/one_table.h"
#include "case/traits.h"

oracle_flaw bk_src_flaw(const bk_case *c) {
    const oracle_view model = bk_model(&c->src);
    return oracle_view_flaw(&model);
}

oracle_flaw bk_case_flaw(const bk_case *c) {
    const bk_operation *operation = bk_operations[c->op];
    return operation->flaw ? operation->flaw(c) : bk_src_flaw(c);
}

static bool is_misalignment(int64_t value) {
    return value >= 0 && value < BK_ALIGNMENT;
}

static bool fits_pointer_difference(int64_t value) {
    return value == (ptrdiff_t)value;
}

static bool fits_this_machine(const bk_view *view) {
    bool fits = fits_pointer_difference(view->len) && fits_pointer_difference(view->itemsize);
    for (int dim = 0; dim < view->ndim; dim++) {
        fits &= !view->has_shape || fits_pointer_difference(view->shape[dim]);
        fits &= !view->has_strides || fits_pointer_difference(view->strides[dim]);
        fits &= !view->has_suboffsets || fits_pointer_difference(view->suboffsets[dim]);
    }
    return fits;
}

static const char *view_problem(const bk_case *c, const bk_view *view) {
    if (!is_misalignment(view->misalign))
        return "misalign is outside 0..63";
    if (!fits_this_machine(view))
        return "a number does not fit this machine's ptrdiff_t";
    if (!bk_uses(c, BK_USES_MEMORY))
        return NULL;
    bk_geometry geometry;
    return bk_measure(&geometry, c, view);
}

static const char *setting_problem(const bk_case *c, oracle_flaw flaw) {
    for (int role = 0; role < BK_ROLE_COUNT; role++) {
        const int64_t offset = c->page_offsets[role];
        if (offset < 0 || offset >= BK_PAGE || offset % BK_ALIGNMENT != 0)
            return "page_offsets are multiples of 64 below 4096";
        if (c->contents[role].is_set && flaw)
            return "an invalid call has no contents";
        if (c->contents[role].is_set && bk_contents_problem(&c->contents[role]))
            return bk_contents_problem(&c->contents[role]);
    }
    bk_one_table table;
    return c->shares_table ? bk_measure_one_table(&table, c) : NULL;
}

/* All of them together may cost as much as one call. */
static const char *history_problem(const bk_case *c) {
    int64_t items = 0, bytes = 0, pointers = 0, span = 0;
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c) {
        const bk_case *call = &earlier.call;
        if (bk_case_problem(call))
            return bk_case_problem(call);
        for (int side = 0; side < BK_MAX_VIEWS && bk_uses(call, BK_USES_MEMORY); side++) {
            bk_geometry geometry;
            if (!bk_has_side(call, side) || bk_measure(&geometry, call, &call->views[side]))
                continue;
            bytes += earlier.times * geometry.backed_bytes;
            pointers += earlier.times * geometry.pointers;
            span += earlier.times * (geometry.span + bk_abs(call->overlap));
        }
        bk_one_table table;
        if (call->shares_table && !bk_measure_one_table(&table, call)) {
            bytes += earlier.times * table.slots * table.row_size;
            pointers += earlier.times * table.slots;
        }
        if (call->overlaps && !bk_shares_sparse_block(call))
            bytes += earlier.times * bk_abs(call->overlap);
        if (bk_uses(call, BK_USES_CONTENTS) && !bk_case_flaw(call)) {
            items += earlier.times * bk_step_count(bk_main_view(call));
            bytes += earlier.times * bk_main_view(call)->len;
        }
    }
    return items > BK_MAX_ITEMS || bytes > BK_MAX_BYTES || pointers > BK_MAX_ROWS ||
                   span > BK_MAX_SPAN
               ? "the earlier calls together are over the limits of one call"
               : NULL;
}

const char *bk_case_problem(const bk_case *c) {
    const bk_operation *operation = bk_operations[c->op];
    const oracle_flaw flaw = bk_case_flaw(c);
    if (flaw && !operation->flaw)
        return oracle_flaw_text(flaw);
    if (!is_misalignment(c->misalign))
        return "misalign is outside 0..63";
    if (c->first_byte < 0 || c->first_byte > UINT8_MAX)
        return "first_byte is outside 0..255";
    if (c->variant < 0 || c->variant > UINT8_MAX)
        return "variant is outside 0..255";
    if (bk_abs(c->overlap) > BK_MAX_SPAN)
        return "overlap is over the limit of 1 TiB (256 MiB on a 32-bit machine)";
    if (!fits_pointer_difference(bk_len_argument(c)))
        return "a number does not fit this machine's ptrdiff_t";
    const char *problem = bk_parameters_problem(operation->parameters, c->parameters);
    for (int side = 0; side < BK_MAX_VIEWS && !problem; side++)
        problem = bk_has_side(c, side) ? view_problem(c, &c->views[side]) : NULL;
    problem = problem ? problem : setting_problem(c, flaw);
    problem = !problem && operation->problem ? operation->problem(c) : problem;
    return !problem && bk_has_history(c) ? history_problem(c) : problem;
}

const char *bk_reason_to_refuse(const bk_case *c) {
    for (int side = 0; side < BK_MAX_VIEWS && bk_uses(c, BK_USES_MEMORY); side++) {
        const bk_view *view = &c->views[side];
        if (!bk_has_side(c, side))
            continue;
        if (bk_layout_traits(view) & BK_BIT(BK_IDLE_SUBOFFSETS))
            return "the suboffsets are all negative";
        const oracle_format format = oracle_read_format(view->format);
        if (view->has_format && format.is_valid && format.size != view->itemsize)
            return "itemsize is not the format's size";
    }
    return NULL;
}

static const char *kernel_excuse(const bk_case *c, const bk_abilities *abilities) {
    const bk_kernel *kernel = bk_find_kernel(abilities, c->kernel.name);
    if (!kernel)
        return "the adapter has no kernel of that name";
    return kernel->signature.writes != c->kernel.writes ||
                   kernel->signature.reads != c->kernel.reads
               ? "the adapter's kernel takes other views"
               : NULL;
}

static const char *call_excuse(const bk_case *c, const bk_abilities *abilities) {
    static const struct {
        unsigned lack;
        uint64_t traits;
        const char *excuse;
    } lacks[] = {
        {BC_LACKS_SUBOFFSETS, BK_BIT(BK_SUBOFFSETS), "the adapter lacks suboffsets"},
        {BC_LACKS_NEGATIVE_STRIDES, BK_BIT(BK_NEGATIVE_STRIDE),
         "the adapter lacks negative strides"},
        {BC_LACKS_UNALIGNED, BK_BIT(BK_UNALIGNED) | BK_BIT(BK_RAGGED_STRIDE),
         "the adapter lacks unaligned data"},
        {BC_LACKS_NULL_STRIDES, BK_BIT(BK_NULL_STRIDES), "the adapter lacks NULL strides"},
        {BC_LACKS_EXTENDED_FORMATS, BK_BIT(BK_EXTENDED_FORMAT),
         "the adapter lacks extended formats"},
    };
    if (bk_is_kernel(c) && kernel_excuse(c, abilities))
        return kernel_excuse(c, abilities);
    if (bk_operations[c->op]->routines & ~abilities->routines)
        return "the adapter does not offer the routine";
    if (!(abilities->promises & BC_PROMISES_VALIDATION) && bk_case_flaw(c))
        return "the adapter does not promise validation";
    if (!(abilities->promises & BC_PROMISES_OVERLAP) && c->overlaps)
        return "the adapter does not promise to handle overlap";
    const bk_operation *operation = bk_operations[c->op];
    /* The hook may build the items, which only a case with no problem keeps within bounds. */
    const char *own_excuse =
        operation->excuse && !bk_case_problem(c) ? operation->excuse(c, abilities) : NULL;
    const bk_abilities own = bk_abilities_for(c, abilities);
    if (!own_excuse && bk_is_limited(&own))
        own_excuse = bk_limits_excuse(c, &own);
    if (own_excuse || !own.lacks)
        return own_excuse;
    const bk_traits traits = bk_traits_of(c);
    for (size_t i = 0; i < BK_COUNT(lacks); i++) {
        if ((own.lacks & lacks[i].lack) && ((traits.src | traits.dst) & lacks[i].traits))
            return lacks[i].excuse;
    }
    return NULL;
}

const char *bk_case_excuse(const bk_case *c, const bk_abilities *abilities) {
    const char *excuse = call_excuse(c, abilities);
    bk_earlier earlier;
    BK_FOR_EACH_EARLIER (earlier, c)
        excuse = excuse ? excuse : call_excuse(&earlier.call, abilities);
    return excuse;
}
