/* A case: one call, as plain data with no pointers. docs/cases.md describes every field. */
#ifndef BK_CASE_H
#define BK_CASE_H

#include "case/contents.h"
#include "case/parameters.h"
#include "oracle.h"

enum {
    BK_CASE_VERSION = 1,
    BK_MAX_DIMS = 80, /* room for invalid views */
    BK_MAX_FORMAT = 1023,
    BK_MAX_DATA = 256,
    BK_MAX_VIEWS = 4,
    BK_MAX_NAME = 40,  /* of a kernel */
    BK_ALIGNMENT = 64, /* what `misalign` counts from */
    BK_PAGE = 4096,    /* and `page_offsets` */
    BK_HISTORY_BYTES = 3584,
    BK_SLOT = 8 /* the pointer size that generated tables leave room for */
};

/* Stored inputs hold these numbers, so new ones go at the end. */
typedef enum bk_op {
    BK_GET_POINTER,
    BK_IS_CONTIGUOUS,
    BK_TO_CONTIGUOUS,
    BK_FROM_CONTIGUOUS,
    BK_COPY,
    BK_FILL_CONTIGUOUS_STRIDES,
    BK_SIZE_FROM_FORMAT,
    BK_LIST_VALUES,
    BK_CANONICAL_FORMAT,
    BK_SAME_FORMAT,
    BK_READ_VALUE,
    BK_WRITE_VALUE,
    BK_EQUAL,
    BK_VALIDATE,
    BK_VALIDATE_BOUNDS,
    BK_ROUND_TRIP,
    BK_ANSWER_REQUEST,
    BK_FILL_INFO,
    BK_SLICE,
    BK_FIX_INDEX,
    BK_TRANSPOSE,
    BK_CAST,
    BK_TO_READONLY,
    BK_GET_CONTIGUOUS,
    BK_ASSIGN_SLICE,
    BK_COPY_TO_OBJECT,
    BK_LENDING,
    BK_KERNEL,
    BK_OP_COUNT
} bk_op;

/* Where the pointers of an indirect view lead. */
typedef enum bk_rows { BK_ROWS_APART, BK_ROWS_PACKED, BK_ROWS_SHARED, BK_ROWS_COUNT } bk_rows;

extern const char *const bk_rows_names[BK_ROWS_COUNT];

/* Which row of items each pointer gets, in C order. BK_SWAPPED trades the middle two. */
typedef enum bk_row_order {
    BK_RISING,
    BK_REVERSED,
    BK_ROTATED,
    BK_SWAPPED,
    BK_ROW_ORDER_COUNT
} bk_row_order;

extern const char *const bk_row_order_names[BK_ROW_ORDER_COUNT];

/* What a call does with a side, be that a view or contiguous bytes. */
typedef enum bk_role { BK_SOURCE, BK_DESTINATION, BK_ROLE_COUNT } bk_role;

/* Where the destination's block lies, seen from the source's. */
typedef enum bk_bearing { BK_EITHER_SIDE, BK_ABOVE, BK_BELOW, BK_BEARING_COUNT } bk_bearing;

extern const char *const bk_bearing_names[BK_BEARING_COUNT];

/* Half a page apart, where nothing special happens. */
extern const int64_t bk_usual_page_offsets[BK_ROLE_COUNT];

typedef struct bk_view {
    int ndim;
    bool has_shape, has_strides, has_suboffsets, has_format, readonly;
    bk_rows rows;
    bk_row_order row_order;
    int64_t itemsize, len, misalign;
    int64_t shape[BK_MAX_DIMS], strides[BK_MAX_DIMS], suboffsets[BK_MAX_DIMS];
    char format[BK_MAX_FORMAT + 1];
    int64_t data_size;
    unsigned char data[BK_MAX_DATA]; /* the items in C order, repeated; zeros if there are none */
} bk_view;

/* Which of an adapter's kernels a case calls. */
typedef struct bk_signature {
    char name[BK_MAX_NAME + 1];
    int writes, reads;
} bk_signature;

/* Read and written through case/history.h. */
typedef struct bk_history {
    int count;
    bool shares_memory; /* some call has same_memory */
    size_t size;
    uint8_t bytes[BK_HISTORY_BYTES];
} bk_history;

typedef struct bk_case {
    bk_op op;
    bk_signature kernel;
    char order;
    bool overlaps;
    int64_t overlap;     /* from the start of src's data to the start of dst's */
    bool shares_table;   /* they overlap by way of one table: see one_table.h */
    int64_t table_shift; /* in slots, from the lowest of src's to the lowest of dst's */
    int64_t len_error;   /* the len argument less the view's len */
    int64_t misalign;    /* of the contiguous side */
    int64_t first_byte;  /* where the source's counting pattern starts */
    int64_t variant;     /* for the adapter's select_variant */
    int64_t trim[2];     /* bytes cut from each end of the block */
    int64_t number;      /* of a value in its item */
    int64_t indices[BK_MAX_DIMS];
    int64_t parameters[BK_PARAMETER_COUNT];
    int64_t axes[BK_MAX_DIMS];
    int step_count;
    bk_step steps[BK_MAX_STEPS];

    /* The views are numbered by side: 0 for src and 1 for dst, or a kernel's as it gets them. */
    union {
        struct {
            bk_view src, dst;
        };
        bk_view views[BK_MAX_VIEWS];
    };

    /* The call's setting. A block of items starts page_offsets + misalign bytes into a page. */
    int64_t page_offsets[BK_ROLE_COUNT];
    bk_bearing bearing;
    bk_contents contents[BK_ROLE_COUNT];
    bk_history history;
} bk_case;

/* What an implementation takes, promises and offers: an adapter without its code. */
typedef struct bk_abilities {
    unsigned lacks, promises;
    uint64_t routines;                     /* BK_ROUTINE bits */
    const struct bk_declaration *declared; /* its limits and kernels, or NULL */
    const struct bk_limits *limits;        /* for the case at hand, or NULL: see bk_abilities_for */
    bool takes_settings; /* the kit makes its calls, so cases may have a setting */
} bk_abilities;

/* The simplest case of an operation: a scalar byte. */
void bk_case_init(bk_case *c, bk_op op);

/* The first of its sides. */
const bk_view *bk_main_view(const bk_case *c);
int64_t bk_len_argument(const bk_case *c);

/* The size of the contiguous side: the len argument, within reason if the call is invalid. */
int64_t bk_largest_list(const bk_case *c);

/* The first view in that role, or NULL for a contiguous side or none. */
const bk_view *bk_view_in_role(const bk_case *c, bk_role role);

static inline bool bk_has_page_offsets(const bk_case *c) {
    return c->page_offsets[BK_SOURCE] != bk_usual_page_offsets[BK_SOURCE] ||
           c->page_offsets[BK_DESTINATION] != bk_usual_page_offsets[BK_DESTINATION];
}

/* Views */

/* The oracle's picture of a view, with buf at offset 0 of block 0. It borrows the arrays. */
oracle_view bk_model(const bk_view *view);

static inline int bk_array_length(const bk_view *view) {
    return view->ndim < 0 ? 0 : view->ndim;
}

static inline bool bk_is_flat(const bk_view *view) {
    return !view->has_shape && (view->ndim != 0 || view->len != view->itemsize);
}

/* As a consumer sees them: a flat view is one dimension of bytes. */
static inline int bk_dims(const bk_view *view) {
    return bk_is_flat(view) ? 1 : bk_array_length(view);
}

static inline int64_t bk_extent(const bk_view *view, int dim) {
    return view->has_shape ? view->shape[dim] : view->len;
}

static inline int64_t bk_itemsize(const bk_view *view) {
    return bk_is_flat(view) ? 1 : view->itemsize;
}

static inline bool bk_holds_pointers(const bk_view *view, int dim) {
    return view->has_suboffsets && view->suboffsets[dim] >= 0;
}

/* A level is a run of dimensions that ends at an indirect one, or at the items. */
int bk_level_end(const bk_view *view, int first_dim);
int64_t bk_element_size(const bk_view *view, int level_end);

/* Itemsize times the extents, wrapping around as unchecked code would. */
int64_t bk_shape_len(const bk_view *view);

/* How many steps a walk over the view takes: an extent of 0 counts as 1. */
int64_t bk_step_count(const bk_view *view);

int64_t bk_longest_extent(const bk_view *view); /* 0 for a scalar */

/* Sets the strides that pack each level, and leaves has_strides alone. */
void bk_pack_strides(bk_view *view, char order);

/* The largest power of two that divides itemsize, up to BK_ALIGNMENT. */
int64_t bk_item_alignment(const bk_view *view);

/* Admission (admit.c) */

oracle_flaw bk_src_flaw(const bk_case *c);
oracle_flaw bk_case_flaw(const bk_case *c);

/* Why no implementation can be given the case, or NULL. */
const char *bk_case_problem(const bk_case *c);

/* Why a routine may refuse this valid call, or NULL: an exporter has broken the rules. */
const char *bk_reason_to_refuse(const bk_case *c);

/* Why this implementation is not given a case that has no problem, or NULL. */
const char *bk_case_excuse(const bk_case *c, const bk_abilities *abilities);

/* Text (write.c) */

void bk_write_case(FILE *out, const bk_case *c);
void bk_write_json_string(FILE *out, const char *text);
void bk_write_numbers(FILE *out, const int64_t *values, int count);
uint64_t bk_case_hash(const bk_case *c);

#endif
