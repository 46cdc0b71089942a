/* The C functions for shapes. They are weak, since a program that uses only boxes must also link to a library that
 * was built without them. */
#include <boxpairs.h>

#ifdef __ELF__
#pragma weak boxpairs_gaps_count
#pragma weak boxpairs_gaps_free
#pragma weak boxpairs_gaps_items
#pragma weak boxpairs_mended_count
#pragma weak boxpairs_mended_free
#pragma weak boxpairs_mended_gained
#pragma weak boxpairs_mended_ids
#pragma weak boxpairs_mended_left
#pragma weak boxpairs_mended_left_count
#pragma weak boxpairs_mended_lost
#pragma weak boxpairs_mended_offsets
#pragma weak boxpairs_mended_wkb
#pragma weak boxpairs_options_set_gaps
#pragma weak boxpairs_options_set_geographic
#pragma weak boxpairs_options_set_min_width
#pragma weak boxpairs_overlaps_areas
#pragma weak boxpairs_overlaps_free
#pragma weak boxpairs_overlaps_offsets
#pragma weak boxpairs_overlaps_wkb
#pragma weak boxpairs_shapes_areas
#pragma weak boxpairs_shapes_build
#pragma weak boxpairs_shapes_build_between
#pragma weak boxpairs_shapes_clone
#pragma weak boxpairs_shapes_empty_count
#pragma weak boxpairs_shapes_flaw_place
#pragma weak boxpairs_shapes_free
#pragma weak boxpairs_shapes_gap_changes
#pragma weak boxpairs_shapes_gap_count
#pragma weak boxpairs_shapes_gaps
#pragma weak boxpairs_shapes_has_gaps
#pragma weak boxpairs_shapes_index
#pragma weak boxpairs_shapes_invalid
#pragma weak boxpairs_shapes_is_geographic
#pragma weak boxpairs_shapes_measures
#pragma weak boxpairs_shapes_memory_beyond
#pragma weak boxpairs_shapes_memory_bytes
#pragma weak boxpairs_shapes_mend
#pragma weak boxpairs_shapes_mend_chosen
#pragma weak boxpairs_shapes_open
#pragma weak boxpairs_shapes_open_from_memory
#pragma weak boxpairs_shapes_open_trusted
#pragma weak boxpairs_shapes_overlaps
#pragma weak boxpairs_shapes_reason
#pragma weak boxpairs_shapes_save
#pragma weak boxpairs_shapes_save_to_memory
#pragma weak boxpairs_shapes_saved_bytes
#pragma weak boxpairs_shapes_update
static inline bool bridge_has_shapes(void) { return boxpairs_shapes_build != NULL; }
#else
static inline bool bridge_has_shapes(void) { return true; }
#endif

/* bridge.h says why bytes are not given as a void *. */
static inline boxpairs_status bridge_shapes_open_from_memory(const uint8_t *bytes, size_t size, boxpairs_shapes **out,
                                                             boxpairs_error *error) {
    return boxpairs_shapes_open_from_memory(bytes, size, out, error);
}

static inline boxpairs_status bridge_shapes_save_to_memory(const boxpairs_shapes *shapes, uint8_t *bytes, size_t size,
                                                           boxpairs_error *error) {
    return boxpairs_shapes_save_to_memory(shapes, bytes, size, error);
}

/* Go may not pass a struct that holds its pointers, so the struct is made here. */
static inline boxpairs_status bridge_mend_chosen(const boxpairs_shapes *shapes, double gap_width,
                                                 const boxpairs_pair *overlaps, size_t overlap_count,
                                                 const uint32_t *gaps, size_t gap_count, const uint32_t *invalid,
                                                 size_t invalid_count, const uint32_t *give_to,
                                                 const double *priorities, size_t priority_count,
                                                 const boxpairs_options *options, boxpairs_mended **out,
                                                 boxpairs_error *error) {
    const boxpairs_faults chosen = {overlaps, overlap_count, gaps, gap_count, invalid, invalid_count};
    return boxpairs_shapes_mend_chosen(shapes, gap_width, &chosen, give_to, priorities, priority_count, options, out,
                                       error);
}
