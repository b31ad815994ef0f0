/* An adapter's limits and kernels as plain data, which can cross from one process to another. */
#ifndef BK_LIMITS_H
#define BK_LIMITS_H

#include "case/operation.h"

enum { BK_MAX_LISTED = 64, BK_MAX_LISTED_FORMAT = 127, BK_MAX_KERNELS = 32 };

/* The lacks that bear on the layout as a whole, and so are met by fitting it. */
#define BK_FITTED_LACKS                                                                            \
    (BC_LACKS_EMPTY | BC_LACKS_ZERO_STRIDES | BC_LACKS_SELF_OVERLAP | BC_LACKS_INNER_STRIDES |     \
     BC_LACKS_REORDERING)

typedef struct bk_listed_format {
    int64_t size;
    char text[BK_MAX_LISTED_FORMAT + 1];
} bk_listed_format;

/* A number that has no limit is the largest there is. An empty list sets none. */
typedef struct bk_limits {
    int min_ndim, max_ndim;
    int64_t max_extent, max_offset;
    int itemsize_count, format_count;
    int64_t itemsizes[BK_MAX_LISTED]; /* rising; with formats, just their sizes */
    bk_listed_format formats[BK_MAX_LISTED];
} bk_limits;

typedef struct bk_kernel {
    bk_signature signature;
    unsigned lacks;
    bk_limits limits;
} bk_kernel;

typedef struct bk_declaration {
    bool has_limits;
    bk_limits limits;
    int kernel_count;
    bk_kernel kernels[BK_MAX_KERNELS];
} bk_declaration;

extern const bk_limits bk_no_limits;

/* The kernel of that name, or NULL. */
const bk_kernel *bk_find_kernel(const bk_abilities *abilities, const char *name);

/* Why a kernel cannot have the name, or NULL. */
const char *bk_kernel_name_problem(const char *name);

/* The same abilities, with the `lacks` and `limits` that hold for the case's routine. */
bk_abilities bk_abilities_for(const bk_case *c, const bk_abilities *abilities);

/* These take what bk_abilities_for gave. */

static inline bool bk_is_limited(const bk_abilities *abilities) {
    return abilities->limits || (abilities->lacks & BK_FITTED_LACKS);
}

static inline const bk_limits *bk_limits_of(const bk_abilities *abilities) {
    return abilities->limits ? abilities->limits : &bk_no_limits;
}

/* Why a valid view of the case is outside the limits or BK_FITTED_LACKS, or NULL. */
const char *bk_view_excuse(const bk_case *c, const bk_view *view, const bk_abilities *abilities);
const char *bk_strides_excuse(const bk_view *view, const bk_abilities *abilities);
const char *bk_limits_excuse(const bk_case *c, const bk_abilities *abilities);

bool bk_takes_itemsize(const bk_limits *limits, int64_t itemsize);

/* Unless the view has a listed format, gives it the first one of its itemsize, if there is one. */
void bk_fit_format(bk_view *view, const bk_limits *limits);

/* Of a valid view. Items that interleave count as sharing bytes. */
bool bk_overlaps_itself(const bk_view *view);

/* Whether items may share some of their bytes but not all. */
bool bk_overlaps_in_part(const bk_view *view);

/* The bytes from the lowest element of a level to the end of its highest. */
int64_t bk_level_span(const bk_view *view, int first, int end);

#endif
