/*
 * boxpairs: index axis-parallel boxes or shapes, then find the pairs that overlap in a window.
 *
 * Generated from src/ffi by `make header`. MIT licence.
 *
 * Boxes and windows
 * - A box is 2 * dims doubles: all its minima, then all its maxima. Coordinates may be infinite.
 * - A box's id is its position in the input. The library copies the input.
 * - A window has the same form as a box. A NULL window means everywhere.
 * - A box or window is invalid if it has a NaN, or a minimum above its maximum.
 *
 * Pairs
 * - Each pair is reported once. With one set, first < second. With two sets, first is an id in
 *   set a and second is an id in set b.
 * - The order of the pairs is unspecified but repeatable. It does not depend on the number of
 *   threads or on the CPU, and saving and opening an index keeps it. Only background merges can
 *   make it vary.
 * - Results for boxes are exact: no coordinate is rounded.
 *
 * Arguments
 * - `options` and `error` may be NULL, and so may an empty array. Any other NULL pointer, a
 *   misaligned pointer and an unknown constant are INVALID_ARGUMENT. Freeing NULL does nothing.
 * - A function that returns a fact, not a status, returns 0 for a NULL handle or an unknown set.
 * - A call may overwrite a whole output buffer, beyond the results that it reports. The buffer
 *   must not overlap another argument.
 *
 * Errors
 * - A negative status is a failure. The comments below leave out the BOXPAIRS_ERROR_ prefix.
 * - On failure, `*out` is NULL, a count is 0, and `*error` gives the cause. On success, `*error`
 *   has an empty message.
 * - Setters and queries take no `error`. To learn why one failed, call `boxpairs_options_refusal`
 *   or `boxpairs_check_query`.
 *
 * Threads and the host
 * - No call aborts, unwinds, prints or keeps global state. No thread outlives the call that
 *   started it, unless you turn on background merges.
 * - Any number of threads may use one index at once. Only one thread at a time may use a cursor,
 *   or options while they are being set.
 * - Callbacks run on the calling thread, and may call the library. They must return normally,
 *   without an exception or a longjmp.
 * - In an optimised build, a call needs at most 48 KB of the calling thread's stack, and so works
 *   on a thread that has 64 KB.
 * - Results do not depend on the thread's floating-point rounding mode, flush-to-zero or traps.
 *   Callbacks run with the settings that the call found, and the call returns with them.
 *
 * Releases only add to this interface. Everything is since 0.1.0 unless its comment says otherwise.
 */

#ifndef BOXPAIRS_H
#define BOXPAIRS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The version of this header. `boxpairs_version` gives the version of the library.
 */
#define BOXPAIRS_VERSION_MAJOR 0

#define BOXPAIRS_VERSION_MINOR 3

#define BOXPAIRS_VERSION_PATCH 0

/**
 * The same version as one number: major * 1000000 + minor * 1000 + patch. Since 0.3.0.
 */
#define BOXPAIRS_VERSION_NUMBER 3000

/**
 * The maximum number of dimensions.
 */
#define BOXPAIRS_MAX_DIMS 8

/**
 * The maximum number of boxes in a build or a join, both sets together.
 */
#define BOXPAIRS_MAX_BOXES 500000000

/**
 * The only set of an index, or the first of two.
 */
#define BOXPAIRS_SET_A 0

/**
 * The second of two sets.
 */
#define BOXPAIRS_SET_B 1

/**
 * The default strategy, and the fastest on real data. It stores the pairs of boxes that meet few
 * others in a table, and keeps a search structure for the rest. All strategies give the same
 * pairs.
 */
#define BOXPAIRS_STRATEGY_AUTO 0

/**
 * Keeps the worst-case bounds of the paper's structures on every input. AUTO's table stands in
 * front of them, so ordinary windows are as fast as under AUTO.
 */
#define BOXPAIRS_STRATEGY_GUARANTEED 1

/**
 * Uses the paper's structures alone. Since 0.2.0.
 */
#define BOXPAIRS_STRATEGY_PAPER 2

/**
 * The default boundary: boxes that only touch are a pair.
 */
#define BOXPAIRS_BOUNDARY_CLOSED 0

/**
 * The interiors of two boxes must overlap, and that open overlap must meet the window. A box with
 * a side of length zero pairs with nothing. The window itself is closed under every boundary.
 */
#define BOXPAIRS_BOUNDARY_OPEN 1

/**
 * A box includes its minima and excludes its maxima, but a side of length zero includes its one
 * coordinate. So adjacent tiles do not pair, and a point pairs with exactly one tile. Since 0.2.0.
 */
#define BOXPAIRS_BOUNDARY_HALF_OPEN 2

/**
 * The default grouping: the two boxes of a pair must be in different groups. Since 0.2.0.
 */
#define BOXPAIRS_GROUPS_DIFFERENT 0

/**
 * The two boxes of a pair must be in the same group. Boxes in different groups are never even
 * compared. Since 0.2.0.
 */
#define BOXPAIRS_GROUPS_SAME 1

/**
 * Intersection over union: the overlap's volume divided by the union's. Since 0.2.0.
 */
#define BOXPAIRS_OVERLAP_IOU 0

/**
 * The overlap's volume divided by the smaller box's. Since 0.2.0.
 */
#define BOXPAIRS_OVERLAP_OF_SMALLER 1

/**
 * The BOXPAIRS_GUARANTEE_* values name an index's worst-case query time. There are n boxes in d
 * dimensions, m of them meet the window, and k pairs are reported.
 *
 * O(log n + k).
 */
#define BOXPAIRS_GUARANTEE_LOGARITHMIC 0

/**
 * O((1 + k) log n), for the planar structure between two sets.
 */
#define BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR 1

/**
 * O((n^(1 - delta) + k) log^d n), for the grid.
 */
#define BOXPAIRS_GUARANTEE_GRID 2

/**
 * O(n^(1 - 1/d) + k log n), for the pair table. Overlaps that miss the window by a very small
 * distance may add to that.
 */
#define BOXPAIRS_GUARANTEE_TABLE 3

/**
 * Boxes in dense regions are found and joined during the query, so the time grows with m even when
 * k is 0.
 */
#define BOXPAIRS_GUARANTEE_SWEEP 4

/**
 * An updated index, which has O(log n) levels. A query pays the bound of the original build on
 * each level. It also pays one box search for each recently added box in the window that has many
 * partners, and one step for each pair in the window that has ended since its level was built.
 * Since 0.2.0.
 */
#define BOXPAIRS_GUARANTEE_LEVELS 5

/**
 * The kinds of fault that a mend treats. This one is an overlap of two polygons. Since 0.3.0.
 */
#define BOXPAIRS_FAULT_OVERLAP 0

/**
 * A gap. Since 0.3.0.
 */
#define BOXPAIRS_FAULT_GAP 1

/**
 * An invalid polygon. Since 0.3.0.
 */
#define BOXPAIRS_FAULT_INVALID 2

/**
 * A query whose pairs are read one buffer at a time.
 */
typedef struct boxpairs_cursor boxpairs_cursor;

/**
 * A list of gaps. It does not depend on the shapes that it came from. Since 0.3.0.
 */
typedef struct boxpairs_gaps boxpairs_gaps;

/**
 * An immutable index of one set of boxes, or of two.
 */
typedef struct boxpairs_index boxpairs_index;

/**
 * The result of a mend: the shapes that must change, and the faults that were left. Its arrays are
 * valid until it is freed, and an empty one is NULL. To apply it, pass its ids, WKB, offsets and
 * count to `boxpairs_shapes_update`. Since 0.3.0.
 */
typedef struct boxpairs_mended boxpairs_mended;

/**
 * Options for the calls that do long work. A call only reads them, and only until it returns.
 *
 * This table shows which options each call reads (x) and which it refuses with INVALID_ARGUMENT
 * (!). A call ignores the rest. In particular, an update always keeps the rules of its index.
 *
 * | option            | build | join | update | shapes_build | shapes_update | others |
 * | ----------------- | ----- | ---- | ------ | ------------ | ------------- | ------ |
 * | threads, progress | x     | x    | x      | x            | x             | x      |
 * | memory_limit      | x     | x    | x      | x            | x             | x      |
 * | skip_invalid      | x     | x    | x      | x            | x             |        |
 * | background_merge  |       |      | x      |              | x             |        |
 * | groups            | x     | x    | (1)    | x            | (1)           |        |
 * | filter            | x     | x    | (1)    | !            |               |        |
 * | grouping          | x     | x    |        | x            |               |        |
 * | boundary, margin  | x     | x    |        | !            |               |        |
 * | min_overlap       | x     | x    |        | x            |               |        |
 * | min_width         |       |      |        | x            |               |        |
 * | geographic        |       |      |        | x            |               |        |
 * | gaps              |       |      |        | x            |               |        |
 * | strategy          | x     |      |        | !            |               |        |
 * | delta             | x     |      |        |              |               |        |
 *
 * The `_between` calls read what their one-set forms read.
 *
 * (1) An update that gives boxes or shapes needs the option if the index was built with it, and
 * refuses it otherwise. Its groups are those of the given ids alone, so set them again before you
 * reuse the options of a build.
 */
typedef struct boxpairs_options boxpairs_options;

/**
 * The overlaps of some pairs of shapes. Since 0.2.0.
 */
typedef struct boxpairs_overlaps boxpairs_overlaps;

/**
 * Shapes, with an index of the pairs that truly overlap. It is immutable. Since 0.2.0.
 *
 * The functions that take it exist only in a library built with the `shapes` feature, as the
 * installed one is. The pairs of valid shapes are exact. In the shape of an overlap or of a
 * repair, the points where edges cross are rounded.
 */
typedef struct boxpairs_shapes boxpairs_shapes;

/**
 * The outcome of a call. Every failure is negative.
 */
typedef int32_t boxpairs_status;

/**
 * A progress callback. It receives an estimate of the fraction done, from 0 to 1. It is called at
 * the start, about every 20 ms, and at the end. Return non-zero to cancel the call.
 */
typedef int (*boxpairs_progress)(double fraction, void *context);

/**
 * The ids of two boxes that overlap.
 */
typedef struct {
    uint32_t first;
    uint32_t second;
} boxpairs_pair;

/**
 * A filter callback. It receives `count` candidate pairs, which have passed the other rules, and
 * sees each pair once. Every `keep[i]` starts as true: set it to false to drop pair i. Return
 * non-zero to cancel the call.
 *
 * `places` holds the overlap of each pair, as 2 * dims doubles, or is NULL if there is a margin.
 * The filter may shrink a place. A window then reports that pair only if it also meets the place,
 * taken as a closed box. If a kept pair's place is not a valid box, or does not meet the overlap,
 * the call fails with INVALID_ARGUMENT. Since 0.2.0.
 */
typedef int (*boxpairs_filter)(const boxpairs_pair *pairs,
                               size_t count,
                               bool *keep,
                               double *places,
                               void *context);

/**
 * The cause of a failure.
 */
typedef struct {
    /**
     * The id of the invalid box or shape, or UINT64_MAX if the failure has another cause. With
     * two sets, the message names the set.
     */
    uint64_t box;
    /**
     * What went wrong, as a NUL-terminated UTF-8 string.
     */
    char message[248];
} boxpairs_error;

/**
 * A callback that receives a batch of one or more pairs. The array is valid only until the
 * callback returns. Return 0 to continue, or non-zero to stop the call.
 */
typedef int (*boxpairs_visitor)(const boxpairs_pair *pairs, size_t count, void *context);

/**
 * A gap: a bounded, connected piece of the plane that no polygon covers. Its pointers are valid
 * until the `boxpairs_gaps` that holds it is freed. Since 0.3.0.
 */
typedef struct {
    /**
     * Names the gap to `boxpairs_shapes_mend_chosen`. An update keeps the id of an unchanged gap,
     * and may give the id of an ended gap to a new one.
     */
    uint32_t id;
    double area;
    /**
     * Twice the area divided by the perimeter. For a sliver, that is its mean width.
     */
    double width;
    /**
     * The bounding box: xmin, ymin, xmax, ymax.
     */
    double bounds[4];
    /**
     * The gap as a polygon, in little-endian WKB of `wkb_size` bytes.
     */
    const uint8_t *wkb;
    size_t wkb_size;
    /**
     * The ids of the `shape_count` shapes that have an edge along the gap, in order.
     */
    const uint32_t *shapes;
    size_t shape_count;
} boxpairs_gap;

/**
 * The faults that `boxpairs_shapes_mend_chosen` is to mend. Any list may be empty. Since 0.3.0.
 */
typedef struct {
    /**
     * Pairs of shapes that overlap.
     */
    const boxpairs_pair *overlaps;
    size_t overlap_count;
    /**
     * The ids of gaps, from the same version of the shapes.
     */
    const uint32_t *gaps;
    size_t gap_count;
    /**
     * The ids of invalid shapes.
     */
    const uint32_t *invalid;
    size_t invalid_count;
} boxpairs_faults;

/**
 * A fault that a mend left as it was. Its pointers are valid until the `boxpairs_mended` that
 * holds it is freed. Since 0.3.0.
 */
typedef struct {
    /**
     * A BOXPAIRS_FAULT_* value.
     */
    uint32_t kind;
    /**
     * The fault's bounding box: xmin, ymin, xmax, ymax.
     */
    double bounds[4];
    /**
     * The ids of the `shape_count` shapes involved.
     */
    const uint32_t *shapes;
    size_t shape_count;
    /**
     * Why the fault was left.
     */
    const char *reason;
} boxpairs_unmended;

/**
 * Success.
 */
#define BOXPAIRS_OK 0

/**
 * The buffer is full, and there are more results.
 */
#define BOXPAIRS_MORE 1

/**
 * The visitor stopped the call.
 */
#define BOXPAIRS_STOPPED 2

/**
 * An argument or an option is NULL, misaligned or out of range, or two options conflict.
 */
#define BOXPAIRS_ERROR_INVALID_ARGUMENT -1

/**
 * A box has a NaN or a minimum above its maximum, or a shape's WKB cannot be read.
 */
#define BOXPAIRS_ERROR_INVALID_BOX -2

/**
 * A window has a NaN or a minimum above its maximum.
 */
#define BOXPAIRS_ERROR_INVALID_WINDOW -3

/**
 * The input exceeds a stated limit, or the work would exceed the memory limit.
 */
#define BOXPAIRS_ERROR_TOO_LARGE -4

/**
 * An allocation failed. A query can fail this way too, since it may need O(n) scratch memory.
 */
#define BOXPAIRS_ERROR_OUT_OF_MEMORY -5

/**
 * A file could not be read or written.
 */
#define BOXPAIRS_ERROR_IO -6

/**
 * The file is truncated, damaged, not an index, or in a newer format.
 */
#define BOXPAIRS_ERROR_BAD_FILE -7

/**
 * The progress callback or the filter cancelled the call.
 */
#define BOXPAIRS_ERROR_CANCELLED -8

/**
 * An internal check failed, which is a bug in the library.
 */
#define BOXPAIRS_ERROR_INTERNAL -9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Returns the library's version as a static string, such as "0.3.0".
 */
const char *boxpairs_version(void);

/**
 * Returns the library's version as a number. The library has everything that this header declares
 * if the number is at least BOXPAIRS_VERSION_NUMBER and `boxpairs_has_shapes` is true.
 * Since 0.3.0.
 */
uint32_t boxpairs_version_number(void);

/**
 * Returns true if the library was built with the `shapes` feature, as the installed library is.
 * Without it, the functions for shapes, overlaps, gaps and mending are missing. Since 0.3.0.
 */
bool boxpairs_has_shapes(void);

/**
 * Returns the memory limit, in bytes, that applies when none is set. A host that cannot survive a
 * failed allocation can compare the size of a result with it first. Since 0.2.0.
 */
uint64_t boxpairs_default_memory_limit(void);

/**
 * Returns a static description of a status. It is never NULL.
 */
const char *boxpairs_status_message(boxpairs_status status);

/**
 * Creates options with default values. Returns NULL if there is not enough memory.
 */
boxpairs_options *boxpairs_options_new(void);

/**
 * Frees options. Indexes that were built with them are not affected.
 */
void boxpairs_options_free(boxpairs_options *options);

/**
 * Returns why a `boxpairs_options_set_*` call on these options last failed, or "" if none has.
 * A setter that fails leaves the options as they were. The string is never NULL, and is valid
 * until the options are set again or freed. Since 0.3.0.
 */
const char *boxpairs_options_refusal(const boxpairs_options *options);

/**
 * Sets the strategy to a BOXPAIRS_STRATEGY_* value.
 */
boxpairs_status boxpairs_options_set_strategy(boxpairs_options *options, uint32_t strategy);

/**
 * Sets the maximum number of threads, including the calling thread. The default, 0, means one for
 * each core. If a thread cannot be started, the others do its work.
 */
boxpairs_status boxpairs_options_set_threads(boxpairs_options *options, uint32_t threads);

/**
 * Sets how GUARANTEED and PAPER trade memory for query time in more than two dimensions. Memory
 * grows as n^(1 + delta (dims - 2)), and query time as n^(1 - delta).
 *
 * Delta must be at least 1 / dims, which is the default, and less than 1. One dimension counts as
 * two. This call refuses a value that suits no number of dimensions, and a build refuses one that
 * does not suit its own.
 */
boxpairs_status boxpairs_options_set_delta(boxpairs_options *options, double delta);

/**
 * Limits the peak memory of a call, in bytes. The caller's input and an existing index do not
 * count. The default, 0, means three quarters of the machine's memory, or of the container's limit
 * if that is lower.
 *
 * A call that would exceed the limit fails with TOO_LARGE. Before it fails, an AUTO build tries a
 * smaller and slower index, whose guarantee is SWEEP. It cannot do so with groups, a minimum
 * overlap or a filter.
 */
boxpairs_status boxpairs_options_set_memory_limit(boxpairs_options *options, uint64_t bytes);

/**
 * Sets whether to skip invalid boxes, which have a NaN or a minimum above their maximum. By
 * default such a box fails the call. A skipped box keeps its id and pairs with nothing.
 */
boxpairs_status boxpairs_options_set_skip_invalid(boxpairs_options *options, bool skip);

/**
 * Sets the progress callback. NULL removes it.
 */
boxpairs_status boxpairs_options_set_progress(boxpairs_options *options,
                                              boxpairs_progress progress,
                                              void *context);

/**
 * Sets the boundary to a BOXPAIRS_BOUNDARY_* value.
 */
boxpairs_status boxpairs_options_set_boundary(boxpairs_options *options, uint32_t boundary);

/**
 * Sets a margin, so that boxes also pair when they are near each other. `margin` holds one finite,
 * non-negative distance for each axis. NULL removes the margin.
 *
 * Under the CLOSED boundary, two boxes pair if they are at most the margin apart on every axis.
 * Under OPEN they must be less than the margin apart. To be precise, the margin is added without
 * rounding to the maxima of every box and of the window, and the boundary then applies as usual.
 * A margin cannot be combined with a minimum overlap. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_margin(boxpairs_options *options,
                                            const double *margin,
                                            uint32_t dims);

/**
 * Sets the groups of a BOXPAIRS_SET_*: one number for each box that the build, join or update is
 * given. The numbers are copied, and NULL removes them. The grouping says whether the two boxes of
 * a pair must be in different groups or in the same one. Needs the AUTO strategy. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_groups(boxpairs_options *options,
                                            uint32_t set,
                                            const uint32_t *groups,
                                            size_t count);

/**
 * Sets the grouping to a BOXPAIRS_GROUPS_* value. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_grouping(boxpairs_options *options, uint32_t grouping);

/**
 * Sets a minimum overlap. A pair is kept only if its overlap has a positive volume and its
 * BOXPAIRS_OVERLAP_* measure is at least `least`, which must be above 0 and at most 1. A volume is
 * the product of the side lengths, computed in doubles in the order of the axes. Needs the AUTO
 * strategy. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_min_overlap(boxpairs_options *options,
                                                 uint32_t measure,
                                                 double least);

/**
 * Sets the filter callback. NULL removes it. The filter is called when a box enters the index, and
 * never by a query. Needs the AUTO strategy. Since 0.2.0.
 */
boxpairs_status boxpairs_options_set_filter(boxpairs_options *options,
                                            boxpairs_filter filter,
                                            void *context);

/**
 * Builds an index of the overlapping pairs among `count` boxes. `count` may be 0. Free the index
 * with `boxpairs_free`.
 */
boxpairs_status boxpairs_build(const double *boxes,
                               size_t count,
                               uint32_t dims,
                               const boxpairs_options *options,
                               boxpairs_index **out,
                               boxpairs_error *error);

/**
 * Builds an index of the pairs that have one box in set a and one in set b. Overlaps within a set
 * cost neither time nor memory.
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
 * Frees an index. No call may be using it. Its cursors and its other versions keep working.
 */
void boxpairs_free(boxpairs_index *index);

/**
 * Makes a new version of an index, with edits to one BOXPAIRS_SET_*. First the ids in `removed`
 * are removed. Then each ids[i] is given box i of `boxes`, which moves or adds a box.
 *
 * `index` and its cursors are unchanged, and it may be updated again. The two versions share
 * nearly all their memory, and can be freed in either order. Most updates take microseconds. Now
 * and then an update merges earlier edits, which at worst takes as long as a build.
 *
 * Ids never shift. New ids must continue from `boxpairs_box_count` without skipping a number. A
 * removed id counts as skipped, and may be used again. These are INVALID_ARGUMENT: a new id that
 * skips a number, an id that is twice in one list, and removing an id that has no box.
 *
 * The new version keeps the rules of `index`; see `boxpairs_options`. A filter is called for all
 * the pairs of `ids`, even those of a box that has not moved, and for no others. Since 0.2.0.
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
 * Makes a version of an index with all its edits merged. It has the same boxes and pairs, and is
 * as fast and as small as a newly built index. This takes about as long as a build, but does not
 * call the filter. Since 0.2.0.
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
 * Writes the pairs whose overlap meets the window, and sets `*written` to their number. If there
 * are more than `capacity`, it writes that many and returns MORE. So a capacity of 0 tests whether
 * there is any pair.
 */
boxpairs_status boxpairs_query(const boxpairs_index *index,
                               const double *window,
                               boxpairs_pair *pairs,
                               size_t capacity,
                               size_t *written);

/**
 * Passes the pairs whose overlap meets the window to a visitor, in batches. Long runs of stored
 * pairs are not copied. Returns STOPPED if the visitor returned non-zero.
 */
boxpairs_status boxpairs_visit(const boxpairs_index *index,
                               const double *window,
                               boxpairs_visitor visitor,
                               void *context);

/**
 * Counts the pairs whose overlap meets the window. Counting does not list the pairs, so it stays
 * fast when many boxes overlap.
 */
boxpairs_status boxpairs_count(const boxpairs_index *index, const double *window, uint64_t *count);

/**
 * Starts a query whose pairs are read with `boxpairs_cursor_next`. The cursor copies the window
 * and keeps the index's data alive, so the cursor and the index can be freed in either order.
 */
boxpairs_status boxpairs_cursor_new(const boxpairs_index *index,
                                    const double *window,
                                    boxpairs_cursor **out);

/**
 * Writes a cursor's next pairs. Returns MORE while pairs remain, and OK with the last of them.
 * Further calls return OK and write nothing. After OUT_OF_MEMORY, the cursor can only be freed.
 */
boxpairs_status boxpairs_cursor_next(boxpairs_cursor *cursor,
                                     boxpairs_pair *pairs,
                                     size_t capacity,
                                     size_t *written);

/**
 * Frees a cursor, whether or not it has been read to its end.
 */
void boxpairs_cursor_free(boxpairs_cursor *cursor);

/**
 * Finds the boxes of a BOXPAIRS_SET_* that meet the window. Sets `*total` to their number, and
 * writes the first `capacity` of their ids. Returns MORE if they did not all fit.
 *
 * The index's boundary and margin apply. Under OPEN, a box's interior must meet the window. With a
 * margin, a box may lie that far from the window.
 */
boxpairs_status boxpairs_query_boxes(const boxpairs_index *index,
                                     uint32_t set,
                                     const double *window,
                                     uint32_t *ids,
                                     size_t capacity,
                                     size_t *total);

/**
 * Finds the boxes that pair with box `id` of a BOXPAIRS_SET_*, under the index's rules. With two
 * sets, they are in the other set. The results are written as by `boxpairs_query_boxes`.
 *
 * A skipped or removed box has no partners. An id at or above this index's `boxpairs_box_count` is
 * INVALID_ARGUMENT, even if a later version has that box. Since 0.2.0.
 */
boxpairs_status boxpairs_partners(const boxpairs_index *index,
                                  uint32_t set,
                                  uint32_t id,
                                  uint32_t *ids,
                                  size_t capacity,
                                  size_t *total);

/**
 * Explains why a query was refused. Queries take no `boxpairs_error`, so after one fails, pass its
 * index, set, id and window here to get the message. For arguments that the query does not have,
 * pass BOXPAIRS_SET_A and NULL.
 *
 * Returns OK if those four are valid. An INVALID_ARGUMENT then came from the query's outputs: a
 * NULL or misaligned pointer, or a capacity below the minimum that the query states. Since 0.3.0.
 */
boxpairs_status boxpairs_check_query(const boxpairs_index *index,
                                     uint32_t set,
                                     const uint32_t *id,
                                     const double *window,
                                     boxpairs_error *error);

/**
 * Counts, for each box of a BOXPAIRS_SET_*, how many of the window's pairs it belongs to, and
 * writes that to counts[id]. A capacity below `boxpairs_box_count` is INVALID_ARGUMENT. The time
 * grows with the number of pairs, but the memory stays O(n). Since 0.2.0.
 */
boxpairs_status boxpairs_pair_counts(const boxpairs_index *index,
                                     uint32_t set,
                                     const double *window,
                                     uint32_t *counts,
                                     size_t capacity);

/**
 * Groups the boxes into clusters: the connected components that the window's pairs form. Writes
 * one label for each box of set a, followed by one for each box of set b. A cluster's label is the
 * position in that array of its first box, so a box in no pair has its own position.
 *
 * A capacity below the two sets' total box count is INVALID_ARGUMENT. The time grows with the
 * number of pairs, but the memory stays O(n). Since 0.2.0.
 */
boxpairs_status boxpairs_clusters(const boxpairs_index *index,
                                  const double *window,
                                  uint32_t *labels,
                                  size_t capacity);

/**
 * Like `boxpairs_pair_counts`, but a progress callback can cancel it. The fraction that the
 * callback receives stays 0 until the end. After a failure, the counts are undefined. Since 0.3.0.
 */
boxpairs_status boxpairs_pair_counts_with_options(const boxpairs_index *index,
                                                  uint32_t set,
                                                  const double *window,
                                                  const boxpairs_options *options,
                                                  uint32_t *counts,
                                                  size_t capacity,
                                                  boxpairs_error *error);

/**
 * Like `boxpairs_clusters`, but a progress callback can cancel it, as it can
 * `boxpairs_pair_counts_with_options`. Since 0.3.0.
 */
boxpairs_status boxpairs_clusters_with_options(const boxpairs_index *index,
                                               const double *window,
                                               const boxpairs_options *options,
                                               uint32_t *labels,
                                               size_t capacity,
                                               boxpairs_error *error);

/**
 * Counts the pairs in each of `count` windows, which lie one after another in `windows`. With 32
 * windows or more, the work is spread over threads.
 *
 * If a window is invalid, nothing is searched and the error message names that window. After any
 * failure, the counts are undefined.
 */
boxpairs_status boxpairs_count_many(const boxpairs_index *index,
                                    const double *windows,
                                    size_t count,
                                    const boxpairs_options *options,
                                    uint64_t *counts,
                                    boxpairs_error *error);

/**
 * Like `boxpairs_count_many`, but writes the pairs. `offsets` needs count + 1 entries. The pairs
 * of window i run from pairs[offsets[i]] up to, but not including, pairs[offsets[i + 1]].
 *
 * If the pairs do not all fit, the call returns MORE and writes only the first windows that fit
 * whole. It still fills `offsets`, so offsets[count] is the capacity needed.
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
 * Passes every pair whose overlap meets the window to a visitor, without building an index. For a
 * single query this is faster than a build, and it takes O(n) memory however many pairs there are.
 * Returns STOPPED if the visitor returned non-zero.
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
 * Like `boxpairs_join`, for the pairs that have one box in set a and one in set b.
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
 * Saves an index to a file. On Windows, paths are UTF-8.
 *
 * The call writes and syncs a temporary file beside `path`, and then renames it. So a failure
 * leaves the old file intact, and indexes that were opened from the old file keep working. The
 * same input gives the same bytes, and every later release can open them.
 */
boxpairs_status boxpairs_save(const boxpairs_index *index, const char *path, boxpairs_error *error);

/**
 * Opens a saved index by mapping the file, and verifies all of it.
 *
 * While the index is in use, the file may be deleted, or replaced as `boxpairs_save` does. It must
 * not be written to or truncated. A file that was forged to pass verification may give wrong
 * pairs, even with ids that are out of range, but it cannot crash the library.
 */
boxpairs_status boxpairs_open(const char *path, boxpairs_index **out, boxpairs_error *error);

/**
 * Like `boxpairs_open`, but verifies only the file's directory, and so does not read the whole
 * file. Damage elsewhere in the file gives wrong pairs.
 */
boxpairs_status boxpairs_open_trusted(const char *path,
                                      boxpairs_index **out,
                                      boxpairs_error *error);

/**
 * Writes to a buffer what `boxpairs_save` would write to a file. A capacity below
 * `boxpairs_saved_bytes` is INVALID_ARGUMENT.
 */
boxpairs_status boxpairs_save_to_memory(const boxpairs_index *index,
                                        void *buffer,
                                        size_t capacity,
                                        boxpairs_error *error);

/**
 * Opens a saved index from memory. The bytes are copied and verified, and need no alignment.
 */
boxpairs_status boxpairs_open_from_memory(const void *bytes,
                                          size_t size,
                                          boxpairs_index **out,
                                          boxpairs_error *error);

/**
 * Returns the number of dimensions.
 */
uint32_t boxpairs_dims(const boxpairs_index *index);

/**
 * Returns the number of sets, which is 1 or 2.
 */
uint32_t boxpairs_set_count(const boxpairs_index *index);

/**
 * Returns the number of ids in a BOXPAIRS_SET_*, including those of skipped and removed boxes.
 */
size_t boxpairs_box_count(const boxpairs_index *index, uint32_t set);

/**
 * Returns the number of boxes in a BOXPAIRS_SET_* that were skipped as invalid or were removed.
 */
size_t boxpairs_skipped_count(const boxpairs_index *index, uint32_t set);

/**
 * Returns the BOXPAIRS_STRATEGY_* that the index was built with.
 */
uint32_t boxpairs_strategy(const boxpairs_index *index);

/**
 * Returns the BOXPAIRS_BOUNDARY_* that the index was built with.
 */
uint32_t boxpairs_boundary(const boxpairs_index *index);

/**
 * Writes the index's margin, one value for each axis. Writes zeros if it has none. Since 0.2.0.
 */
boxpairs_status boxpairs_margin(const boxpairs_index *index, double *margin);

/**
 * Returns the delta that the index was built with.
 */
double boxpairs_delta(const boxpairs_index *index);

/**
 * Returns the index's BOXPAIRS_GUARANTEE_*. Later releases may add values.
 */
uint32_t boxpairs_guarantee(const boxpairs_index *index);

/**
 * Returns the bytes that the index occupies, on the heap or in a mapped file. That includes the
 * memory that it shares with other versions.
 */
size_t boxpairs_memory_bytes(const boxpairs_index *index);

/**
 * Returns the size of the file that `boxpairs_save` would write.
 */
size_t boxpairs_saved_bytes(const boxpairs_index *index);

/**
 * Writes the bounding box of all valid boxes, as 2 * dims doubles. Writes NaNs if there is no
 * valid box. If an update has moved or removed a box that touched the bounding box, this call
 * takes O(n) time.
 */
boxpairs_status boxpairs_extent(const boxpairs_index *index, double *bounds);

/**
 * Writes box `id` of a BOXPAIRS_SET_* as it was given, except that -0.0 becomes 0.0. Returns
 * INVALID_BOX if the box was skipped or removed, and INVALID_ARGUMENT if there is no such id.
 */
boxpairs_status boxpairs_get_box(const boxpairs_index *index,
                                 uint32_t set,
                                 uint32_t id,
                                 double *bounds);

/**
 * For a build of shapes: sets the minimum width of an overlap of polygons, which must be finite
 * and 0 or more. `boxpairs_shapes_measures` defines the width. With 0 the pairs are exact. A line
 * whose end overshoots another line by less than this does not cross it. Since 0.3.0.
 */
boxpairs_status boxpairs_options_set_min_width(boxpairs_options *options, double min_width);

/**
 * For a build of shapes: says that x and y are longitude and latitude. Every area is then in
 * square metres and every width in metres, on the WGS 84 ellipsoid. Edges stay straight in
 * degrees, so the same shapes meet. A latitude beyond 90 degrees makes a shape unreadable. Since
 * 0.3.0.
 */
boxpairs_status boxpairs_options_set_geographic(boxpairs_options *options, bool geographic);

/**
 * Indexes the pairs among `count` shapes whose interiors meet. With `touching`, any common point
 * makes a pair. Shape i is the WKB from wkb[offsets[i]] up to wkb[offsets[i + 1]]. An empty byte
 * string means a null shape. The input is copied.
 *
 * `min_area` points to the minimum area of an overlap, and 0 makes the pairs exact. If it is NULL
 * and no minimum width is set, overlaps of polygons that rounding could have made are left out.
 * With any minimum above 0, shapes that only touch do not pair.
 *
 * Null and empty shapes pair with nothing. An invalid shape is repaired, and listed by
 * `boxpairs_shapes_invalid`. WKB that cannot be read is INVALID_BOX, unless the options skip
 * invalid input; then it is listed too.
 *
 * These options also apply: threads, progress, the memory limit, groups, the minimum width,
 * geographic, and the minimum overlap, which here compares areas. The other rules, and a strategy
 * other than AUTO, are INVALID_ARGUMENT. Since 0.2.0.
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
 * Like `boxpairs_shapes_build`, for the pairs with one shape from each set. Since 0.2.0.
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
 * Like `boxpairs_update`: makes new shapes in which the ids in `removed` are gone, and shape
 * ids[i] is the ith WKB value. Only the pairs of `ids` are compared, and the two handles share all
 * other shapes. A null or empty shape can be removed like any other. Since 0.2.0.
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
 * Frees shapes. Since 0.2.0.
 */
void boxpairs_shapes_free(boxpairs_shapes *shapes);

/**
 * Makes a second handle on the same shapes, in O(1). The two are freed separately, in either
 * order. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_clone(const boxpairs_shapes *shapes, boxpairs_shapes **out);

/**
 * Makes a handle on the index of the pairs, in O(1). Its boxes are the shapes' envelopes. A pair
 * is in a window when the box around its overlap meets the window. Free the handle with
 * `boxpairs_free`, before or after the shapes. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_index(const boxpairs_shapes *shapes, boxpairs_index **out);

/**
 * Returns whether the shapes were built as geographic, and so are measured in metres. Since 0.3.0.
 */
bool boxpairs_shapes_is_geographic(const boxpairs_shapes *shapes);

/**
 * Returns how many shapes of a BOXPAIRS_SET_* are null or empty. Since 0.2.0.
 */
size_t boxpairs_shapes_empty_count(const boxpairs_shapes *shapes, uint32_t set);

/**
 * Lists the ids of a set's shapes that were repaired or could not be read, in order. The outputs
 * and the status are as for `boxpairs_query_boxes`. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_invalid(const boxpairs_shapes *shapes,
                                        uint32_t set,
                                        uint32_t *ids,
                                        size_t capacity,
                                        size_t *total);

/**
 * Returns why a shape is invalid, such as "a ring crosses itself", or NULL if it is valid. The
 * string is static. Since 0.2.0.
 */
const char *boxpairs_shapes_reason(const boxpairs_shapes *shapes, uint32_t set, uint32_t id);

/**
 * Writes to xy[0] and xy[1] the place of the flaw that `boxpairs_shapes_reason` names, such as the
 * point where a ring crosses itself. Returns false, and writes nothing, if the shape is valid or
 * unreadable or an argument is wrong. Since 0.3.0.
 */
bool boxpairs_shapes_flaw_place(const boxpairs_shapes *shapes,
                                uint32_t set,
                                uint32_t id,
                                double *xy);

/**
 * Sets areas[i] to the area that the shapes of pairs[i] share. This builds no polygons, and is far
 * quicker than `boxpairs_shapes_overlaps`. Any two ids may be given. Of the options, threads,
 * progress and the memory limit apply. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_areas(const boxpairs_shapes *shapes,
                                      const boxpairs_pair *pairs,
                                      size_t count,
                                      const boxpairs_options *options,
                                      double *areas,
                                      boxpairs_error *error);

/**
 * Like `boxpairs_shapes_areas`, with two more measures. Any of the three arrays may be NULL.
 *
 * - widths[i] is twice the area over the perimeter, for the widest connected piece of the overlap.
 *   That of a sliver is its mean width.
 * - shares[i] is the area over that of the smaller shape, from 0 to 1.
 *
 * All three are 0 unless the shapes' polygons overlap. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_measures(const boxpairs_shapes *shapes,
                                         const boxpairs_pair *pairs,
                                         size_t count,
                                         const boxpairs_options *options,
                                         double *areas,
                                         double *widths,
                                         double *shares,
                                         boxpairs_error *error);

/**
 * Like `boxpairs_shapes_measures`, and also builds the intersection of each pair's shapes. If
 * touching counts, that is all of it. Otherwise it is the part of the highest dimension. It is
 * little-endian WKB in two dimensions, and is empty only for shapes that do not meet. Since 0.2.0.
 */
boxpairs_status boxpairs_shapes_overlaps(const boxpairs_shapes *shapes,
                                         const boxpairs_pair *pairs,
                                         size_t count,
                                         const boxpairs_options *options,
                                         boxpairs_overlaps **out,
                                         boxpairs_error *error);

/**
 * Returns the WKB of all the overlaps, end to end. This array and those of the next four functions
 * are valid until the overlaps are freed. Since 0.2.0.
 */
const uint8_t *boxpairs_overlaps_wkb(const boxpairs_overlaps *overlaps);

/**
 * Returns where each overlap's WKB starts, and then where the last one ends. Since 0.2.0.
 */
const size_t *boxpairs_overlaps_offsets(const boxpairs_overlaps *overlaps);

/**
 * Returns the area of each overlap. Since 0.2.0.
 */
const double *boxpairs_overlaps_areas(const boxpairs_overlaps *overlaps);

/**
 * Returns the width of each overlap, as `boxpairs_shapes_measures` defines it. Since 0.3.0.
 */
const double *boxpairs_overlaps_widths(const boxpairs_overlaps *overlaps);

/**
 * Returns each overlap's share of the smaller shape. Since 0.3.0.
 */
const double *boxpairs_overlaps_shares(const boxpairs_overlaps *overlaps);

/**
 * Frees overlaps. Since 0.2.0.
 */
void boxpairs_overlaps_free(boxpairs_overlaps *overlaps);

/**
 * Saves the shapes, their rule and their pairs in one file, in the way that `boxpairs_save` does.
 * `boxpairs_open` opens that file too, as the index of the pairs. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_save(const boxpairs_shapes *shapes,
                                     const char *path,
                                     boxpairs_error *error);

/**
 * Opens saved shapes, in the way that `boxpairs_open` does. They can then do all that they could
 * before they were saved. A file that has no shapes is BAD_FILE. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_open(const char *path,
                                     boxpairs_shapes **out,
                                     boxpairs_error *error);

/**
 * `boxpairs_open_trusted`, for shapes. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_open_trusted(const char *path,
                                             boxpairs_shapes **out,
                                             boxpairs_error *error);

/**
 * Writes to a buffer what `boxpairs_shapes_save` would write to a file. A capacity below
 * `boxpairs_shapes_saved_bytes` is INVALID_ARGUMENT. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_save_to_memory(const boxpairs_shapes *shapes,
                                               void *buffer,
                                               size_t capacity,
                                               boxpairs_error *error);

/**
 * `boxpairs_open_from_memory`, for shapes. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_open_from_memory(const void *bytes,
                                                 size_t size,
                                                 boxpairs_shapes **out,
                                                 boxpairs_error *error);

/**
 * Returns the size of the saved form, or 0 for NULL. Since 0.3.0.
 */
size_t boxpairs_shapes_saved_bytes(const boxpairs_shapes *shapes);

/**
 * Returns the bytes that the shapes and their index take, on the heap or mapped, or 0 for NULL.
 * That includes what they share with other versions. Since 0.3.0.
 */
size_t boxpairs_shapes_memory_bytes(const boxpairs_shapes *shapes);

/**
 * `boxpairs_memory_beyond`, for shapes. Since 0.3.0.
 */
size_t boxpairs_shapes_memory_beyond(const boxpairs_shapes *shapes, const boxpairs_shapes *other);

/**
 * Sets whether a build of shapes also finds the gaps between its polygons. Updates then keep the
 * gaps current. The default is false.
 *
 * Shapes that touch at a point close a gap, and a polygon's empty hole is a gap. Lines and points
 * play no part. The minimum area and width apply to gaps as they do to overlaps. Gaps need one set
 * of shapes, without groups or `touching`. Since 0.3.0.
 */
boxpairs_status boxpairs_options_set_gaps(boxpairs_options *options, bool gaps);

/**
 * Returns true if the shapes were built with gaps. Since 0.3.0.
 */
bool boxpairs_shapes_has_gaps(const boxpairs_shapes *shapes);

/**
 * Counts the gaps whose bounding box meets the window. If the shapes were built without gaps, this
 * and the other calls for gaps fail with INVALID_ARGUMENT. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_gap_count(const boxpairs_shapes *shapes,
                                          const double *window,
                                          uint64_t *count,
                                          boxpairs_error *error);

/**
 * Lists the gaps whose bounding box meets the window. Free the list with `boxpairs_gaps_free`.
 * Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_gaps(const boxpairs_shapes *shapes,
                                     const double *window,
                                     const boxpairs_options *options,
                                     boxpairs_gaps **out,
                                     boxpairs_error *error);

/**
 * Like `boxpairs_changes`, for gaps. `*begun` lists the gaps in the window that only `after` has,
 * and `*ended` those that only `before` has. A gap whose shape changed is in both. Free both lists
 * with `boxpairs_gaps_free`. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_gap_changes(const boxpairs_shapes *before,
                                            const boxpairs_shapes *after,
                                            const double *window,
                                            const boxpairs_options *options,
                                            boxpairs_gaps **begun,
                                            boxpairs_gaps **ended,
                                            boxpairs_error *error);

/**
 * Returns the number of gaps in a list. Since 0.3.0.
 */
size_t boxpairs_gaps_count(const boxpairs_gaps *gaps);

/**
 * Returns a list's gaps as an array, which is valid until the list is freed. It is NULL if
 * the list is empty. Since 0.3.0.
 */
const boxpairs_gap *boxpairs_gaps_items(const boxpairs_gaps *gaps);

/**
 * Frees a list of gaps. Since 0.3.0.
 */
void boxpairs_gaps_free(boxpairs_gaps *gaps);

/**
 * Works out how to mend the faults in the window: overlaps, gaps that are no wider than
 * `gap_width`, and invalid polygons. The shapes must have been built with gaps. They are not
 * changed: the result lists the shapes that must change. Free it with `boxpairs_mended_free`.
 *
 * Disputed or empty ground goes to the neighbour with the highest priority, and among equals to
 * the one with the longest border on it. `priorities` has one number for each id, or is empty if
 * all shapes are equal.
 *
 * The minimum area and width of the index do not apply, so hairlines are mended too. No shape is
 * emptied, and no new fault is made. A place that cannot be mended is left as it was, and is
 * listed by `boxpairs_mended_left`. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_mend(const boxpairs_shapes *shapes,
                                     double gap_width,
                                     const double *window,
                                     const double *priorities,
                                     size_t priority_count,
                                     const boxpairs_options *options,
                                     boxpairs_mended **out,
                                     boxpairs_error *error);

/**
 * Like `boxpairs_shapes_mend`, but mends only the chosen faults. Unless `give_to` is NULL, the
 * shape with that id outranks all others. Since 0.3.0.
 */
boxpairs_status boxpairs_shapes_mend_chosen(const boxpairs_shapes *shapes,
                                            double gap_width,
                                            const boxpairs_faults *chosen,
                                            const uint32_t *give_to,
                                            const double *priorities,
                                            size_t priority_count,
                                            const boxpairs_options *options,
                                            boxpairs_mended **out,
                                            boxpairs_error *error);

/**
 * Returns the number of shapes that must change. Since 0.3.0.
 */
size_t boxpairs_mended_count(const boxpairs_mended *mended);

/**
 * Returns the id of each shape that must change. Since 0.3.0.
 */
const uint32_t *boxpairs_mended_ids(const boxpairs_mended *mended);

/**
 * Returns the new shapes, one after another. Each is a polygon or a multipolygon, in little-endian
 * WKB with two dimensions. Since 0.3.0.
 */
const uint8_t *boxpairs_mended_wkb(const boxpairs_mended *mended);

/**
 * Returns where each new shape's WKB starts, followed by where the last one ends. Since 0.3.0.
 */
const size_t *boxpairs_mended_offsets(const boxpairs_mended *mended);

/**
 * Returns the area that each changed shape gains. Since 0.3.0.
 */
const double *boxpairs_mended_gained(const boxpairs_mended *mended);

/**
 * Returns the area that each changed shape loses. Since 0.3.0.
 */
const double *boxpairs_mended_lost(const boxpairs_mended *mended);

/**
 * Returns the number of faults that were left. Since 0.3.0.
 */
size_t boxpairs_mended_left_count(const boxpairs_mended *mended);

/**
 * Returns the faults that were left, each with its reason. Since 0.3.0.
 */
const boxpairs_unmended *boxpairs_mended_left(const boxpairs_mended *mended);

/**
 * Frees the result of a mend. Since 0.3.0.
 */
void boxpairs_mended_free(boxpairs_mended *mended);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOXPAIRS_H */
