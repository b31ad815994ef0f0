/* The PEP's third example: a consumer that wants only a run of bytes. */
#include <bufcheck/objects.h>

#include <stdio.h>

static void print_sum(bc_exporter *object) {
    bc_view view;
    const int status = bc_get_buffer(object, &view, BC_SIMPLE);
    if (status < 0) {
        printf("refused: %s\n", bc_status_message(status));
        return;
    }
    unsigned sum = 0;
    for (ptrdiff_t i = 0; i < view.len; i++)
        sum += ((const unsigned char *)view.buf)[i];
    printf("%td bytes, sum %u\n", view.len, sum);
    bc_release(&view);
}

int main(void) {
    bc_exporter *bytes = NULL, *every_other = NULL;
    const int failed = bc_new_bytes(&bytes, 4) < 0 ||
                       bc_copy_to_object(bytes, "\1\2\3\4", 4, 'C') < 0 ||
                       bc_slice(&every_other, bytes, 0, 0, 4, 2) < 0;
    print_sum(bytes);
    print_sum(every_other);
    bc_free(every_other);
    bc_free(bytes);
    return failed;
}
