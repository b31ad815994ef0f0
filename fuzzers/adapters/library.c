/* The library, put under test in the same way as anyone else's code. */
#include "library_formats.h"

#include <bufcheck/adapter.h>
#include <bufcheck/objects.h>

#include <stdbool.h>
#include <string.h>

/* Whether to reach each answer through the functions and defaults that have no entry. */
static bool takes_detours;

#ifdef BC_TUNABLE
#include "copy/tuning.h"

static void select_variant(unsigned variant) {
    enum { DETOURS = 64 };
    takes_detours = variant & DETOURS;
    bci_select_variant(variant);
}
#endif

static void *get_pointer(const bc_view *view, const ptrdiff_t *indices) {
    void *item = NULL;
    if (!takes_detours || view->len == 0)
        return bc_get_pointer(view, indices);
    bc_get_pointer_checked(view, indices, &item);
    return item;
}

static int answer_request(bc_view *view, const bc_view *memory, int flags) {
    return bc_answer_request(view, NULL, memory, flags);
}

static int fill_info(bc_view *view, void *buf, ptrdiff_t len, int readonly, int flags) {
    return bc_fill_info(view, NULL, buf, len, readonly, flags);
}

/* NULL on failure, which the next call reports. */
static bc_exporter *borrow(const bc_view *memory) {
    bc_exporter *object = NULL;
    bc_borrow(&object, memory);
    return object;
}

/* Lends the result of a call, which has to outlive the base that it came from. */
static int lend(bc_view *view, bc_exporter *base, int status, bc_exporter *const *result) {
    bc_free(base);
    return status < 0 ? status : bc_get_buffer(*result, view, BC_FULL_RO);
}

static void release(bc_view *view) {
    bc_exporter *object = view->obj;
    bc_release(view);
    bc_free(object);
}

static int slice(bc_view *view, const bc_view *memory, int dim, ptrdiff_t start, ptrdiff_t stop,
                 ptrdiff_t step) {
    bc_exporter *base = borrow(memory), *result;
    return lend(view, base, bc_slice(&result, base, dim, start, stop, step), &result);
}

static int fix_index(bc_view *view, const bc_view *memory, int dim, ptrdiff_t index) {
    bc_exporter *base = borrow(memory), *result;
    return lend(view, base, bc_index(&result, base, dim, index), &result);
}

static int transpose(bc_view *view, const bc_view *memory, const int *axes) {
    bool by_default = takes_detours;
    for (int dim = 0; by_default && dim < memory->ndim; dim++)
        by_default = axes[dim] == memory->ndim - 1 - dim;
    bc_exporter *base = borrow(memory), *result;
    return lend(view, base, bc_transpose(&result, base, by_default ? NULL : axes), &result);
}

static int cast(bc_view *view, const bc_view *memory, const char *format, int ndim,
                const ptrdiff_t *shape) {
    const ptrdiff_t itemsize = takes_detours ? bc_size_from_format(format) : 0;
    if (itemsize > 0 && ndim == 1 && shape && shape[0] == memory->len / itemsize)
        shape = NULL;
    if (takes_detours && format && strcmp(format, "B") == 0)
        format = NULL;
    bc_exporter *base = borrow(memory), *result;
    return lend(view, base, bc_cast(&result, base, format, ndim, shape), &result);
}

/* By way of a plain view, so that a longer chain is tested too. */
static int to_readonly(bc_view *view, const bc_view *memory) {
    bc_exporter *borrowed = borrow(memory), *base = NULL, *result;
    bc_memoryview(&base, borrowed);
    bc_free(borrowed);
    return lend(view, base, bc_to_readonly(&result, base), &result);
}

static int get_contiguous(bc_view *view, const bc_view *memory, char order) {
    bc_exporter *base = borrow(memory), *result;
    return lend(view, base, bc_get_contiguous(&result, base, order), &result);
}

/* Copies the items into an owner of the library's: an image, or an array in Fortran order. */
static bc_exporter *own(const bc_view *src) {
    bc_exporter *owner = NULL;
    if (src->ndim == 2)
        bc_new_image(&owner, src->format, src->shape[0], src->shape[1]);
    else
        bc_new_array(&owner, src->format, src->ndim, src->shape, 'F');
    bc_view items;
    if (bc_get_buffer(owner, &items, BC_FULL) == BC_OK) {
        bc_copy(&items, src);
        bc_release(&items);
    }
    return owner;
}

static bool can_own(const bc_view *src) {
    return bc_validate(src) == BC_OK && src->shape && src->len > 0 &&
           bc_size_from_format(src->format) == src->itemsize;
}

static int assign_slice(const bc_view *dst, int dim, ptrdiff_t start, ptrdiff_t stop,
                        ptrdiff_t step, const bc_view *src) {
    bc_exporter *to = borrow(dst), *from = takes_detours && can_own(src) ? own(src) : borrow(src);
    const int status = bc_assign_slice(to, dim, start, stop, step, from);
    bc_free(to);
    bc_free(from);
    return status;
}

static int copy_to_object(const bc_view *dst, const void *in, ptrdiff_t len, char order) {
    bc_exporter *to = borrow(dst);
    const int status = bc_copy_to_object(to, in, len, order);
    bc_free(to);
    return status;
}

static void *new_bytes(const void *contents, ptrdiff_t len) {
    bc_exporter *bytes = NULL;
    if (bc_new_bytes(&bytes, len) == BC_OK)
        bc_copy_to_object(bytes, contents, len, 'C');
    return bytes;
}

static void *slice_object(void *object, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step) {
    bc_exporter *result = NULL;
    bc_slice(&result, object, 0, start, stop, step);
    return result;
}

static int resize_bytes(void *bytes, ptrdiff_t len) {
    return bc_resize_bytes(bytes, len);
}

static int get_buffer(void *object, bc_view *view, int flags) {
    return bc_get_buffer(object, view, flags);
}

static void free_object(void *object) {
    bc_free(object);
}

const bc_adapter *bufcheck_adapter(void) {
    static const bc_adapter adapter = {
        .abi = BC_ADAPTER_ABI,
        .name = "library",
        .promises = BC_PROMISES_VALIDATION | BC_PROMISES_OVERLAP | BC_PROMISES_FORMAT_RULES,
        .get_pointer = get_pointer,
        .is_contiguous = bc_is_contiguous,
        .to_contiguous = bc_to_contiguous,
        .from_contiguous = bc_from_contiguous,
        .copy = bc_copy,
        .fill_contiguous_strides = bc_fill_contiguous_strides,
        .size_from_format = bc_size_from_format,
        .list_values = list_values,
        .canonical_format = canonical_format,
        .same_format = same_format,
        .read_value = read_value,
        .write_value = write_value,
        .equal = bc_equal,
        .validate = bc_validate,
        .validate_bounds = bc_validate_bounds,
        .answer_request = answer_request,
        .fill_info = fill_info,
        .slice = slice,
        .index = fix_index,
        .transpose = transpose,
        .cast = cast,
        .to_readonly = to_readonly,
        .get_contiguous = get_contiguous,
        .release = release,
        .assign_slice = assign_slice,
        .copy_to_object = copy_to_object,
        .new_bytes = new_bytes,
        .slice_object = slice_object,
        .resize_bytes = resize_bytes,
        .get_buffer = get_buffer,
        .release_buffer = bc_release,
        .free_object = free_object,
#ifdef BC_TUNABLE
        .select_variant = select_variant,
#endif
    };
    return &adapter;
}
