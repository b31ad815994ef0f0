#include "case/parameters.h"

#include "lending.h"

#include <limits.h>

const char *const bk_parameter_names[BK_PARAMETER_COUNT] = {
    "object", "view", "into", "size", "flags", "dim", "index", "start", "stop", "step"};

const char *const bk_action_names[BK_ACTION_COUNT] = {"get", "release", "slice", "free", "resize"};

const unsigned bk_action_parameters[BK_ACTION_COUNT] = {
    [BK_GET] = BK_TAKES(OBJECT) | BK_TAKES(VIEW) | BK_TAKES(FLAGS),
    [BK_RELEASE] = BK_TAKES(VIEW),
    [BK_SLICE_INTO] = BK_TAKES(OBJECT) | BK_TAKES(INTO) | BK_TAKES_SLICE,
    [BK_FREE] = BK_TAKES(OBJECT),
    [BK_RESIZE] = BK_TAKES(SIZE)};

void bk_write_flags(FILE *out, int64_t flags, const char *prefix, const char *separator) {
    int written = 0;
    for (const oracle_flag *flag = oracle_flags; flag < oracle_flags + ORACLE_FLAG_COUNT; flag++) {
        if ((flags & flag->bits) == flag->bits && (written & flag->bits) != flag->bits) {
            fprintf(out, "%s%s%s", written ? separator : "", prefix, flag->name);
            written |= flag->bits;
        }
    }
    if (!written)
        fprintf(out, "%sSIMPLE", prefix);
}

const char *bk_parameters_problem(unsigned taken, const int64_t *parameters) {
    static const struct {
        bk_parameter parameter;
        int64_t low, high;
        const char *problem;
    } ranges[] = {
        {BK_OBJECT, 0, ORACLE_SLOTS - 1, "object is outside 0..3"},
        {BK_VIEW, 0, ORACLE_SLOTS - 1, "view is outside 0..3"},
        {BK_INTO, 1, ORACLE_SLOTS - 1, "into is outside 1..3"},
        {BK_SIZE, 0, ORACLE_MOST_BYTES, "size is outside 0..64"},
        {BK_DIM, INT_MIN, INT_MAX, "dim does not fit an int"},
        {BK_INDEX, PTRDIFF_MIN, PTRDIFF_MAX, "a number does not fit this machine's ptrdiff_t"},
    };
    for (size_t i = 0; i < BK_COUNT(ranges); i++) {
        const int64_t value = parameters[ranges[i].parameter];
        if ((taken >> ranges[i].parameter & 1) && (value < ranges[i].low || value > ranges[i].high))
            return ranges[i].problem;
    }
    if ((taken & BK_TAKES(FLAGS)) &&
        oracle_known_flags(parameters[BK_FLAGS]) != parameters[BK_FLAGS])
        return "flags is no combination of the protocol's flags";
    return NULL;
}
