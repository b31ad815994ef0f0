/* The PEP's first example: an image whose lines are allocated one by one lends them as one buffer.
 * The library counts the views, so no release hook is needed. */
#include <bufcheck/exporter.h>

#include <stdio.h>
#include <stdlib.h>

enum { HEIGHT = 60, WIDTH = 40 };

typedef struct rgba {
    unsigned char r, g, b, a;
} rgba;

typedef struct image {
    bc_exporter exporter;
    rgba *lines[HEIGHT];
    ptrdiff_t shape[2], strides[2], suboffsets[2];
} image;

static int image_get_buffer(bc_exporter *self, bc_view *view, int flags) {
    image *picture = (image *)self;
    const bc_view memory = {.buf = (void *)picture->lines,
                            .len = (ptrdiff_t)sizeof(rgba) * HEIGHT * WIDTH,
                            .itemsize = sizeof(rgba),
                            .ndim = 2,
                            .format = "T{B:r:B:g:B:b:B:a:}",
                            .shape = picture->shape,
                            .strides = picture->strides,
                            .suboffsets = picture->suboffsets};
    return bc_answer_request(view, self, &memory, flags);
}

int main(void) {
    static const bc_hooks hooks = {.get_buffer = image_get_buffer};
    /* The pointers lie along the first dimension, so that one has the suboffset. */
    static image picture = {.exporter.hooks = &hooks,
                            .shape = {HEIGHT, WIDTH},
                            .strides = {sizeof(rgba *), sizeof(rgba)},
                            .suboffsets = {0, -1}};
    for (int y = 0; y < HEIGHT; y++) {
        picture.lines[y] = calloc(WIDTH, sizeof(rgba));
        if (!picture.lines[y])
            return 1;
    }
    picture.lines[50][30].r = 200;

    bc_view view;
    printf("without INDIRECT: %s\n",
           bc_status_message(bc_get_buffer(&picture.exporter, &view, BC_STRIDES)));
    if (bc_get_buffer(&picture.exporter, &view, BC_FULL_RO) < 0)
        return 1;
    const rgba *pixel = bc_get_pointer(&view, (ptrdiff_t[]){50, 30});
    printf("red at x 30, y 50: %d\n", pixel->r);
    printf("views out: %td\n", bc_export_count(&picture.exporter));
    bc_release(&view);
    printf("views out: %td\n", bc_export_count(&picture.exporter));

    for (int y = 0; y < HEIGHT; y++)
        free(picture.lines[y]);
    return 0;
}
