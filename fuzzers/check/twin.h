/* A kernel's case and its packed twin: the same items, aligned and in C order, in other memory. */
#ifndef BK_TWIN_H
#define BK_TWIN_H

#include "check/verdict.h"
#include "scene/scene.h"

void bk_make_twin(bk_case *twin, const bk_case *c);

/* Puts the case's items in its views, in both copies of memory. Where two share their bytes, the
 * later one in C order stands. */
void bk_put_items(const bk_scene *scene);

/* The `check` of the kernel operation. */
void bk_check_kernel(bk_scene *scene, const bc_adapter *adapter, bk_verdict *verdict);

/* The values of one item, or its bytes if it has none. */
void bk_write_item(FILE *out, const bk_view *view, const unsigned char *item);

#endif
