/* The ways in which a case departs from the plainest one. They name the generator's classes, tell
 * the shrinker what it must not introduce, and tell one cause of failure from another. */
#ifndef BK_TRAITS_H
#define BK_TRAITS_H

#include "case/case.h"

/* A CAUSE can explain a failure. A DETAIL only describes the case. */
#define BK_VIEW_TRAITS(X)                                                                          \
    X(BK_SCALAR, CAUSE, "ndim 0")                                                                  \
    X(BK_SOME_DIMS, DETAIL, "1 or more dimensions")                                                \
    X(BK_2_DIMS, DETAIL, "2 or more dimensions")                                                   \
    X(BK_3_DIMS, DETAIL, "3 or more dimensions")                                                   \
    X(BK_4_DIMS, DETAIL, "4 or more dimensions")                                                   \
    X(BK_MANY_DIMS, CAUSE, "over 8 dimensions")                                                    \
    X(BK_33_DIMS, DETAIL, "over 32 dimensions")                                                    \
    X(BK_64_DIMS, DETAIL, "64 dimensions")                                                         \
    X(BK_EMPTY, CAUSE, "an extent of 0")                                                           \
    X(BK_UNIT_EXTENT, CAUSE, "an extent of 1")                                                     \
    X(BK_SEVERAL_ITEMS, DETAIL, "several items")                                                   \
    X(BK_EXTENT_4, DETAIL, "an extent of 4 or more")                                               \
    X(BK_EXTENT_16, DETAIL, "an extent of 16 or more")                                             \
    X(BK_EXTENT_128, DETAIL, "an extent of 128 or more")                                           \
    X(BK_EXTENT_32K, DETAIL, "an extent of 2^15 or more")                                          \
    X(BK_EXTENT_2G, DETAIL, "an extent of 2^31 or more")                                           \
    X(BK_LEN_256, DETAIL, "256 bytes or more")                                                     \
    X(BK_LEN_4K, DETAIL, "4 KiB or more")                                                          \
    X(BK_LEN_1M, DETAIL, "1 MiB or more")                                                          \
    X(BK_ITEMSIZE_0, CAUSE, "itemsize 0")                                                          \
    X(BK_ITEMSIZE_2, DETAIL, "itemsize 2 or more")                                                 \
    X(BK_ITEMSIZE_8, DETAIL, "itemsize 8 or more")                                                 \
    X(BK_ITEMSIZE_128, DETAIL, "itemsize 128 or more")                                             \
    X(BK_ODD_ITEMSIZE, CAUSE, "an itemsize that is no power of two")                               \
    X(BK_OFFSET_START, CAUSE, "a start off a 64-byte boundary")                                    \
    X(BK_UNALIGNED, CAUSE, "unaligned items")                                                      \
    X(BK_NOT_PACKED, CAUSE, "strides other than C order's")                                        \
    X(BK_REORDERED, CAUSE, "dimensions out of C order")                                            \
    X(BK_FORTRAN, DETAIL, "Fortran order")                                                         \
    X(BK_GAPS, CAUSE, "gaps between items")                                                        \
    X(BK_NEGATIVE_STRIDE, CAUSE, "a negative stride")                                              \
    X(BK_ZERO_STRIDE, CAUSE, "a stride of 0")                                                      \
    X(BK_ITEMS_OVERLAP, CAUSE, "items that overlap or interleave")                                 \
    X(BK_RAGGED_STRIDE, CAUSE, "a stride that is no multiple of itemsize")                         \
    X(BK_IDLE_STRIDE, CAUSE, "an unusual stride on an extent of 0 or 1")                           \
    X(BK_REACH_32K, DETAIL, "offsets of 2^15 or more")                                             \
    X(BK_REACH_2G, CAUSE, "offsets of 2^31 or more")                                               \
    X(BK_STRIDE_4G, DETAIL, "a stride of 2^32 or more")                                            \
    X(BK_SUBOFFSETS, CAUSE, "suboffsets")                                                          \
    X(BK_INDIRECT, DETAIL, "an indirect dimension")                                                \
    X(BK_INNER_INDIRECT, CAUSE, "an indirect dimension after the first")                           \
    X(BK_LAST_INDIRECT, DETAIL, "an indirect last dimension")                                      \
    X(BK_SEVERAL_INDIRECT, CAUSE, "several indirect dimensions")                                   \
    X(BK_POSITIVE_SUBOFFSET, CAUSE, "a positive suboffset")                                        \
    X(BK_IDLE_SUBOFFSETS, CAUSE, "suboffsets that are all negative")                               \
    X(BK_PACKED_ROWS, CAUSE, "rows end to end")                                                    \
    X(BK_SHARED_ROWS, CAUSE, "one row behind every pointer")                                       \
    X(BK_NULL_STRIDES, CAUSE, "NULL strides")                                                      \
    X(BK_NULL_SHAPE, CAUSE, "NULL shape")                                                          \
    X(BK_HAS_FORMAT, CAUSE, "a format")                                                            \
    X(BK_EXTENDED_FORMAT, CAUSE, "a format beyond the struct module's")                            \
    X(BK_READONLY, CAUSE, "read-only")                                                             \
    X(BK_ROWS_OUT_OF_ORDER, CAUSE, "rows out of order")

#define BK_CALL_TRAITS(X)                                                                          \
    X(BK_NOT_ORDER_C, CAUSE, "an order other than C")                                              \
    X(BK_ORDER_A, CAUSE, "order A")                                                                \
    X(BK_ORDER_UNKNOWN, CAUSE, "an unknown order")                                                 \
    X(BK_SIDES_OVERLAP, CAUSE, "source and destination in one block")                              \
    X(BK_OFFSET_BYTES, CAUSE, "a contiguous side off a 64-byte boundary")                          \
    X(BK_OTHER_FIRST_BYTE, CAUSE, "particular byte values")                                        \
    X(BK_VARIANT, CAUSE, "a variant of the implementation")                                        \
    X(BK_TRIMMED, CAUSE, "a block of another size")                                                \
    X(BK_ASKS_WRITABLE, CAUSE, "the flag WRITABLE")                                                \
    X(BK_ASKS_FORMAT, CAUSE, "the flag FORMAT")                                                    \
    X(BK_ASKS_ND, CAUSE, "a request for shape")                                                    \
    X(BK_ASKS_STRIDES, CAUSE, "a request for strides")                                             \
    X(BK_ASKS_CONTIGUITY, CAUSE, "a request for contiguity")                                       \
    X(BK_ASKS_INDIRECT, CAUSE, "the flag INDIRECT")                                                \
    X(BK_LATER_DIM, CAUSE, "a dimension after the first")                                          \
    X(BK_BACKWARD_STEP, CAUSE, "a negative step")                                                  \
    X(BK_LONG_STEP, CAUSE, "a step that skips items")                                              \
    X(BK_FROM_THE_END, DETAIL, "an index or a bound that counts from the end")                     \
    X(BK_FORMAT_MARK, CAUSE, "a byte-order mark")                                                  \
    X(BK_FORMAT_COUNT, CAUSE, "a repeat count")                                                    \
    X(BK_FORMAT_SPACE, CAUSE, "white space")                                                       \
    X(BK_FORMAT_RECORD, CAUSE, "a record")                                                         \
    X(BK_FORMAT_SHAPE, CAUSE, "an array field")                                                    \
    X(BK_FORMAT_NAME, CAUSE, "a name")                                                             \
    X(BK_FORMAT_COMPLEX, CAUSE, "a complex number")                                                \
    X(BK_FORMAT_POINTER, CAUSE, "a pointer field")                                                 \
    X(BK_FORMAT_BITS, CAUSE, "a bit field")                                                        \
    X(BK_FORMAT_SEQUENCE, DETAIL, "several codes")                                                 \
    X(BK_SOURCE_VALUES, CAUSE, "particular items")                                                 \
    X(BK_DESTINATION_VALUES, CAUSE, "particular items in the destination")                         \
    X(BK_PLACE_IN_PAGE, CAUSE, "particular places in a page")                                      \
    X(BK_FAR_APART, CAUSE, "sides that are 2^31 bytes or more apart")                              \
    X(BK_ONE_TABLE, CAUSE, "one pointer table for both sides")                                     \
    X(BK_BEARING, CAUSE, "a destination on one side of the source")                                \
    X(BK_EARLIER_CALLS, CAUSE, "earlier calls")                                                    \
    X(BK_SAME_MEMORY, CAUSE, "the memory of an earlier call")

#define BK_TRAIT_NAME(name, role, text) name,
enum { BK_VIEW_TRAITS(BK_TRAIT_NAME) BK_VIEW_TRAIT_COUNT };
enum { BK_CALL_TRAITS(BK_TRAIT_NAME) BK_CALL_TRAIT_COUNT };

/* The numbers of a shrunk case that could not be lowered. Only a cause has them. */
enum { BK_NEEDS_NDIM = 1, BK_NEEDS_ITEMSIZE = 2, BK_NEEDS_EXTENT = 4 };

/* Sets of BK_BIT(trait). */
typedef struct bk_traits {
    uint64_t src, dst, call;
    oracle_flaw flaw;
    unsigned needs;
} bk_traits;

extern const char *const bk_view_trait_texts[BK_VIEW_TRAIT_COUNT];
extern const char *const bk_call_trait_texts[BK_CALL_TRAIT_COUNT];

/* `src` has the traits of every view that a kernel reads, and `dst` of every one it writes. */
bk_traits bk_traits_of(const bk_case *c);
uint64_t bk_view_traits(const bk_case *c, const bk_view *view);
uint64_t bk_layout_traits(const bk_view *view);
bk_traits bk_causes(bk_traits traits);

static inline bool bk_traits_include(bk_traits whole, bk_traits part) {
    return whole.flaw == part.flaw && !(part.src & ~whole.src) && !(part.dst & ~whole.dst) &&
           !(part.call & ~whole.call);
}

#endif
