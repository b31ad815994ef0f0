#include "request.h"

/* The tables of the C API's page on buffers. */
const oracle_flag oracle_flags[ORACLE_FLAG_COUNT] = {
    {"INDIRECT", 0x118, .shape = true, .strides = true, .suboffsets = true},
    {"C_CONTIGUOUS", 0x38, .shape = true, .strides = true, .order = 'C'},
    {"F_CONTIGUOUS", 0x58, .shape = true, .strides = true, .order = 'F'},
    {"ANY_CONTIGUOUS", 0x98, .shape = true, .strides = true, .order = 'A'},
    {"STRIDES", 0x18, .shape = true, .strides = true},
    {"ND", 0x8, .shape = true},
    {"WRITABLE", 0x1, .writable = true},
    {"FORMAT", 0x4, .format = true},
};

static bool is_set(int64_t flags, const oracle_flag *flag) {
    return (flags & flag->bits) == flag->bits;
}

int oracle_known_flags(int64_t flags) {
    int known = 0;
    for (const oracle_flag *flag = oracle_flags; flag < oracle_flags + ORACLE_FLAG_COUNT; flag++)
        known |= is_set(flags, flag) ? flag->bits : 0;
    return known;
}

static oracle_grant refuse(const char *reason) {
    return (oracle_grant){.granted = ORACLE_NO, .reason = reason};
}

oracle_grant oracle_request(const oracle_view *memory, int flags) {
    oracle_flag asked = {0};
    for (const oracle_flag *flag = oracle_flags; flag < oracle_flags + ORACLE_FLAG_COUNT; flag++) {
        if (!is_set(flags, flag))
            continue;
        if (flag->order && oracle_is_contiguous(memory, flag->order) == ORACLE_NO)
            return refuse("the memory is not contiguous as asked");
        asked.shape |= flag->shape;
        asked.strides |= flag->strides;
        asked.suboffsets |= flag->suboffsets;
        asked.format |= flag->format;
        asked.writable |= flag->writable;
    }
    const bool indirect = oracle_is_indirect(memory);
    if (asked.writable && memory->readonly)
        return refuse("WRITABLE is asked of read-only memory");
    if (indirect && !asked.suboffsets)
        return refuse("the memory has suboffsets, and INDIRECT is not asked for");
    if (!asked.strides && oracle_is_contiguous(memory, 'C') == ORACLE_NO)
        return refuse("the memory is not C-contiguous, and STRIDES is not asked for");

    oracle_grant grant = {.granted = ORACLE_YES,
                          .asks_shape = asked.shape,
                          .shape = asked.shape && memory->ndim > 0,
                          .strides = asked.strides && memory->ndim > 0,
                          .format = asked.format,
                          .suboffsets = !indirect         ? ORACLE_NO
                                        : memory->len > 0 ? ORACLE_YES
                                                          : ORACLE_EITHER,
                          .readonly = memory->readonly ? ORACLE_YES
                                      : asked.writable ? ORACLE_NO
                                                       : ORACLE_EITHER};
    if (asked.format && !asked.shape) {
        grant.granted = ORACLE_EITHER;
        grant.reason = "FORMAT is asked for without ND";
    }
    return grant;
}
