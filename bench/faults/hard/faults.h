/* Part of adapter.c: the fault switch. */
#define FAULTS(X)                                                                                  \
    X(zero_scan_skips_tail)                                                                        \
    X(zero_scan_compares_doubles)                                                                  \
    X(splat_compares_halves)                                                                       \
    X(double_move_quiets_nan)                                                                      \
    X(constant_row_low_word)                                                                       \
    X(store_elision_stops_at_nul)                                                                  \
    X(plan_key_omits_itemsize)                                                                     \
    X(hot_plan_swaps_wrong_stride)                                                                 \
    X(backward_pass_reverses_cached_plan)                                                          \
    X(scratch_trim_keeps_capacity)                                                                 \
    X(pattern_cache_ignores_size)                                                                  \
    X(row_range_cache_stale)                                                                       \
    X(line_aligned_tail_mask)                                                                      \
    X(alias_backward_drops_head)                                                                   \
    X(page_split_store_offset)                                                                     \
    X(page_end_drops_last_piece)                                                                   \
    X(distance_truncated_to_32_bits)                                                               \
    X(row_spacing_sampled)                                                                         \
    X(hull_ends_at_last_item_start)                                                                \
    X(interleave_ignores_wrap)                                                                     \
    X(nesting_ignores_inner_extent)                                                                \
    X(reversal_rounds_distance)                                                                    \
    X(transpose_in_place_not_square)                                                               \
    X(row_range_assumes_sorted)                                                                    \
    X(stream_tail_before_peel)                                                                     \
    X(tile_corner_dropped)                                                                         \
    X(bands_assume_independent_rows)                                                               \
    X(offset_table_16_bits)                                                                        \
    X(fill_block_splits_item)                                                                      \
    X(prefetch_reads_past_table)

#define AS_ENUM(name) F_##name,
enum { NO_FAULT, FAULTS(AS_ENUM) FAULT_END };
#define FAULT(name) (fault == F_##name)

static int fault = -1;

static void read_fault(void) {
#define AS_TEXT(name) #name,
    static const char *const names[] = {"", FAULTS(AS_TEXT)};
    if (fault >= 0)
        return;
    const char *wanted = getenv("BUFCHECK_FAULT");
    fault = NO_FAULT;
    if (!wanted)
        return;
    for (int i = 0; i < FAULT_END; i++)
        if (!strcmp(wanted, names[i])) {
            fault = i;
            return;
        }
    fprintf(stderr, "unknown BUFCHECK_FAULT: %s\n", wanted);
    exit(2);
}
