/* The switch that plants one fault. catalogue.json describes each. */
#ifndef PLANTED_FAULTS_H
#define PLANTED_FAULTS_H

#include <bufcheck/adapter.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// clang-format off
#define FAULTS(X) \
    X(none) X(null_strides_are_fortran) X(flat_view_counts_items) X(scalar_skipped) \
    X(divides_by_itemsize) X(only_first_extent_may_be_zero) X(stride_in_items) \
    X(reader_demands_writable) X(view_left_normalized) X(strides_ignored_on_reading) \
    X(strides_ignored_on_writing) X(either_order_read_as_c) X(index_advanced_first) \
    X(strides_for_a_are_fortran) X(unit_extent_stride_counted) X(empty_view_stride_counted) \
    X(either_order_means_both) X(indirect_view_is_contiguous) X(reversed_view_is_contiguous) \
    X(dense_view_is_contiguous) X(table_read_as_data) X(zero_suboffset_is_direct) \
    X(only_minus_one_is_direct) X(only_first_dimension_indirect) X(unit_extent_skips_pointer) \
    X(suboffset_before_pointer) X(three_indirections_at_most) X(prefetch_passes_table) \
    X(repeated_row_skipped) X(reversed_table_loses_suboffset) X(destination_has_one_table) \
    X(index_array_of_32) X(rank_64_refused) X(indirection_mask_of_32_bits) X(eight_loops_at_most) \
    X(count_in_8_bits) X(row_count_in_8_bits) X(count_in_16_bits) X(itemsize_in_8_bits) \
    X(itemsize_in_16_bits) X(stride_in_16_bits) X(stride_in_32_bits) X(suboffset_in_16_bits) \
    X(suboffset_in_32_bits) X(offset_in_32_bits) X(index_in_32_bits) X(packed_stride_in_32_bits) \
    X(strides_compared_in_32_bits) X(gather_lane_wraps) X(merge_checks_one_side) \
    X(merge_ignores_sign) X(merge_by_division) X(merge_of_broadcast) X(merge_in_16_bits) \
    X(third_flip_keeps_start) X(long_sort_leaves_extent) X(tile_tail) X(tile_corner) \
    X(tile_ignores_padding) X(tile_pitch_unsigned) X(cache_block_tail) X(page_pitch_tail) \
    X(channels_swapped) X(reversal_drops_tail) X(reversal_swaps_halves) X(fill_stores_pairs) \
    X(unrolled_gather_repeats) X(medium_run_has_hole) X(even_bytes_read_too_far) \
    X(pixel_read_as_word) X(triple_stored_as_vector) X(masked_store_hits_gap) \
    X(padding_copied_along) X(words_assumed_aligned) X(aligned_run_drops_tail) \
    X(streaming_skips_head) X(halves_drop_odd_row) X(stack_buffer_one_short) X(staging_leaks) \
    X(overlap_forgets_last_item) X(overlap_forgets_reversal) X(overlap_behind_pointers) \
    X(same_start_means_same_view) X(negative_extents_cancel) X(size_wraps_around) \
    X(reaches_are_not_summed) X(longer_len_accepted) X(readonly_written) \
    X(shapes_compared_by_len) X(bounds_forget_last_item) X(bounds_count_one_reversal) \
    X(native_long_under_standard_mark) X(trailing_padding_added) X(zero_count_does_not_align) \
    X(half_float_unaligned) X(array_after_string_unaligned) X(equals_mark_aligns) \
    X(empty_pascal_string_takes_a_byte) X(leading_zero_is_octal) X(only_blanks_are_space) \
    X(repeat_count_in_16_bits) X(repeat_count_in_32_bits) X(repeat_count_wraps) \
    X(thirty_two_fields_at_most) \
    X(simple_request_granted_on_strides) X(contiguity_request_unchecked) \
    X(any_request_means_both) X(immutable_granted_writable) X(no_shape_for_nd) \
    X(no_strides_when_packed) X(itemsize_from_len) X(record_exported_as_bytes) \
    X(negative_suboffsets_exported) X(slice_keeps_parent_shape) X(slice_start_unscaled) \
    X(never_released) X(scalar_after_array_refused) X(formats_compared_as_text) \
    X(packed_record_marked_aligned) X(padding_left_out) X(trailing_padding_left_out) \
    X(sum_assumes_alignment) X(sum_counts_broadcast_once) X(sum_lanes_drop_tail) \
    X(fill_covers_padding) X(fill_count_in_8_bits) X(add_shares_pitch) X(add_stages_in_source) \
    X(argmax_in_memory_order) X(argmax_starts_at_zero) X(blur_reads_padding)
// clang-format on

#define FAULT_ID(name) FAULT_##name,
#define FAULT_NAME(name) #name,
enum { FAULTS(FAULT_ID) FAULT_COUNT };
static const char *const fault_names[] = {FAULTS(FAULT_NAME)};

static int planted;

#define FAULT(name) (planted == FAULT_##name)

#endif
