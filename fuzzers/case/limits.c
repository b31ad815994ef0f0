#include "case/limits.h"

#include "case/traits.h"

#include <string.h>

const bk_limits bk_no_limits = {
    .max_ndim = ORACLE_MAX_NDIM, .max_extent = INT64_MAX, .max_offset = INT64_MAX};

const bk_kernel *bk_find_kernel(const bk_abilities *abilities, const char *name) {
    const bk_declaration *declared = abilities->declared;
    for (int i = 0; declared && i < declared->kernel_count; i++) {
        if (strcmp(declared->kernels[i].signature.name, name) == 0)
            return &declared->kernels[i];
    }
    return NULL;
}

/* The name goes into paths, rules, C source and the names of programs. */
const char *bk_kernel_name_problem(const char *name) {
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    if (!*name || strlen(name) > BK_MAX_NAME || name[strspn(name, allowed)])
        return "a kernel's name is 1 to 40 letters, digits and underscores";
    return NULL;
}

bk_abilities bk_abilities_for(const bk_case *c, const bk_abilities *abilities) {
    bk_abilities own = *abilities;
    const bk_kernel *kernel = bk_is_kernel(c) ? bk_find_kernel(abilities, c->kernel.name) : NULL;
    /* fill_info is given bytes, and no view. */
    const bool has_views = bk_uses(c, BK_USES_SHAPE) && c->op != BK_FILL_INFO;
    /* That promise is the entries', and brings strides that wrap around. */
    own.promises &= kernel ? ~BC_PROMISES_VALIDATION : ~0U;
    own.lacks |= kernel ? kernel->lacks : 0;
    own.limits = kernel                                                  ? &kernel->limits
                 : has_views && own.declared && own.declared->has_limits ? &own.declared->limits
                                                                         : NULL;
    return own;
}

bool bk_takes_itemsize(const bk_limits *limits, int64_t itemsize) {
    bool is_listed = limits->itemsize_count == 0;
    for (int i = 0; i < limits->itemsize_count; i++)
        is_listed |= limits->itemsizes[i] == itemsize;
    return is_listed;
}

static bool takes_format(const bk_limits *limits, const bk_view *view) {
    for (int i = 0; view->has_format && i < limits->format_count; i++) {
        if (limits->formats[i].size == view->itemsize &&
            strcmp(limits->formats[i].text, view->format) == 0)
            return true;
    }
    return limits->format_count == 0;
}

void bk_fit_format(bk_view *view, const bk_limits *limits) {
    for (int i = 0; i < limits->format_count && !takes_format(limits, view); i++) {
        if (limits->formats[i].size != view->itemsize)
            continue;
        view->has_format = true;
        snprintf(view->format, sizeof view->format, "%s", limits->formats[i].text);
    }
}

bool bk_overlaps_itself(const bk_view *view) {
    return bk_layout_traits(view) &
           (BK_BIT(BK_ZERO_STRIDE) | BK_BIT(BK_ITEMS_OVERLAP) | BK_BIT(BK_SHARED_ROWS));
}

bool bk_overlaps_in_part(const bk_view *view) {
    const uint64_t both = BK_BIT(BK_ITEMS_OVERLAP) | BK_BIT(BK_RAGGED_STRIDE);
    return (bk_layout_traits(view) & both) == both;
}

int64_t bk_level_span(const bk_view *view, int first, int end) {
    int64_t span = bk_element_size(view, end);
    for (int dim = first; dim < end; dim++)
        span =
            bk_sum(span, bk_product(bk_abs(view->strides[dim]), bk_max(view->shape[dim] - 1, 0)));
    return span;
}

/* A view with no shape is held to the limits both by its fields and as the bytes that it is. */
static const char *shape_excuse(const bk_view *view, const bk_limits *limits) {
    if (bk_min(view->ndim, bk_dims(view)) < limits->min_ndim ||
        bk_max(view->ndim, bk_dims(view)) > limits->max_ndim)
        return "ndim is outside the adapter's limits";
    if (!bk_takes_itemsize(limits, view->itemsize) || !bk_takes_itemsize(limits, bk_itemsize(view)))
        return "itemsize is outside the adapter's limits";
    if (bk_longest_extent(view) > limits->max_extent)
        return "an extent is over the adapter's max_extent";
    if (bk_product(bk_step_count(view), view->itemsize) > limits->max_offset)
        return "the size is over the adapter's max_offset";
    return NULL;
}

/* Code looks at strides that no index is multiplied by, so those are held to the lacks too. */
static const char *level_excuse(const bk_view *view, int first, int end, unsigned lacks,
                                int64_t max_offset) {
    for (int dim = first; dim < end; dim++) {
        const int64_t stride = bk_abs(view->strides[dim]);
        if ((lacks & BC_LACKS_ZERO_STRIDES) && stride == 0)
            return "the adapter lacks strides of 0";
        if ((lacks & BC_LACKS_REORDERING) && dim + 1 < end &&
            stride < ((lacks & BC_LACKS_SELF_OVERLAP) ? bk_level_span(view, dim + 1, end)
                                                      : bk_abs(view->strides[dim + 1])))
            return "the adapter lacks dimensions out of C order";
        if (stride > max_offset || (view->has_suboffsets && view->suboffsets[dim] > max_offset))
            return "a stride or a suboffset is over the adapter's max_offset";
    }
    const int64_t lead = first > 0 ? view->suboffsets[first - 1] : 0;
    return bk_sum(bk_level_span(view, first, end), lead) > max_offset
               ? "an offset is over the adapter's max_offset"
               : NULL;
}

const char *bk_strides_excuse(const bk_view *view, const bk_abilities *abilities) {
    const unsigned lacks = abilities->lacks;
    const int last = view->ndim - 1;
    if ((lacks & BC_LACKS_INNER_STRIDES) &&
        (view->strides[last] != view->itemsize || bk_holds_pointers(view, last)))
        return "the adapter lacks strides in the last dimension";
    if ((lacks & BC_LACKS_SELF_OVERLAP) && bk_overlaps_itself(view))
        return "the adapter lacks items that share bytes";
    const char *excuse = NULL;
    for (int first = 0, end; !excuse && first < view->ndim; first = end) {
        end = bk_level_end(view, first);
        excuse = level_excuse(view, first, end, lacks, bk_limits_of(abilities)->max_offset);
    }
    return excuse;
}

const char *bk_view_excuse(const bk_case *c, const bk_view *view, const bk_abilities *abilities) {
    const bk_limits *limits = bk_limits_of(abilities);
    if ((abilities->lacks & BC_LACKS_EMPTY) && view->len == 0)
        return "the adapter lacks empty views";
    const char *excuse = shape_excuse(view, limits);
    if (excuse || !bk_uses(c, BK_USES_MEMORY))
        return excuse;
    if (!takes_format(limits, view))
        return "the format is outside the adapter's limits";
    return view->has_strides && view->ndim > 0 ? bk_strides_excuse(view, abilities) : NULL;
}

const char *bk_limits_excuse(const bk_case *c, const bk_abilities *abilities) {
    const char *excuse = NULL;
    for (int side = 0; side < BK_MAX_VIEWS && !excuse && bk_uses(c, BK_USES_SHAPE); side++) {
        const oracle_view model = bk_model(&c->views[side]);
        const bool is_there = bk_has_side(c, side) || (side == 1 && bk_uses(c, BK_USES_NEW_SHAPE));
        if (is_there && !oracle_view_flaw(&model))
            excuse = bk_view_excuse(c, &c->views[side], abilities);
    }
    return excuse;
}
