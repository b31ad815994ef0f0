#include "oracle.h"
#include "saturating.h"

/* Whether some item's offset within its own block is beyond a signed type. */
static bool offsets_overflow(const oracle_view *view, uint64_t largest) {
    uint64_t forward = 0, backward = 0;
    for (int dim = 0; dim < view->ndim; dim++) {
        const uint64_t travel =
            saturating_multiply(magnitude(view->strides[dim]), (uint64_t)view->shape[dim] - 1);
        if (view->strides[dim] > 0)
            forward = saturating_add(forward, travel);
        else
            backward = saturating_add(backward, travel);
        if (forward > largest || backward > largest + 1)
            return true;
        if (view->suboffsets && view->suboffsets[dim] >= 0)
            forward = backward = 0;
    }
    return false;
}

oracle_flaw oracle_view_flaw(const oracle_view *view) {
    return oracle_view_flaw_within(view, PTRDIFF_MAX);
}

oracle_flaw oracle_view_flaw_within(const oracle_view *view, uint64_t largest) {
    if (view->ndim < 0 || view->ndim > ORACLE_MAX_NDIM)
        return ORACLE_BAD_NDIM;
    if (view->strides && !view->shape)
        return ORACLE_STRIDES_WITHOUT_SHAPE;
    if (view->suboffsets && !view->strides)
        return ORACLE_SUBOFFSETS_WITHOUT_STRIDES;
    if (view->itemsize < 0)
        return ORACLE_NEGATIVE_ITEMSIZE;
    if (!view->shape)
        return view->len < 0 ? ORACLE_WRONG_LEN : ORACLE_VALID;

    uint64_t len = (uint64_t)view->itemsize;
    for (int dim = 0; dim < view->ndim; dim++) {
        if (view->shape[dim] < 0)
            return ORACLE_NEGATIVE_EXTENT;
        len = saturating_multiply(len, (uint64_t)view->shape[dim]);
    }
    if (len > largest)
        return ORACLE_SIZE_OVERFLOW;
    if ((int64_t)len != view->len)
        return ORACLE_WRONG_LEN;
    return len > 0 && view->strides && offsets_overflow(view, largest) ? ORACLE_OFFSET_OVERFLOW
                                                                       : ORACLE_VALID;
}

oracle_flaw oracle_contiguous_copy_flaw(const oracle_view *view, bool written, int64_t len,
                                        char order) {
    const oracle_flaw flaw = oracle_view_flaw(view);
    if (flaw)
        return flaw;
    if (len != view->len)
        return ORACLE_WRONG_LEN_ARGUMENT;
    if (order != 'C' && order != 'F' && order != 'A')
        return ORACLE_UNKNOWN_ORDER;
    return written && view->readonly ? ORACLE_READONLY : ORACLE_VALID;
}

oracle_flaw oracle_copy_flaw(const oracle_view *dst, const oracle_view *src) {
    const oracle_flaw dst_flaw = oracle_view_flaw(dst), src_flaw = oracle_view_flaw(src);
    if (dst_flaw || src_flaw)
        return dst_flaw ? dst_flaw : src_flaw;
    if (dst->readonly)
        return ORACLE_READONLY;
    if (oracle_ndim(dst) != oracle_ndim(src) || oracle_itemsize(dst) != oracle_itemsize(src))
        return ORACLE_MISMATCH;
    for (int dim = 0; dim < oracle_ndim(dst); dim++) {
        if (oracle_extent(dst, dim) != oracle_extent(src, dim))
            return ORACLE_MISMATCH;
    }
    return ORACLE_VALID;
}

const char *oracle_flaw_text(oracle_flaw flaw) {
    static const char *const texts[ORACLE_FLAW_COUNT] = {
        [ORACLE_VALID] = "the call is valid",
        [ORACLE_BAD_NDIM] = "ndim is outside 0..64",
        [ORACLE_STRIDES_WITHOUT_SHAPE] = "there are strides but no shape",
        [ORACLE_SUBOFFSETS_WITHOUT_STRIDES] = "there are suboffsets but no strides",
        [ORACLE_NEGATIVE_ITEMSIZE] = "itemsize is negative",
        [ORACLE_NEGATIVE_EXTENT] = "an extent of the shape is negative",
        [ORACLE_SIZE_OVERFLOW] = "itemsize times the shape overflows",
        [ORACLE_WRONG_LEN] = "the view's len is not itemsize times the shape",
        [ORACLE_OFFSET_OVERFLOW] = "strides times indices overflow",
        [ORACLE_WRONG_LEN_ARGUMENT] = "the len argument is not the view's len",
        [ORACLE_UNKNOWN_ORDER] = "order is not C, F or A",
        [ORACLE_READONLY] = "the destination is read-only",
        [ORACLE_MISMATCH] = "src and dst differ in shape or itemsize",
        [ORACLE_BAD_FORMAT] = "the format is malformed",
        [ORACLE_BAD_AXIS] = "a dimension's number is out of range or repeated",
        [ORACLE_ZERO_STEP] = "the step is 0",
        [ORACLE_BAD_INDEX] = "the index is out of range",
        [ORACLE_NOT_CONTIGUOUS] = "the view is not C-contiguous",
        [ORACLE_OTHER_LEN] = "the new shape and format give another len",
        [ORACLE_FORMATS_DIFFER] = "the two formats do not mean the same",
    };
    return texts[flaw];
}
