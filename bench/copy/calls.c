/* Loops for routines that take less time than a call from Python does. Each takes the library's
 * routine or CPython's, and returns its last result. */
#include <bufcheck/buffer.h>

typedef void *get_pointer(const bc_view *view, const ptrdiff_t *indices);
typedef int is_contiguous(const bc_view *view, char order);
typedef int to_contiguous(void *out, const bc_view *src, ptrdiff_t len, char order);
typedef int from_contiguous(const bc_view *dst, const void *in, ptrdiff_t len, char order);

ptrdiff_t repeat_get_pointer(get_pointer *, const bc_view *, void *, int);
ptrdiff_t repeat_is_contiguous(is_contiguous *, const bc_view *, char *, int);
ptrdiff_t repeat_to_contiguous(to_contiguous *, const bc_view *, void *, int);
ptrdiff_t repeat_from_contiguous(from_contiguous *, const bc_view *, void *, int);

ptrdiff_t repeat_get_pointer(get_pointer *routine, const bc_view *view, void *indices, int count) {
    char *item = view->buf;
    while (count-- > 0)
        item = routine(view, indices);
    return item - (char *)view->buf;
}

ptrdiff_t repeat_is_contiguous(is_contiguous *routine, const bc_view *view, char *order,
                               int count) {
    int answer = -1;
    while (count-- > 0)
        answer = routine(view, *order);
    return answer;
}

ptrdiff_t repeat_to_contiguous(to_contiguous *routine, const bc_view *view, void *out, int count) {
    int status = -1;
    while (count-- > 0)
        status = routine(out, view, view->len, 'C');
    return status;
}

ptrdiff_t repeat_from_contiguous(from_contiguous *routine, const bc_view *view, void *in,
                                 int count) {
    int status = -1;
    while (count-- > 0)
        status = routine(view, in, view->len, 'C');
    return status;
}
