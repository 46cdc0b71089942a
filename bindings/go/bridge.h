/* What cgo cannot say in Go: function pointers, a cgo.Handle as a callback's context, and bytes as a void *. */
#include <boxpairs.h>

extern int boxpairsGoProgress(double fraction, uintptr_t call);
extern int boxpairsGoVisit(boxpairs_pair *pairs, size_t count, uintptr_t call);
extern int boxpairsGoFilter(boxpairs_pair *pairs, size_t count, bool *keep, double *places, uintptr_t call);

static inline int bridge_progress(double fraction, void *call) { return boxpairsGoProgress(fraction, (uintptr_t)call); }

static inline int bridge_visit(const boxpairs_pair *pairs, size_t count, void *call) {
    return boxpairsGoVisit((boxpairs_pair *)pairs, count, (uintptr_t)call);
}

static inline int bridge_filter(const boxpairs_pair *pairs, size_t count, bool *keep, double *places, void *call) {
    return boxpairsGoFilter((boxpairs_pair *)pairs, count, keep, places, (uintptr_t)call);
}

static inline void bridge_set_filter(boxpairs_options *options, uintptr_t call) {
    boxpairs_options_set_filter(options, bridge_filter, (void *)call);
}

static inline void bridge_set_progress(boxpairs_options *options, uintptr_t call) {
    boxpairs_options_set_progress(options, bridge_progress, (void *)call);
}

static inline boxpairs_status bridge_join(const double *boxes, size_t count, uint32_t dims, const double *window,
                                          const boxpairs_options *options, uintptr_t call, boxpairs_error *error) {
    return boxpairs_join(boxes, count, dims, window, options, bridge_visit, (void *)call, error);
}

static inline boxpairs_status bridge_join_between(const double *a, size_t a_count, const double *b, size_t b_count,
                                                  uint32_t dims, const double *window, const boxpairs_options *options,
                                                  uintptr_t call, boxpairs_error *error) {
    return boxpairs_join_between(a, a_count, b, b_count, dims, window, options, bridge_visit, (void *)call, error);
}

/* Given a void *, cgo checks the whole Go object that it points into, and panics if some other field is a pointer. */
static inline boxpairs_status bridge_open_from_memory(const uint8_t *bytes, size_t size, boxpairs_index **out,
                                                      boxpairs_error *error) {
    return boxpairs_open_from_memory(bytes, size, out, error);
}

static inline boxpairs_status bridge_save_to_memory(const boxpairs_index *index, uint8_t *bytes, size_t size,
                                                    boxpairs_error *error) {
    return boxpairs_save_to_memory(index, bytes, size, error);
}
