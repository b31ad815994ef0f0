/* The PEP's second example: bytes that never move are lent with one call. */
#include <bufcheck/exporter.h>

#include <stdio.h>

typedef struct greeting {
    bc_exporter exporter;
    char text[5];
} greeting;

static int greeting_get_buffer(bc_exporter *self, bc_view *view, int flags) {
    greeting *object = (greeting *)self;
    return bc_fill_info(view, self, object->text, sizeof object->text, 1, flags);
}

int main(void) {
    static const bc_hooks hooks = {.get_buffer = greeting_get_buffer};
    greeting object = {.exporter.hooks = &hooks, .text = {'h', 'e', 'l', 'l', 'o'}};

    bc_view view;
    printf("WRITABLE: %s\n",
           bc_status_message(bc_get_buffer(&object.exporter, &view, BC_WRITABLE)));
    if (bc_get_buffer(&object.exporter, &view, BC_RECORDS_RO) < 0)
        return 1;
    printf("%.*s: format %s, shape (%td)\n", (int)view.len, (char *)view.buf, view.format,
           view.shape[0]);
    bc_release(&view);
    return 0;
}
