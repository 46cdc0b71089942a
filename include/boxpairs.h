/*
 * boxpairs: index axis-parallel boxes once, then report every pair whose overlap meets a query window.
 *
 * Generated from src/ffi by `make header`. MIT licence.
 *
 * Boxes and windows
 * - A box is 2 * dims doubles: all minima, then all maxima. A window is the same, and NULL means everywhere. Infinite
 *   coordinates are fine. A box's id is its position in the input, which is copied.
 * - A NaN, or a minimum above its maximum, is INVALID_BOX in a box (unless skipping is set) and INVALID_WINDOW in a
 *   window.
 *
 * Pairs
 * - Each pair comes once, with first < second. With two sets, first is an id in set a and second one in set b.
 * - Their order is unspecified but repeatable, whatever the thread count or CPU, and after saving and opening.
 * - Results are exact: no coordinate is rounded.
 *
 * Calls
 * - No call aborts, unwinds, prints or keeps a global, and no thread outlives the call that started it.
 * - Any number of threads may use one index at once, and a callback may query it too. A cursor, and options while
 *   they are being set, belong to one thread at a time.
 * - Callbacks run on the calling thread. They must return normally: no exception and no longjmp.
 * - `options` and `error` may be NULL, and so may an array of no items. NULL for any other pointer, a pointer that is
 *   not aligned for its type, and an unknown option value are INVALID_ARGUMENT. A function that returns a fact gives 0
 *   for a NULL index or an unknown set. Freeing NULL does nothing.
 * - On failure `*out` is NULL and a count is 0. On success `*error` has no box and an empty message.
 * - A buffer may be overwritten past the pairs written, up to its capacity. It must not overlap another argument.
 *
 * Releases only ever add to this interface. Everything here is since 0.1.0 unless it says otherwise.
 */

#ifndef BOXPAIRS_H
#define BOXPAIRS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The version of this header. `boxpairs_version` gives that of the library.
 */
#define BOXPAIRS_VERSION_MAJOR 0

#define BOXPAIRS_VERSION_MINOR 1

#define BOXPAIRS_VERSION_PATCH 0

/**
 * The most dimensions that a box may have.
 */
#define BOXPAIRS_MAX_DIMS 8

/**
 * The most boxes that a build or a join takes, both sets together.
 */
#define BOXPAIRS_MAX_BOXES 500000000

/**
 * The default: store the pairs of boxes that meet few others, and keep a structure for the rest. Fastest on real data.
 */
#define BOXPAIRS_STRATEGY_AUTO 0

/**
 * The paper's structures alone, which hold their bounds on every input. The pairs are the same.
 */
#define BOXPAIRS_STRATEGY_GUARANTEED 1

/**
 * The default: touching counts.
 */
#define BOXPAIRS_BOUNDARY_CLOSED 0

/**
 * The interiors must overlap, and that open overlap must meet the window, which is itself always closed. A box with a
 * zero extent pairs with nothing.
 */
#define BOXPAIRS_BOUNDARY_OPEN 1

/**
 * The only set of an index, or the first of two.
 */
#define BOXPAIRS_SET_A 0

/**
 * The second of two sets.
 */
#define BOXPAIRS_SET_B 1

/**
 * Worst-case query times, for n boxes in d dimensions, m of them in the window, and k pairs. This one is O(log n + k).
 */
#define BOXPAIRS_GUARANTEE_LOGARITHMIC 0

/**
 * O((1 + k) log n): the planar structure between two sets.
 */
#define BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR 1

/**
 * O((n^(1 - delta) + k) log^d n): the grid.
 */
#define BOXPAIRS_GUARANTEE_GRID 2

/**
 * O(n^(1 - 1/d) + k log n), apart from overlaps that all but touch the window: the pair table.
 */
#define BOXPAIRS_GUARANTEE_TABLE 3

/**
 * Dense boxes are searched for and swept, so the time grows with m even when k is 0.
 */
#define BOXPAIRS_GUARANTEE_SWEEP 4

/**
 * A query in progress.
 */
typedef struct boxpairs_cursor boxpairs_cursor;

/**
 * An immutable index of one set of boxes, or of two.
 */
typedef struct boxpairs_index boxpairs_index;

/**
 * Settings for a build, a join or a call with many windows. They are only read, and only during the call.
 */
typedef struct boxpairs_options boxpairs_options;

/**
 * How a call ended. Every failure is negative.
 */
typedef int32_t boxpairs_status;

/**
 * Is told the rough fraction done, from 0 to 1: at the start, about every 20 ms, and at the end. Non-zero cancels.
 */
typedef int (*boxpairs_progress)(double fraction, void *context);

/**
 * The particulars of a failure.
 */
typedef struct {
    /**
     * The id of the box at fault, or UINT64_MAX if none is. With two sets, the message says which holds it.
     */
    uint64_t box;
    /**
     * What went wrong, in UTF-8 and ended by a NUL.
     */
    char message[248];
} boxpairs_error;

/**
 * Two boxes whose overlap meets the window.
 */
typedef struct {
    uint32_t first;
    uint32_t second;
} boxpairs_pair;

/**
 * Is given one or more pairs, which are valid until it returns. Non-zero stops the call.
 */
typedef int (*boxpairs_visitor)(const boxpairs_pair *pairs, size_t count, void *context);

#define BOXPAIRS_OK 0

/**
 * The buffer is full and pairs remain.
 */
#define BOXPAIRS_MORE 1

/**
 * The visitor stopped the call.
 */
#define BOXPAIRS_STOPPED 2

#define BOXPAIRS_ERROR_INVALID_ARGUMENT -1

#define BOXPAIRS_ERROR_INVALID_BOX -2

#define BOXPAIRS_ERROR_INVALID_WINDOW -3

/**
 * Past a stated limit, or the memory limit.
 */
#define BOXPAIRS_ERROR_TOO_LARGE -4

/**
 * The system refused memory. Any call that takes an index can end so, since a query may need O(n) scratch.
 */
#define BOXPAIRS_ERROR_OUT_OF_MEMORY -5

#define BOXPAIRS_ERROR_IO -6

/**
 * Truncated, damaged, not an index, or from a newer format.
 */
#define BOXPAIRS_ERROR_BAD_FILE -7

/**
 * The progress callback stopped the call.
 */
#define BOXPAIRS_ERROR_CANCELLED -8

/**
 * A bug in the library.
 */
#define BOXPAIRS_ERROR_INTERNAL -9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0". The string is static.
 */
const char *boxpairs_version(void);

/**
 * The bytes that a memory limit of 0 stands for. A host that cannot survive a failed allocation can hold the size of
 * an answer against it. Since 0.2.0.
 */
uint64_t boxpairs_default_memory_limit(void);

/**
 * What a status means. The string is static, and never NULL.
 */
const char *boxpairs_status_message(boxpairs_status status);

/**
 * Options with every default, or NULL if memory is short.
 */
boxpairs_options *boxpairs_options_new(void);

void boxpairs_options_free(boxpairs_options *options);

/**
 * Sets a BOXPAIRS_STRATEGY_* value.
 */
boxpairs_status boxpairs_options_set_strategy(boxpairs_options *options, uint32_t strategy);

/**
 * Sets a BOXPAIRS_BOUNDARY_* value.
 */
boxpairs_status boxpairs_options_set_boundary(boxpairs_options *options, uint32_t boundary);

/**
 * Sets the most threads to use, the calling one included. The default, 0, is one for each core. A thread that cannot
 * start leaves its work to the others.
 */
boxpairs_status boxpairs_options_set_threads(boxpairs_options *options, uint32_t threads);

/**
 * Sets the trade-off of GUARANTEED above two dimensions: memory grows as n^(1 + delta (dims - 2)) and query time as
 * n^(1 - delta). It must be at least 1 / dims, the default, and below 1; one dimension counts as two. A value that no
 * dims allows is refused here, and any other that is out of range by the build.
 */
boxpairs_status boxpairs_options_set_delta(boxpairs_options *options, double delta);

/**
 * Sets the most bytes that a build or join may hold at its peak, the caller's input aside. The default, 0, is three
 * quarters of the machine's memory, or of the container's limit if that is lower. Before it gives TOO_LARGE, AUTO
 * falls back to a smaller and slower index, whose guarantee is SWEEP.
 */
boxpairs_status boxpairs_options_set_memory_limit(boxpairs_options *options, uint64_t bytes);

/**
 * Leaves out boxes with a NaN or a minimum above its maximum, where the default is to fail. The other ids stay.
 */
boxpairs_status boxpairs_options_set_skip_invalid(boxpairs_options *options, bool skip);

/**
 * Sets the progress callback, or with NULL clears it.
 */
boxpairs_status boxpairs_options_set_progress(boxpairs_options *options, boxpairs_progress progress, void *context);

/**
 * Indexes the pairs within one set of `count` boxes. No boxes is a valid index.
 */
boxpairs_status boxpairs_build(const double *boxes,
                               size_t count,
                               uint32_t dims,
                               const boxpairs_options *options,
                               boxpairs_index **out,
                               boxpairs_error *error);

/**
 * Indexes the pairs with one box from each set. Pairs within a set cost neither time nor memory.
 */
boxpairs_status boxpairs_build_between(const double *a,
                                       size_t a_count,
                                       const double *b,
                                       size_t b_count,
                                       uint32_t dims,
                                       const boxpairs_options *options,
                                       boxpairs_index **out,
                                       boxpairs_error *error);

/**
 * Frees an index that no call is using. Its cursors keep working.
 */
void boxpairs_free(boxpairs_index *index);

/**
 * Writes the pairs whose overlap meets the window, or gives MORE after the first `capacity`. With a capacity of 0 it
 * answers "is there any pair?".
 */
boxpairs_status boxpairs_query(const boxpairs_index *index,
                               const double *window,
                               boxpairs_pair *pairs,
                               size_t capacity,
                               size_t *written);

/**
 * Hands the pairs to a visitor, long runs of them without a copy. Gives STOPPED if the visitor returned non-zero.
 */
boxpairs_status boxpairs_visit(const boxpairs_index *index,
                               const double *window,
                               boxpairs_visitor visitor,
                               void *context);

/**
 * Counts the pairs without listing them.
 */
boxpairs_status boxpairs_count(const boxpairs_index *index, const double *window, uint64_t *count);

/**
 * Starts a query whose pairs can be taken a buffer at a time. The cursor copies the window and keeps its index alive,
 * so the two can be freed in either order.
 */
boxpairs_status boxpairs_cursor_new(const boxpairs_index *index, const double *window, boxpairs_cursor **out);

/**
 * Writes the next pairs. Gives MORE while pairs remain, OK with the last of them, and after that OK with none. After
 * OUT_OF_MEMORY the cursor can only be freed.
 */
boxpairs_status boxpairs_cursor_next(boxpairs_cursor *cursor, boxpairs_pair *pairs, size_t capacity, size_t *written);

void boxpairs_cursor_free(boxpairs_cursor *cursor);

/**
 * Finds the boxes of a set that meet the window; with the OPEN boundary, those whose interior does. Sets `*total` to
 * their number and writes the first `capacity` ids, giving MORE if that is not all.
 */
boxpairs_status boxpairs_query_boxes(const boxpairs_index *index,
                                     uint32_t set,
                                     const double *window,
                                     uint32_t *ids,
                                     size_t capacity,
                                     size_t *total);

/**
 * Counts the pairs of each of `count` windows. Of the options, the threads and the progress callback apply; threads
 * start from 32 windows on. An invalid window is named in the message, and then nothing is searched. After a failure
 * the counts are undefined.
 */
boxpairs_status boxpairs_count_many(const boxpairs_index *index,
                                    const double *windows,
                                    size_t count,
                                    const boxpairs_options *options,
                                    uint64_t *counts,
                                    boxpairs_error *error);

/**
 * As `boxpairs_count_many`, but writes the pairs: window i has those from offsets[i] to before offsets[i + 1].
 * `offsets` has count + 1 entries and is filled even when the pairs do not fit. The status is then MORE, offsets[count]
 * is the capacity needed, and only the leading windows that fit whole are written.
 */
boxpairs_status boxpairs_query_many(const boxpairs_index *index,
                                    const double *windows,
                                    size_t count,
                                    const boxpairs_options *options,
                                    boxpairs_pair *pairs,
                                    size_t capacity,
                                    uint64_t *offsets,
                                    boxpairs_error *error);

/**
 * Hands a visitor every pair whose overlap meets the window, and keeps no index. This is faster than building one for
 * a single query, and takes O(n) memory however many pairs there are. The strategy and delta play no part.
 */
boxpairs_status boxpairs_join(const double *boxes,
                              size_t count,
                              uint32_t dims,
                              const double *window,
                              const boxpairs_options *options,
                              boxpairs_visitor visitor,
                              void *context,
                              boxpairs_error *error);

/**
 * As `boxpairs_join`, for the pairs with one box from each set.
 */
boxpairs_status boxpairs_join_between(const double *a,
                                      size_t a_count,
                                      const double *b,
                                      size_t b_count,
                                      uint32_t dims,
                                      const double *window,
                                      const boxpairs_options *options,
                                      boxpairs_visitor visitor,
                                      void *context,
                                      boxpairs_error *error);

/**
 * Saves an index, by writing and syncing a temporary file beside `path` and renaming it. A failure leaves the old file
 * whole, and indexes opened from the old file keep working. The same input gives the same bytes, and every later
 * release opens them.
 */
boxpairs_status boxpairs_save(const boxpairs_index *index, const char *path, boxpairs_error *error);

/**
 * Maps a saved index and checks all of it. While the index is in use the file may be replaced, as `boxpairs_save`
 * does, or deleted, but not written to or truncated. A file forged to pass the check may give wrong pairs, with ids
 * out of range, but no crash.
 */
boxpairs_status boxpairs_open(const char *path, boxpairs_index **out, boxpairs_error *error);

/**
 * As `boxpairs_open`, but reads only the file's directory. Damage elsewhere gives wrong pairs.
 */
boxpairs_status boxpairs_open_trusted(const char *path, boxpairs_index **out, boxpairs_error *error);

/**
 * Writes the `boxpairs_saved_bytes` bytes that `boxpairs_save` would. A smaller capacity is INVALID_ARGUMENT.
 */
boxpairs_status boxpairs_save_to_memory(const boxpairs_index *index,
                                        void *buffer,
                                        size_t capacity,
                                        boxpairs_error *error);

/**
 * Copies and checks a saved index, which may lie at any alignment.
 */
boxpairs_status boxpairs_open_from_memory(const void *bytes, size_t size, boxpairs_index **out, boxpairs_error *error);

/**
 * The number of dimensions.
 */
uint32_t boxpairs_dims(const boxpairs_index *index);

/**
 * 1, or 2 for an index between two sets.
 */
uint32_t boxpairs_set_count(const boxpairs_index *index);

/**
 * How many boxes a BOXPAIRS_SET_* was given, skipped ones included.
 */
size_t boxpairs_box_count(const boxpairs_index *index, uint32_t set);

/**
 * How many of a set's boxes were skipped as invalid.
 */
size_t boxpairs_skipped_count(const boxpairs_index *index, uint32_t set);

/**
 * The BOXPAIRS_STRATEGY_* that it was built with.
 */
uint32_t boxpairs_strategy(const boxpairs_index *index);

/**
 * The BOXPAIRS_BOUNDARY_* that it was built with.
 */
uint32_t boxpairs_boundary(const boxpairs_index *index);

/**
 * The delta that it was built with.
 */
double boxpairs_delta(const boxpairs_index *index);

/**
 * The BOXPAIRS_GUARANTEE_* that it holds. Later releases may add values.
 */
uint32_t boxpairs_guarantee(const boxpairs_index *index);

/**
 * The bytes that it takes, on the heap or mapped.
 */
size_t boxpairs_memory_bytes(const boxpairs_index *index);

/**
 * The size of its saved form.
 */
size_t boxpairs_saved_bytes(const boxpairs_index *index);

/**
 * Writes the smallest box around all valid boxes, or all NaN if there is none.
 */
boxpairs_status boxpairs_extent(const boxpairs_index *index, double *bounds);

/**
 * Writes a box as it was given, but with 0.0 for -0.0. A skipped box is INVALID_BOX, and one that does not exist is
 * INVALID_ARGUMENT.
 */
boxpairs_status boxpairs_get_box(const boxpairs_index *index, uint32_t set, uint32_t id, double *bounds);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOXPAIRS_H */
