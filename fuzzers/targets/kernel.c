/* A kernel gives for any views what its reference gives for their packed twins. */
#include "case/formats.h"
#include "case/items.h"
#include "case/limits.h"
#include "check/twin.h"
#include "mutate/moves.h"
#include "targets/target.h"

#include <string.h>

static void draw(bk_source *source, bk_case *c) {
    bk_draw_views(source, c, 0);
    c->first_byte = (bk_byte(source) + 1) % 256;
    bk_fit_case(source, c);
}

static const char *view_problem(const bk_case *c, int side) {
    const bk_view *view = &c->views[side], *first = c->views;
    const oracle_view model = bk_model(view);
    if (oracle_view_flaw(&model))
        return oracle_flaw_text(oracle_view_flaw(&model));
    if (bk_is_flat(view))
        return "a kernel takes views that have a shape";
    if (view->ndim != first->ndim || view->itemsize != first->itemsize ||
        memcmp(view->shape, first->shape, (size_t)view->ndim * sizeof *view->shape) != 0 ||
        view->has_format != first->has_format || strcmp(view->format, first->format) != 0)
        return "a kernel's views have one shape, itemsize and format";
    if (bk_is_written(c, side) && (view->readonly || bk_overlaps_itself(view)))
        return "a view that a kernel writes is not read-only, and its items share no bytes";
    return bk_overlaps_in_part(view) ? "a kernel's items share all their bytes or none" : NULL;
}

static const char *problem(const bk_case *c) {
    for (int side = 0; side < bk_view_count(c); side++) {
        const char *found = view_problem(c, side);
        if (found)
            return found;
    }
    char buffer[32];
    const oracle_format format = oracle_read_format(bk_effective_format(c->views, buffer));
    if (!format.is_valid || format.size != c->views->itemsize)
        return "itemsize is not the format's size";
    if (format.size > BK_MAX_ITEM_BYTES || format.values > BK_MAX_VALUES)
        return "an item is over the limit of 65536 bytes or 4096 values";
    return bk_step_count(c->views) > bk_most_items(c->views)
               ? "a kernel's view is over the limit of 1048576 items, or 256 with half floats"
               : NULL;
}

static void explain(FILE *out, bk_scene *scene) {
    enum { LISTED_ITEMS = 16 };
    bk_put_items(scene);
    fputs("what the kernel's reference, or the kernel, gives for these items packed in C order\n",
          out);
    for (const bk_side *side = scene->sides; side < scene->sides + bk_view_count(scene->c);
         side++) {
        const int64_t count = oracle_item_count(&side->model);
        fprintf(out, "%s holds %s", side->name, count ? "" : "nothing");
        for (int64_t rank = 0; rank < bk_min(count, LISTED_ITEMS); rank++) {
            const oracle_address at = oracle_item_at(&scene->actual, &side->model, 'C', rank);
            fputs(rank ? ", " : "", out);
            bk_write_item(out, side->spec, bk_real_address(scene, at));
        }
        fputs(count > LISTED_ITEMS ? ", ...\n" : "\n", out);
    }
}

const bk_operation bk_kernel_operation = {
    .name = "kernel",
    .uses = BK_USES_SRC | BK_USES_ITEMS | BK_USES_KERNEL,
    .routines = BK_ROUTINE(kernels),
    .problem = problem,
    .check = bk_check_kernel,
    .explain = explain,
    .emit = bk_emit_kernel,
};

/* Each kernel gets a copy of this under its own name. */
const bk_target bk_kernel_target = {
    .property = "the result is that for the packed twin",
    .operations = BK_BIT(BK_KERNEL),
    .takes_literals = true,
    .is_swept = true,
    .weight = 4,
    .draw = draw,
};
