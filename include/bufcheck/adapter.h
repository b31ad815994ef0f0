/* How an implementation is put under test: one file that defines bufcheck_adapter(). */
#ifndef BUFCHECK_ADAPTER_H
#define BUFCHECK_ADAPTER_H

#include <bufcheck/buffer.h>
#include <bufcheck/format.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Valid input that the implementation does not take, and so is never given. */
#define BC_LACKS_SUBOFFSETS 0x1U
#define BC_LACKS_NEGATIVE_STRIDES 0x2U
#define BC_LACKS_UNALIGNED 0x4U         /* addresses and strides that do not suit itemsize */
#define BC_LACKS_NULL_STRIDES 0x8U      /* and NULL shape; a scalar still has neither */
#define BC_LACKS_EXTENDED_FORMATS 0x10U /* takes the struct module's syntax only */
#define BC_LACKS_EMPTY 0x20U            /* a len of 0 */
#define BC_LACKS_ZERO_STRIDES 0x40U
#define BC_LACKS_SELF_OVERLAP 0x80U   /* items that share bytes */
#define BC_LACKS_INNER_STRIDES 0x100U /* the last dimension is always packed */
#define BC_LACKS_REORDERING 0x200U    /* strides always descend, as in C order */

/* What the implementation does beyond the protocol, and so is judged on. */
#define BC_PROMISES_VALIDATION 0x1U /* refuses invalid views, lengths, orders and formats */
#define BC_PROMISES_OVERLAP 0x2U    /* copy reads the whole source before it writes */
#define BC_PROMISES_FORMAT_RULES                                                                   \
    0x4U /* follows docs/formats.md where the PEP leaves things open                               \
          */

/* Where one value lies in an item. */
typedef struct bc_slot {
    bc_kind kind;
    char byte_order;           /* '<' or '>'; '|' for a string and for a whole single byte */
    int bit_offset, bit_width; /* 0 but in a bit field */
    ptrdiff_t offset, size;    /* the bytes that it touches */
} bc_slot;

/* Any entry or kernel returns this, having done nothing, for a call that the implementation does
 * not claim to handle. The case is then counted as declined, and not judged. */
#define BC_UNSUPPORTED (-1000)
#define BC_UNSUPPORTED_POINTER                                                                     \
    ((void *)(ptrdiff_t)BC_UNSUPPORTED) /* from one that returns a pointer */

/* The views that the implementation takes. A field left at zero sets no limit. */
typedef struct bc_limits {
    int min_ndim, max_ndim;
    const ptrdiff_t *itemsizes; /* ends with 0 */
    const char *const *formats; /* ends with NULL; every view has one of them */
    ptrdiff_t max_extent;
    ptrdiff_t max_offset; /* of len, strides, suboffsets, and the bytes that the items span */
    int (*takes)(const bc_view *view); /* whatever the fields cannot say; 0 declines the case */
} bc_limits;

/* Any routine on one to four views of one shape and format. It must give what `reference` gives
 * for their twins, which hold the same items, aligned and packed in C order. */
typedef struct bc_kernel {
    const char *name;   /* of its target: letters, digits and underscores */
    int writes, reads;  /* how many views; the written ones come first */
    size_t result_size; /* bytes of plain result, which start as zeros and are all compared */
    int (*run)(const bc_view *views, void *result);       /* a negative number is a refusal */
    int (*reference)(const bc_view *views, void *result); /* by default `run` */
    unsigned lacks;                                       /* beyond the adapter's */
    const bc_limits *limits;                              /* in place of the adapter's */
} bc_kernel;

/* Each routine has the meaning of its bc_ namesake. One left NULL is reported as skipped. New
 * fields are only ever added at the end. */
typedef struct bc_adapter {
    unsigned abi; /* BC_ADAPTER_ABI */
    const char *name;
    unsigned lacks;
    unsigned promises;
    void *(*get_pointer)(const bc_view *view, const ptrdiff_t *indices);
    int (*is_contiguous)(const bc_view *view, char order);
    int (*to_contiguous)(void *out, const bc_view *src, ptrdiff_t len, char order);
    int (*from_contiguous)(const bc_view *dst, const void *in, ptrdiff_t len, char order);
    int (*copy)(const bc_view *dst, const bc_view *src);
    int (*fill_contiguous_strides)(int ndim, const ptrdiff_t *shape, ptrdiff_t *strides,
                                   ptrdiff_t itemsize, char order);
    ptrdiff_t (*size_from_format)(const char *format);
    int (*validate)(const bc_view *view);
    int (*validate_bounds)(const bc_view *view, const void *block, ptrdiff_t size);

    /* For code that picks its path by processor or by size. Called before each case with a number
     * from 0 to 255: 0 asks for the usual choices, and the rest mean whatever the adapter likes. */
    void (*select_variant)(unsigned variant);

    /* These fill *view, with BC_FULL_RO's fields unless they take flags. The kit reads it and then
     * calls `release`, if there is one. `memory` and `base` stay in place until then. */
    int (*answer_request)(bc_view *view, const bc_view *memory, int flags);
    int (*fill_info)(bc_view *view, void *buf, ptrdiff_t len, int readonly, int flags);
    int (*slice)(bc_view *view, const bc_view *base, int dim, ptrdiff_t start, ptrdiff_t stop,
                 ptrdiff_t step);
    int (*index)(bc_view *view, const bc_view *base, int dim, ptrdiff_t index);
    int (*transpose)(bc_view *view, const bc_view *base, const int *axes);
    int (*cast)(bc_view *view, const bc_view *base, const char *format, int ndim,
                const ptrdiff_t *shape);
    int (*to_readonly)(bc_view *view, const bc_view *base);
    int (*get_contiguous)(bc_view *view, const bc_view *base, char order); /* 0 or 1 either way */
    void (*release)(bc_view *view);

    int (*assign_slice)(const bc_view *dst, int dim, ptrdiff_t start, ptrdiff_t stop,
                        ptrdiff_t step, const bc_view *src);
    int (*copy_to_object)(const bc_view *dst, const void *in, ptrdiff_t len, char order);

    /* A writable byte array that cannot be resized while a view or a slice of it is out: all six,
     * or none. The two that make an object return NULL on failure. A slice is an object too, and
     * may outlive the slice that it was made from. No object is freed while its own views are out.
     */
    void *(*new_bytes)(const void *contents, ptrdiff_t len);
    void *(*slice_object)(void *object, ptrdiff_t start, ptrdiff_t stop, ptrdiff_t step);
    int (*resize_bytes)(void *bytes, ptrdiff_t len);
    int (*get_buffer)(void *object, bc_view *view, int flags);
    void (*release_buffer)(bc_view *view);
    void (*free_object)(void *object);

    /* Values are numbered as by bc_format_locate. list_values returns how many an item holds, and
     * describes the first `capacity` of them. The next four are bc_format_canonical,
     * bc_format_same, bc_field_read and bc_field_write, for formats given as text. */
    ptrdiff_t (*list_values)(const char *format, bc_slot *slots, ptrdiff_t capacity);
    ptrdiff_t (*canonical_format)(const char *format, char *out, ptrdiff_t capacity);
    int (*same_format)(const char *a, const char *b);
    int (*read_value)(const char *format, const void *item, ptrdiff_t number, bc_value *value);
    int (*write_value)(const char *format, void *item, ptrdiff_t number, const bc_value *value);
    int (*equal)(const bc_view *a, const bc_view *b);

    const bc_limits *limits;
    const bc_kernel *kernels; /* ends with a NULL name */
} bc_adapter;

/* Carries the struct's size, so that a later kit reads only the fields an adapter was built with.
 * bc_limits and bc_kernel also grow at their ends, and only along with bc_adapter, so this tells
 * their sizes too. */
#define BC_ADAPTER_ABI (0xBC010000U | (unsigned)sizeof(bc_adapter))

BC_API const bc_adapter *bufcheck_adapter(void);

#ifdef __cplusplus
}
#endif

#endif
