#include "targets/target.h"

#include <string.h>

#define OPERATIONS(X)                                                                              \
    X(BK_GET_POINTER, get_pointer)                                                                 \
    X(BK_IS_CONTIGUOUS, is_contiguous)                                                             \
    X(BK_TO_CONTIGUOUS, to_contiguous)                                                             \
    X(BK_FROM_CONTIGUOUS, from_contiguous)                                                         \
    X(BK_COPY, copy)                                                                               \
    X(BK_FILL_CONTIGUOUS_STRIDES, fill_contiguous_strides)                                         \
    X(BK_SIZE_FROM_FORMAT, size_from_format)                                                       \
    X(BK_LIST_VALUES, list_values)                                                                 \
    X(BK_CANONICAL_FORMAT, canonical_format)                                                       \
    X(BK_SAME_FORMAT, same_format)                                                                 \
    X(BK_READ_VALUE, read_value)                                                                   \
    X(BK_WRITE_VALUE, write_value)                                                                 \
    X(BK_EQUAL, equal)                                                                             \
    X(BK_VALIDATE, validate)                                                                       \
    X(BK_VALIDATE_BOUNDS, validate_bounds)                                                         \
    X(BK_ROUND_TRIP, round_trip)                                                                   \
    X(BK_TRANSPOSE, transpose)                                                                     \
    X(BK_CAST, cast)                                                                               \
    X(BK_LENDING, lending)

/* These have no target to themselves. */
#define PAIRED_OPERATIONS(X)                                                                       \
    X(BK_ANSWER_REQUEST, answer_request)                                                           \
    X(BK_FILL_INFO, fill_info)                                                                     \
    X(BK_SLICE, slice)                                                                             \
    X(BK_FIX_INDEX, index)                                                                         \
    X(BK_TO_READONLY, to_readonly)                                                                 \
    X(BK_GET_CONTIGUOUS, get_contiguous)                                                           \
    X(BK_ASSIGN_SLICE, assign_slice)                                                               \
    X(BK_COPY_TO_OBJECT, copy_to_object)                                                           \
    X(BK_KERNEL, kernel)

/* Each of OPERATIONS has a target of its own name. These others mix or narrow them. */
#define TARGETS(X)                                                                                 \
    OPERATIONS(X)                                                                                  \
    X(, only_items)                                                                                \
    X(, overlap)                                                                                   \
    X(, invalid_views)                                                                             \
    X(, requests)                                                                                  \
    X(, slicing)                                                                                   \
    X(, whole_views)                                                                               \
    X(, assignment)

#define DECLARE_OPERATION(op, name) extern const bk_operation bk_##name##_operation;
#define DECLARE_TARGET(op, name) extern const bk_target bk_##name##_target;
#define LIST_OPERATION(op, name) [op] = &bk_##name##_operation,
#define LIST_TARGET(op, name) &bk_##name##_target,

OPERATIONS(DECLARE_OPERATION)
PAIRED_OPERATIONS(DECLARE_OPERATION)
TARGETS(DECLARE_TARGET)

const bk_operation *const bk_operations[BK_OP_COUNT] = {OPERATIONS(LIST_OPERATION)
                                                            PAIRED_OPERATIONS(LIST_OPERATION)};
extern const bk_target bk_kernel_target;

#define NUMBER_TARGET(op, name) TARGET_##name,
enum { TARGETS(NUMBER_TARGET) OWN_TARGETS };

const bk_target *bk_targets[BK_MAX_TARGETS] = {TARGETS(LIST_TARGET)};
int bk_target_count = OWN_TARGETS;

int bk_find_target(const char *name) {
    for (int i = 0; i < bk_target_count; i++) {
        if (strcmp(bk_targets[i]->name, name) == 0)
            return i;
    }
    return -1;
}

bool bk_is_reserved_name(const char *name) {
    const int target = bk_find_target(name);
    /* The second is the folder of their seeds. */
    bool is_reserved = (target >= 0 && target < OWN_TARGETS) || strcmp(name, "kernels") == 0;
    for (int op = 0; op < BK_OP_COUNT; op++)
        is_reserved |= strcmp(bk_operations[op]->name, name) == 0;
    return is_reserved;
}

int bk_list_kernel(const char *name, bool is_declared) {
    static struct {
        bk_target target;
        char name[BK_MAX_NAME + 1];
    } kernels[BK_MAX_TARGETS];
    int index = bk_find_target(name);
    if (index < 0 && bk_target_count < BK_MAX_TARGETS) {
        index = bk_target_count++;
        snprintf(kernels[index].name, sizeof kernels[index].name, "%s", name);
        kernels[index].target = bk_kernel_target;
        kernels[index].target.name = kernels[index].name;
        kernels[index].target.is_undeclared = true;
        bk_targets[index] = &kernels[index].target;
    }
    if (index < 0 && is_declared)
        bk_internal_error("there are over %d kernels in all", BK_MAX_TARGETS - OWN_TARGETS);
    if (is_declared)
        kernels[index].target.is_undeclared = false;
    return index;
}

bool bk_is_routine_of(uint64_t targets, const bk_case *c) {
    for (int i = 0; i < bk_target_count; i++) {
        if ((targets & BK_BIT(i)) && bk_makes_cases_like(bk_targets[i], c))
            return true;
    }
    return false;
}
