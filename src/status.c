#include <bufcheck/buffer.h>

const char *bc_status_message(int status) {
    static const char *const messages[] = {
        [-BC_OK] = "success",
        [-BC_ERROR_NULL] = "a pointer that is needed is NULL",
        [-BC_ERROR_NDIM] = "ndim is outside 0..64",
        [-BC_ERROR_EXTENT] = "an extent is negative",
        [-BC_ERROR_ITEMSIZE] = "itemsize is negative",
        [-BC_ERROR_LEN] = "len is not itemsize times the extents",
        [-BC_ERROR_OVERFLOW] = "a size or an offset does not fit ptrdiff_t",
        [-BC_ERROR_ARRAYS] = "strides without shape, or suboffsets without strides",
        [-BC_ERROR_ORDER] = "order is not 'C', 'F' or 'A'",
        [-BC_ERROR_READONLY] = "the destination is read-only",
        [-BC_ERROR_MISMATCH] = "the views differ in shape or itemsize",
        [-BC_ERROR_BOUNDS] = "the view reaches outside its block",
        [-BC_ERROR_INDEX] = "an index is out of range",
        [-BC_ERROR_FORMAT] = "the format is malformed",
        [-BC_ERROR_NO_MEMORY] = "out of memory",
        [-BC_ERROR_NOT_EXPORTER] = "the object has no get_buffer hook",
        [-BC_ERROR_LENT] = "a view of the memory is still out",
        [-BC_ERROR_LOCKED] = "the exporter is locked for a change",
        [-BC_ERROR_NOT_CONTIGUOUS] = "the memory is not contiguous as asked",
        [-BC_ERROR_INDIRECT] = "the view's suboffsets do not allow it",
        [-BC_ERROR_REQUEST] = "FORMAT is asked for without ND",
        [-BC_ERROR_INCOMPLETE] = "the description lacks shape, strides or format",
        [-BC_ERROR_OBJECT] = "the exporter is not of the kind that this takes",
        [-BC_ERROR_AXIS] = "a dimension's number is out of range or repeated",
        [-BC_ERROR_STEP] = "a slice has step 0",
        [-BC_ERROR_FORMATS_DIFFER] = "the formats do not mean the same",
        [-BC_ERROR_NESTING] = "the format nests more than 64 deep",
        [-BC_ERROR_FORMAT_SIZE] = "itemsize is not the format's size",
        [-BC_ERROR_KIND] = "the value is of another kind than its field",
        [-BC_ERROR_RANGE] = "the value does not fit its field",
        [-BC_ERROR_OPTION] = "an option is unknown",
    };
    const int count = (int)(sizeof messages / sizeof *messages);
    const char *message = status <= 0 && status > -count ? messages[-status] : NULL;
    return message ? message : "unknown status";
}
