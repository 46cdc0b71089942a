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

#define BOXPAIRS_VERSION_MINOR 3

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
 * The paper's bounds on every input, and on ordinary windows the speed of AUTO, whose table stands in front.
 */
#define BOXPAIRS_STRATEGY_GUARANTEED 1

/**
 * The paper's structures alone. All strategies give the same pairs. Since 0.2.0.
 */
#define BOXPAIRS_STRATEGY_PAPER 2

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
 * A box holds its minima and not its maxima, and a zero extent is that one coordinate. So tiles do not pair, and a
 * point pairs with exactly one of them. The window is closed. Since 0.2.0.
 */
#define BOXPAIRS_BOUNDARY_HALF_OPEN 2

/**
 * The default: the groups of a pair's two boxes must differ. Since 0.2.0.
 */
#define BOXPAIRS_GROUPS_DIFFERENT 0

/**
 * They must be the same. Boxes of different groups are then never compared. Since 0.2.0.
 */
#define BOXPAIRS_GROUPS_SAME 1

/**
 * The volume of the overlap over that of the union. Since 0.2.0.
 */
#define BOXPAIRS_OVERLAP_IOU 0

/**
 * The volume of the overlap over that of the smaller box. Since 0.2.0.
 */
#define BOXPAIRS_OVERLAP_OF_SMALLER 1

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
 * An updated index: the bound that it was built with for each of O(log n) levels, a box search for each recently added
 * heavy box in the window, and the window's pairs that were lost since their level was built. Since 0.2.0.
 */
#define BOXPAIRS_GUARANTEE_LEVELS 5

/**
 * A query in progress.
 */
typedef struct boxpairs_cursor boxpairs_cursor;

/**
 * An immutable index of one set of boxes, or of two.
 */
typedef struct boxpairs_index boxpairs_index;

/**
 * Settings for a build, a join, an update or a call with many windows. They are only read, and only during the call.
 */
typedef struct boxpairs_options boxpairs_options;

/**
 * The overlaps of some pairs of shapes. Since 0.2.0.
 */
typedef struct boxpairs_overlaps boxpairs_overlaps;

/**
 * Shapes in the plane, with an index of the pairs that truly overlap. It is immutable.
 *
 * The boxpairs_shapes_* and boxpairs_overlaps_* functions are since 0.2.0, and only in a library built with the `shapes`
 * feature, as the installed one is. They cannot keep these promises:
 * - If the system refuses memory they may abort. A memory limit below what it will give guards against that, though it
 *   counts neither the scratch space of one repair or overlay, nor a boxpairs_overlaps.
 * - Should their polygon overlay panic, Rust prints a message to standard error. The call goes on and returns.
 * - Progress is not reported within the work on one shape or one pair.
 * - The pairs of valid shapes are exact, but the points where edges cross are rounded, in an overlap and in a repair.
 */
typedef struct boxpairs_shapes boxpairs_shapes;

/**
 * How a call ended. Every failure is negative.
 */
typedef int32_t boxpairs_status;

/**
 * Is told the rough fraction done, from 0 to 1: at the start, about every 20 ms, and at the end. Non-zero cancels.
 */
typedef int (*boxpairs_progress)(double fraction, void *context);

/**
 * Two boxes whose overlap meets the window.
 */
typedef struct {
    uint32_t first;
    uint32_t second;
} boxpairs_pair;

/**
 * Is given batches of the pairs that pass the other rules, each pair once, with `keep` all true, and clears it for
 * those to leave out. Non-zero cancels. `places` holds each pair's overlap as 2 * dims doubles, which the filter may
 * shrink: a kept pair is reported where it would be without the filter and its place, taken as closed, meets the
 * window. A kept place that is no box, or misses the overlap, is INVALID_ARGUMENT. With a margin, `places` is NULL.
 * Since 0.2.0.
 */
typedef int (*boxpairs_filter)(const boxpairs_pair *pairs, size_t count, bool *keep, double *places, void *context);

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
 * The progress callback or the filter stopped the call.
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
 * The library's version, such as "0.3.0". The string is static.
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
 * Sets the trade-off of GUARANTEED and PAPER above two dimensions: memory grows as n^(1 + delta (dims - 2)) and query
 * time as n^(1 - delta). It must be at least 1 / dims, the default, and below 1; one dimension counts as two. A value
 * that no dims allows is refused here, and any other that is out of range by the build.
 */
boxpairs_status boxpairs_options_set_delta(boxpairs_options *options, double delta);

/**
 * Sets the most bytes that a build, join or update may hold at its peak, aside from the caller's input and the index
 * being updated. The default, 0, is three quarters of the machine's memory, or of the container's limit if that is
 * lower. Before it gives TOO_LARGE, AUTO without groups, a least overlap or a filter falls back to a smaller and
 * slower index, whose guarantee is SWEEP.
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
 * Sets one finite value of 0 or more for each axis, or with NULL clears them. The margin is added without rounding to
 * every maximum, the window's too. The boundary then applies as usual: CLOSED means a gap of at most the margin, and
 * OPEN less than it. It cannot be combined with a least overlap. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_margin(boxpairs_options *options, const double *margin, uint32_t dims);

/**
 * Sets one number for each box that the call is given for a BOXPAIRS_SET_*, or with NULL clears them. They are copied.
 * A pair's two must compare as the grouping says. Needs AUTO. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_groups(boxpairs_options *options,
                                            uint32_t set,
                                            const uint32_t *groups,
                                            size_t count);

/**
 * Sets a BOXPAIRS_GROUPS_* value. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_grouping(boxpairs_options *options, uint32_t grouping);

/**
 * Keeps a pair only if its overlap has a volume above 0, and a BOXPAIRS_OVERLAP_* measure of at least `least`. That
 * must be above 0 and at most 1. Volumes are products of extents, in doubles, in the order of the axes. Needs AUTO.
 * Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_min_overlap(boxpairs_options *options, uint32_t measure, double least);

/**
 * Sets the filter, or with NULL clears it. It is asked as a box enters the index, and never by a query. Needs AUTO.
 * Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_filter(boxpairs_options *options, boxpairs_filter filter, void *context);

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
 * Makes a new index, in which first `removed` are taken out of a BOXPAIRS_SET_*, and then box ids[i] becomes the ith
 * of `boxes`. It shares nearly everything with `index`, which is unchanged, as are its cursors. That may be updated
 * again, and the two are freed in either order. Most edits take microseconds; now and then one merges earlier edits,
 * and at worst takes as long as a build.
 *
 * Ids never shift. New ones go on from `boxpairs_box_count` without a gap. A removed id counts as skipped and may be
 * used again. A gap, an id twice in one list, and removing an id that has no box are INVALID_ARGUMENT.
 *
 * The rules are the index's. Of the options, these apply: threads, progress, the memory limit, skipping, the groups of
 * `ids`, and the filter. Unless `count` is 0, groups and a filter must be given if the index was built with them, and
 * only then. The filter is asked only about the pairs of `ids`, also where a box is the same as before. Since 0.2.0.
 */
boxpairs_status boxpairs_update(const boxpairs_index *index,
                                uint32_t set,
                                const uint32_t *ids,
                                const double *boxes,
                                size_t count,
                                const uint32_t *removed,
                                size_t removed_count,
                                const boxpairs_options *options,
                                boxpairs_index **out,
                                boxpairs_error *error);

/**
 * Makes an index of the same boxes and pairs with all edits merged, as fast and as small as a fresh one. It takes about
 * as long as a build, but asks no filter. Of the options, threads, progress and the memory limit apply. Since 0.2.0.
 */
boxpairs_status boxpairs_compact(const boxpairs_index *index,
                                 const boxpairs_options *options,
                                 boxpairs_index **out,
                                 boxpairs_error *error);

/**
 * Reports the pairs in the window that began and ended between two indexes. `ended` receives the
 * pairs that only `before` has, and then `begun` receives those that only `after` has. Each list
 * is sorted. Either visitor may be NULL. Returns STOPPED if a visitor returned non-zero.
 *
 * The two indexes must have the same dimensions and number of sets. If they are versions a few
 * updates apart, in either direction, the call costs about as much as the pairs of the edited
 * boxes. Otherwise it lists and compares all pairs in the window. For shapes, pass the handles
 * that `boxpairs_shapes_index` gives. Since 0.3.0.
 */
boxpairs_status boxpairs_changes(const boxpairs_index *before,
                                 const boxpairs_index *after,
                                 const double *window,
                                 boxpairs_visitor begun,
                                 boxpairs_visitor ended,
                                 void *context,
                                 boxpairs_error *error);

/**
 * Makes a second handle on the same index, in O(1). The two are freed separately, in either order.
 * Give one to a reader that may outlive the writer's handle. Since 0.3.0.
 */
boxpairs_status boxpairs_clone(const boxpairs_index *index, boxpairs_index **out);

/**
 * Returns the bytes that `index` holds and `other` does not, or 0 if either is NULL. To size an
 * undo stack, add up each version's memory beyond the next one. Since 0.3.0.
 */
size_t boxpairs_memory_beyond(const boxpairs_index *index, const boxpairs_index *other);

/**
 * For an update of an index or of shapes: runs each large merge on a thread of its own, so that no
 * update waits for one. A later update adopts the result. The default is false. The pairs are the
 * same either way, but with background merges their order may depend on timing.
 *
 * - The thread calls no callback. It has the memory limit of the update that started it.
 * - If the thread cannot start, or its merge fails, an update makes the merge itself.
 * - Freeing the last version that needs a merge stops its thread and waits for it to end. Cursors
 *   and second handles count as versions.
 * - Before unloading the library, free every version. No thread is then left. On Windows, do not
 *   free them in DllMain, where waiting for a thread deadlocks.
 * - After `fork`, the child may query, update and free every version. It starts an unfinished
 *   merge again, and never gets back the memory that the parent's thread was using.
 *
 * Since 0.3.0.
 */
boxpairs_status boxpairs_options_set_background_merge(boxpairs_options *options, bool background);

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
 * Finds the boxes that pair with one box, under the index's rules. With two sets, they are of the other set. A box that
 * was skipped or removed has none. Results as for `boxpairs_query_boxes`. Since 0.2.0.
 */
boxpairs_status boxpairs_partners(const boxpairs_index *index,
                                  uint32_t set,
                                  uint32_t id,
                                  uint32_t *ids,
                                  size_t capacity,
                                  size_t *total);

/**
 * Writes for each box of a BOXPAIRS_SET_*, by id, how many of the window's pairs it is in. A capacity below the set's
 * box count is INVALID_ARGUMENT. It takes time for each pair, but O(n) memory however many there are. Since 0.2.0.
 */
boxpairs_status boxpairs_pair_counts(const boxpairs_index *index,
                                     uint32_t set,
                                     const double *window,
                                     uint32_t *counts,
                                     size_t capacity);

/**
 * Writes the clusters that the window's pairs join the boxes into: a label for each box of set a, and after them for
 * each of set b. A label is the first position in that list of a box of its cluster, so a box in no pair has its own.
 * The capacity and the cost are as for `boxpairs_pair_counts`. Since 0.2.0.
 */
boxpairs_status boxpairs_clusters(const boxpairs_index *index, const double *window, uint32_t *labels, size_t capacity);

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
 * a single query, and takes O(n) memory however many pairs there are. The rules apply; the strategy and delta play
 * no part.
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
 * How many of a set's boxes were skipped as invalid, or have been removed.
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
 * Writes the margin that it was built with, one value for each axis, or zeros if there is none. Since 0.2.0.
 */
boxpairs_status boxpairs_margin(const boxpairs_index *index, double *margin);

/**
 * The delta that it was built with.
 */
double boxpairs_delta(const boxpairs_index *index);

/**
 * The BOXPAIRS_GUARANTEE_* that it holds. Later releases may add values.
 */
uint32_t boxpairs_guarantee(const boxpairs_index *index);

/**
 * The bytes that it takes, on the heap or mapped, those that it shares with other versions included.
 */
size_t boxpairs_memory_bytes(const boxpairs_index *index);

/**
 * The size of its saved form.
 */
size_t boxpairs_saved_bytes(const boxpairs_index *index);

/**
 * Writes the smallest box around all valid boxes, or all NaN if there is none. After an update has moved or removed a
 * box that reached it, this looks at every box.
 */
boxpairs_status boxpairs_extent(const boxpairs_index *index, double *bounds);

/**
 * Writes a box as it was given, but with 0.0 for -0.0. A skipped box is INVALID_BOX, and one that does not exist is
 * INVALID_ARGUMENT.
 */
boxpairs_status boxpairs_get_box(const boxpairs_index *index, uint32_t set, uint32_t id, double *bounds);

/**
 * Indexes the pairs among `count` shapes whose interiors meet, or with `touching` that meet at all. Shape i is the WKB
 * from wkb[offsets[i]] to before wkb[offsets[i + 1]], and is null if that is no bytes. The input is copied.
 *
 * `*min_area` is the least area of an overlap, and 0 makes the pairs exact. With NULL, an overlap of polygons that is no
 * wider than rounding could make it does not count.
 *
 * Null and empty shapes pair with nothing. An invalid one is repaired and listed. WKB that cannot be read is
 * INVALID_BOX, or with skipping set is listed too. Threads, progress, the memory limit and groups apply. The other
 * rules, and a strategy other than AUTO, are INVALID_ARGUMENT. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_build(const uint8_t *wkb,
                                      const size_t *offsets,
                                      size_t count,
                                      bool touching,
                                      const double *min_area,
                                      const boxpairs_options *options,
                                      boxpairs_shapes **out,
                                      boxpairs_error *error);

/**
 * As `boxpairs_shapes_build`, for the pairs with one shape from each set. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_build_between(const uint8_t *a,
                                              const size_t *a_offsets,
                                              size_t a_count,
                                              const uint8_t *b,
                                              const size_t *b_offsets,
                                              size_t b_count,
                                              bool touching,
                                              const double *min_area,
                                              const boxpairs_options *options,
                                              boxpairs_shapes **out,
                                              boxpairs_error *error);

/**
 * As `boxpairs_update`: `removed` are taken out, and shape ids[i] becomes value i. Only the pairs of `ids` are compared,
 * and the two handles share all the other shapes. A null or empty shape can be removed like any other. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_update(const boxpairs_shapes *shapes,
                                       uint32_t set,
                                       const uint32_t *ids,
                                       const uint8_t *wkb,
                                       const size_t *offsets,
                                       size_t count,
                                       const uint32_t *removed,
                                       size_t removed_count,
                                       const boxpairs_options *options,
                                       boxpairs_shapes **out,
                                       boxpairs_error *error);

/**
 * Since 0.2.0.
 */
void boxpairs_shapes_free(boxpairs_shapes *shapes);

/**
 * Makes a second handle on the same shapes, in O(1). The two are freed separately, in either
 * order. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_clone(const boxpairs_shapes *shapes, boxpairs_shapes **out);

/**
 * Gives a handle on the index of the pairs, in O(1). Its boxes are the shapes' envelopes, and a pair is in a window
 * when the box around its overlap meets the window. Free it with `boxpairs_free`, before or after the shapes.
 * Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_index(const boxpairs_shapes *shapes, boxpairs_index **out);

/**
 * Sets areas[i] to the area that the shapes of pairs[i] share. This builds no polygons, and is far quicker than
 * `boxpairs_shapes_overlaps`. Any two ids may be given. Of the options, threads and progress apply. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_areas(const boxpairs_shapes *shapes,
                                      const boxpairs_pair *pairs,
                                      size_t count,
                                      const boxpairs_options *options,
                                      double *areas,
                                      boxpairs_error *error);

/**
 * As `boxpairs_shapes_areas`, and also builds what each pair's shapes share: all of it if touching counts, and else its
 * highest dimension. That is little-endian WKB in two dimensions, and is empty only for shapes that do not meet.
 * Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_overlaps(const boxpairs_shapes *shapes,
                                         const boxpairs_pair *pairs,
                                         size_t count,
                                         const boxpairs_options *options,
                                         boxpairs_overlaps **out,
                                         boxpairs_error *error);

/**
 * The WKB of all the overlaps, end to end. This and the next two arrays last until the overlaps are freed.
 * Since 0.2.0.
 */
const uint8_t *boxpairs_overlaps_wkb(const boxpairs_overlaps *overlaps);

/**
 * Where each overlap's WKB starts, and then where the last one ends. Since 0.2.0.
 */
const size_t *boxpairs_overlaps_offsets(const boxpairs_overlaps *overlaps);

/**
 * The area of each overlap. Since 0.2.0.
 */
const double *boxpairs_overlaps_areas(const boxpairs_overlaps *overlaps);

/**
 * Since 0.2.0.
 */
void boxpairs_overlaps_free(boxpairs_overlaps *overlaps);

/**
 * How many shapes of a BOXPAIRS_SET_* are null or empty. Since 0.2.0.
 */
size_t boxpairs_shapes_empty_count(const boxpairs_shapes *shapes, uint32_t set);

/**
 * Lists the shapes of a set that were repaired or could not be read, in order. Results as for `boxpairs_query_boxes`.
 * Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_invalid(const boxpairs_shapes *shapes,
                                        uint32_t set,
                                        uint32_t *ids,
                                        size_t capacity,
                                        size_t *total);

/**
 * Why a shape is invalid, such as "a ring crosses itself", or NULL if it is not. The string is static. Since 0.2.0.
 */
const char *boxpairs_shapes_reason(const boxpairs_shapes *shapes, uint32_t set, uint32_t id);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOXPAIRS_H */
