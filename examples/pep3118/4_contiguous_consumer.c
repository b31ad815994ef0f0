/* The PEP's fourth example: an algorithm for contiguous memory is applied to any object. */
#include <bufcheck/objects.h>

#include <ctype.h>
#include <stdio.h>

static int capitalize(bc_exporter *object) {
    bc_exporter *packed;
    const int copied = bc_get_contiguous(&packed, object, 'C');
    if (copied < 0)
        return copied;
    bc_view view;
    int status = bc_get_buffer(packed, &view, BC_WRITABLE);
    if (status == BC_OK) {
        unsigned char *text = view.buf;
        for (ptrdiff_t i = 0; i < view.len; i++)
            text[i] = (unsigned char)toupper(text[i]);
        printf("%s: %.*s\n", copied ? "on a copy" : "in place", (int)view.len, text);
        if (copied)
            status = bc_copy_to_object(object, text, view.len, 'C');
    }
    bc_release(&view);
    bc_free(packed);
    return status;
}

int main(void) {
    char letters[] = "abcdef";
    const bc_view memory = {
        .buf = letters, .len = 6, .itemsize = 1, .ndim = 2, .shape = (ptrdiff_t[]){2, 3}};
    bc_exporter *grid = NULL, *column = NULL, *row = NULL;
    const int failed = bc_borrow(&grid, &memory) < 0 || bc_index(&column, grid, 1, 0) < 0 ||
                       bc_index(&row, grid, 0, 1) < 0 || capitalize(column) < 0 ||
                       capitalize(row) < 0;
    printf("afterwards: %s\n", letters);
    bc_free(row);
    bc_free(column);
    bc_free(grid);
    return failed;
}
