#include "case/traits.h"

#include "case/operation.h"

#include <string.h>

#define TEXT(name, role, text) [name] = (text),
const char *const bk_view_trait_texts[BK_VIEW_TRAIT_COUNT] = {BK_VIEW_TRAITS(TEXT)};
const char *const bk_call_trait_texts[BK_CALL_TRAIT_COUNT] = {BK_CALL_TRAITS(TEXT)};

enum { DETAIL, CAUSE };
#define IF_CAUSE(name, role, text) | ((uint64_t)(role) << (name))

bk_traits bk_causes(bk_traits traits) {
    const uint64_t view_causes = 0 BK_VIEW_TRAITS(IF_CAUSE);
    const uint64_t call_causes = 0 BK_CALL_TRAITS(IF_CAUSE);
    return (bk_traits){traits.src & view_causes, traits.dst & view_causes,
                       traits.call & call_causes, traits.flaw, traits.needs};
}

static uint64_t when(bool holds, int trait) {
    return holds ? BK_BIT(trait) : 0;
}

static uint64_t size_traits(const bk_view *view) {
    const int dims = bk_dims(view);
    uint64_t traits = when(dims == 0, BK_SCALAR) | when(dims >= 1, BK_SOME_DIMS) |
                      when(dims >= 2, BK_2_DIMS) | when(dims >= 3, BK_3_DIMS) |
                      when(dims >= 4, BK_4_DIMS) | when(dims > 8, BK_MANY_DIMS) |
                      when(dims > 32, BK_33_DIMS) | when(dims >= 64, BK_64_DIMS);
    for (int dim = 0; dim < dims; dim++) {
        const int64_t extent = bk_extent(view, dim);
        /* Among many dimensions, extents of 1 are unavoidable and so explain nothing. */
        traits |= when(extent == 0, BK_EMPTY) | when(extent == 1 && dims <= 8, BK_UNIT_EXTENT) |
                  when(extent >= 2, BK_SEVERAL_ITEMS) | when(extent >= 4, BK_EXTENT_4) |
                  when(extent >= 16, BK_EXTENT_16) | when(extent >= 128, BK_EXTENT_128) |
                  when(extent >= 1 << 15, BK_EXTENT_32K) | when(extent > INT32_MAX, BK_EXTENT_2G);
    }
    const int64_t size = view->itemsize;
    return traits | when(view->len >= 256, BK_LEN_256) | when(view->len >= 4096, BK_LEN_4K) |
           when(view->len >= 1 << 20, BK_LEN_1M) | when(size == 0, BK_ITEMSIZE_0) |
           when(size >= 2, BK_ITEMSIZE_2) | when(size >= 8, BK_ITEMSIZE_8) |
           when(size >= 128, BK_ITEMSIZE_128) |
           when(size > 0 && (size & (size - 1)), BK_ODD_ITEMSIZE);
}

/* Takes the dimensions by rising stride: each should start where the ones inside it end. */
static uint64_t spacing_traits(const bk_view *view, int first, int end) {
    int sorted[BK_MAX_DIMS], count = 0;
    uint64_t traits = 0;
    for (int dim = end - 1; dim >= first; dim--) {
        if (view->shape[dim] < 2 || view->strides[dim] == 0)
            continue;
        int at = count++;
        for (; at > 0 && bk_abs(view->strides[sorted[at - 1]]) > bk_abs(view->strides[dim]); at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = dim;
        traits |= when(at != count - 1, BK_REORDERED);
    }
    int64_t reach = bk_abs(bk_element_size(view, end));
    for (int k = 0; k < count; k++) {
        const int64_t stride = bk_abs(view->strides[sorted[k]]);
        traits |= when(stride > reach, BK_GAPS) | when(stride < reach, BK_ITEMS_OVERLAP);
        reach = bk_sum(reach, bk_product(stride, view->shape[sorted[k]] - 1));
    }
    bool fortran = count > 1 && traits == BK_BIT(BK_REORDERED);
    for (int k = 0; fortran && k < count; k++)
        fortran = view->strides[sorted[k]] > 0 && (k == 0 || sorted[k] > sorted[k - 1]);
    return traits | when(fortran, BK_FORTRAN) | when(reach >= 1 << 15, BK_REACH_32K) |
           when(reach > INT32_MAX, BK_REACH_2G);
}

static uint64_t stride_traits(const bk_view *view, int first, int end) {
    const bool of_items = !bk_holds_pointers(view, end - 1);
    uint64_t traits = spacing_traits(view, first, end);
    int64_t packed = bk_abs(bk_element_size(view, end));
    for (int dim = end - 1; dim >= first; dim--) {
        const int64_t stride = view->strides[dim];
        const bool moves = view->shape[dim] > 1;
        traits |= when(stride != packed, moves ? BK_NOT_PACKED : BK_IDLE_STRIDE) |
                  when(stride < 0, BK_NEGATIVE_STRIDE) |
                  when(moves && stride == 0 && packed != 0, BK_ZERO_STRIDE) |
                  when(moves && bk_abs(stride) > UINT32_MAX, BK_STRIDE_4G) |
                  when(of_items && view->itemsize > 0 && stride % view->itemsize, BK_RAGGED_STRIDE);
        packed = bk_product(packed, bk_max(view->shape[dim], 1));
    }
    return traits;
}

static uint64_t suboffset_traits(const bk_view *view) {
    uint64_t traits = BK_BIT(BK_SUBOFFSETS);
    int indirect = 0;
    int64_t last = 0;
    for (int dim = 0; dim < view->ndim; dim++) {
        if (view->suboffsets[dim] < 0)
            continue;
        indirect++;
        last = view->suboffsets[dim];
        traits |= when(dim > 0, BK_INNER_INDIRECT) | when(dim == view->ndim - 1, BK_LAST_INDIRECT) |
                  when(last > 0, BK_POSITIVE_SUBOFFSET) | when(last > INT32_MAX, BK_REACH_2G);
    }
    if (indirect == 0)
        return traits | BK_BIT(BK_IDLE_SUBOFFSETS);
    return traits | BK_BIT(BK_INDIRECT) | when(indirect > 1, BK_SEVERAL_INDIRECT) |
           when(view->itemsize > 0 && last % view->itemsize, BK_UNALIGNED) |
           when(view->row_order != BK_RISING, BK_ROWS_OUT_OF_ORDER) |
           when(view->rows == BK_ROWS_PACKED, BK_PACKED_ROWS) |
           when(view->rows == BK_ROWS_SHARED, BK_SHARED_ROWS);
}

uint64_t bk_layout_traits(const bk_view *view) {
    uint64_t traits = when(view->misalign != 0, BK_OFFSET_START) |
                      when(view->misalign % bk_item_alignment(view) != 0, BK_UNALIGNED) |
                      when(!view->has_strides && bk_dims(view) > 0, BK_NULL_STRIDES) |
                      when(bk_is_flat(view), BK_NULL_SHAPE) | when(view->readonly, BK_READONLY);
    if (view->has_suboffsets)
        traits |= suboffset_traits(view);
    for (int first = 0, end; view->has_shape && view->has_strides && first < view->ndim;
         first = end) {
        end = bk_level_end(view, first);
        traits |= stride_traits(view, first, end);
    }
    for (int dim = 0; !view->has_shape && view->has_strides && dim < view->ndim; dim++)
        traits |= when(view->strides[dim] < 0, BK_NEGATIVE_STRIDE);
    return traits;
}

uint64_t bk_view_traits(const bk_case *c, const bk_view *view) {
    uint64_t traits = bk_uses(c, BK_USES_SHAPE) ? size_traits(view) : 0;
    if (bk_uses(c, BK_USES_MEMORY))
        traits |= bk_layout_traits(view);
    if (view->has_format)
        traits |= BK_BIT(BK_HAS_FORMAT) |
                  when(oracle_read_format(view->format).standing != ORACLE_STRUCT_RULES,
                       BK_EXTENDED_FORMAT);
    return traits;
}

static uint64_t format_traits(const char *format) {
    int letters = 0;
    for (const char *at = format; *at; at++)
        letters += (*at | ' ') >= 'a' && (*at | ' ') <= 'z';
    return when(strpbrk(format, "@=<>!^"), BK_FORMAT_MARK) |
           when(strpbrk(format, "0123456789"), BK_FORMAT_COUNT) |
           when(strpbrk(format, " \t\n\v\f\r"), BK_FORMAT_SPACE) |
           when(strstr(format, "T{"), BK_FORMAT_RECORD) |
           when(strchr(format, '('), BK_FORMAT_SHAPE) | when(strchr(format, ':'), BK_FORMAT_NAME) |
           when(strpbrk(format, "ZFD"), BK_FORMAT_COMPLEX) |
           when(strpbrk(format, "&OX"), BK_FORMAT_POINTER) |
           when(strchr(format, 't'), BK_FORMAT_BITS) | when(letters > 1, BK_FORMAT_SEQUENCE);
}

static uint64_t parameter_traits(const int64_t *p) {
    const int64_t flags = p[BK_FLAGS];
    // NOLINTNEXTLINE(misc-redundant-expression): each of the three includes BC_STRIDES
    const int contiguity = (BC_C_CONTIGUOUS | BC_F_CONTIGUOUS | BC_ANY_CONTIGUOUS) & ~BC_STRIDES;
    return when(flags & BC_WRITABLE, BK_ASKS_WRITABLE) | when(flags & BC_FORMAT, BK_ASKS_FORMAT) |
           when(flags & BC_ND, BK_ASKS_ND) | when(flags & BC_STRIDES & ~BC_ND, BK_ASKS_STRIDES) |
           when(flags & contiguity, BK_ASKS_CONTIGUITY) |
           when(flags & BC_INDIRECT & ~BC_STRIDES, BK_ASKS_INDIRECT) |
           when(p[BK_DIM] > 0, BK_LATER_DIM) | when(p[BK_STEP] < 0, BK_BACKWARD_STEP) |
           when(bk_abs(p[BK_STEP]) > 1, BK_LONG_STEP) |
           when(p[BK_INDEX] < 0 || p[BK_START] < 0 || p[BK_STOP] < 0, BK_FROM_THE_END);
}

static uint64_t setting_traits(const bk_case *c) {
    return when(c->contents[BK_SOURCE].is_set, BK_SOURCE_VALUES) |
           when(c->contents[BK_DESTINATION].is_set, BK_DESTINATION_VALUES) |
           when(bk_has_page_offsets(c), BK_PLACE_IN_PAGE) |
           when(bk_abs(c->overlap) > INT32_MAX, BK_FAR_APART) |
           when(c->shares_table, BK_ONE_TABLE) | when(c->bearing != BK_EITHER_SIDE, BK_BEARING) |
           when(c->history.count > 0, BK_EARLIER_CALLS) |
           when(c->history.shares_memory, BK_SAME_MEMORY);
}

bk_traits bk_traits_of(const bk_case *c) {
    bk_traits traits = {.flaw = bk_case_flaw(c)};
    for (int side = 0; side < BK_MAX_VIEWS; side++) {
        if (bk_has_side(c, side))
            *(bk_is_written(c, side) ? &traits.dst : &traits.src) |=
                bk_view_traits(c, &c->views[side]);
    }
    traits.call = when(c->order != 'C', BK_NOT_ORDER_C) | when(c->order == 'A', BK_ORDER_A) |
                  when(c->order != 'C' && c->order != 'F' && c->order != 'A', BK_ORDER_UNKNOWN) |
                  when(c->overlaps, BK_SIDES_OVERLAP) | when(c->misalign != 0, BK_OFFSET_BYTES) |
                  when(c->first_byte != 1 && !bk_is_kernel(c), BK_OTHER_FIRST_BYTE) |
                  when(c->variant != 0, BK_VARIANT) | when(c->trim[0] || c->trim[1], BK_TRIMMED);
    traits.call |= setting_traits(c);
    if (!bk_uses(c, BK_USES_SHAPE))
        traits.call |= format_traits(c->src.format) | format_traits(c->dst.format);

    if (bk_operations[c->op]->parameters)
        traits.call |= parameter_traits(c->parameters);
    for (int i = 0; i < c->step_count; i++)
        traits.call |= parameter_traits(c->steps[i].parameters);

    const bk_view *view = bk_main_view(c);
    if (c->misalign % bk_item_alignment(view) != 0 ||
        (view->itemsize > 0 && c->overlap % view->itemsize != 0))
        *(view == &c->src ? &traits.src : &traits.dst) |= BK_BIT(BK_UNALIGNED);
    return traits;
}
