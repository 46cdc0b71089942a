/* Every bad argument gets its status and a message, and leaves NULL in *out. */
#ifdef _WIN32
#include <windows.h>
#else
#include <sys/mman.h>
#endif

#include "refusals.h"

static const double boxes[] = {0, 0, 2, 2, 1, 1, 3, 3, 2, 2, 4, 4};
static boxpairs_index *three;
static boxpairs_error error;
static int calls;

/* A build and a join refuse the same input in the same way. */
static void one_set_refused(boxpairs_status status, uint64_t at, const char *word, const double *input, size_t count,
                            uint32_t dims, const boxpairs_options *options) {
    boxpairs_index *out = three;
    REFUSED(status, at, word, boxpairs_build(input, count, dims, options, &out, &error));
    CHECK(out == NULL);
    EXPECT(status, boxpairs_build(input, count, dims, options, &out, NULL));
    REFUSED(status, at, word, boxpairs_join(input, count, dims, NULL, options, stop, &calls, &error));
}

static void two_sets_refused(boxpairs_status status, uint64_t at, const char *word, const double *a, size_t a_count,
                             const double *b, size_t b_count, uint32_t dims) {
    boxpairs_index *out = three;
    REFUSED(status, at, word, boxpairs_build_between(a, a_count, b, b_count, dims, NULL, &out, &error));
    CHECK(out == NULL);
    REFUSED(status, at, word, boxpairs_join_between(a, a_count, b, b_count, dims, NULL, NULL, stop, &calls, &error));
}

static void null_pointers_in_builds(void) {
    one_set_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "NULL", NULL, 3, 2, NULL);
    two_sets_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "NULL", NULL, 3, boxes, 3, 2);
    two_sets_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "NULL", boxes, 3, NULL, 3, 2);
    NULL_REFUSED(boxpairs_build(boxes, 3, 2, NULL, NULL, &error));
    NULL_REFUSED(boxpairs_build_between(boxes, 3, boxes, 3, 2, NULL, NULL, &error));
    NULL_REFUSED(boxpairs_join(boxes, 3, 2, NULL, NULL, NULL, NULL, &error));
    NULL_REFUSED(boxpairs_join_between(boxes, 3, boxes, 3, 2, NULL, NULL, NULL, NULL, &error));
    boxpairs_free(NULL);
    boxpairs_options_free(NULL);
    boxpairs_cursor_free(NULL);
}

static void null_pointers_in_queries(void) {
    boxpairs_pair pairs[4];
    size_t size;
    uint32_t ids[4];
    uint64_t counts[2];
    INVALID(boxpairs_query(NULL, NULL, pairs, 4, &size));
    INVALID(boxpairs_query(three, NULL, NULL, 4, &size));
    INVALID(boxpairs_query(three, NULL, pairs, 4, NULL));
    INVALID(boxpairs_visit(NULL, NULL, stop, &calls));
    INVALID(boxpairs_visit(three, NULL, NULL, NULL));
    INVALID(boxpairs_count(NULL, NULL, counts));
    INVALID(boxpairs_count(three, NULL, NULL));
    INVALID(boxpairs_query_boxes(NULL, BOXPAIRS_SET_A, NULL, ids, 4, &size));
    INVALID(boxpairs_query_boxes(three, BOXPAIRS_SET_A, NULL, NULL, 4, &size));
    INVALID(boxpairs_query_boxes(three, BOXPAIRS_SET_A, NULL, ids, 4, NULL));

    NULL_REFUSED(boxpairs_count_many(NULL, boxes, 1, NULL, counts, &error));
    NULL_REFUSED(boxpairs_count_many(three, NULL, 1, NULL, counts, &error));
    NULL_REFUSED(boxpairs_count_many(three, boxes, 1, NULL, NULL, &error));
    NULL_REFUSED(boxpairs_query_many(NULL, boxes, 1, NULL, pairs, 4, counts, &error));
    NULL_REFUSED(boxpairs_query_many(three, NULL, 1, NULL, pairs, 4, counts, &error));
    NULL_REFUSED(boxpairs_query_many(three, boxes, 1, NULL, NULL, 4, counts, &error));
    NULL_REFUSED(boxpairs_query_many(three, boxes, 1, NULL, pairs, 4, NULL, &error));

    boxpairs_cursor *cursor, *out;
    OK(boxpairs_cursor_new(three, NULL, &cursor));
    out = cursor;
    INVALID(boxpairs_cursor_new(NULL, NULL, &out));
    CHECK(out == NULL);
    INVALID(boxpairs_cursor_new(three, NULL, NULL));
    INVALID(boxpairs_cursor_next(NULL, pairs, 4, &size));
    INVALID(boxpairs_cursor_next(cursor, NULL, 4, &size));
    INVALID(boxpairs_cursor_next(cursor, pairs, 4, NULL));
    /* The refused calls must not have used up any pair. */
    OK(boxpairs_cursor_next(cursor, pairs, 4, &size));
    CHECK(size == 3);
    boxpairs_cursor_free(cursor);
}

static void null_pointers_in_files(void) {
    char buffer[16] = {0};
    boxpairs_index *out[3] = {three, three, three};
    NULL_REFUSED(boxpairs_save(NULL, "never.bpx", &error));
    NULL_REFUSED(boxpairs_save(three, NULL, &error));
    NULL_REFUSED(boxpairs_save_to_memory(NULL, buffer, sizeof buffer, &error));
    NULL_REFUSED(boxpairs_save_to_memory(three, NULL, boxpairs_saved_bytes(three), &error));
    NULL_REFUSED(boxpairs_open(NULL, &out[0], &error));
    NULL_REFUSED(boxpairs_open("never.bpx", NULL, &error));
    NULL_REFUSED(boxpairs_open_trusted(NULL, &out[1], &error));
    NULL_REFUSED(boxpairs_open_trusted("never.bpx", NULL, &error));
    NULL_REFUSED(boxpairs_open_from_memory(NULL, sizeof buffer, &out[2], &error));
    NULL_REFUSED(boxpairs_open_from_memory(buffer, sizeof buffer, NULL, &error));
    CHECK(!out[0] && !out[1] && !out[2]);
}

static void misaligned_pointers(void) {
    double block[16] = {0};
    void *odd = (char *)block + 1;
    size_t size;
    one_set_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "aligned", odd, 3, 2, NULL);
    INVALID(boxpairs_build(boxes, 3, 2, NULL, odd, NULL));
    INVALID(boxpairs_query(three, odd, NULL, 0, &size));
    INVALID(boxpairs_query(three, NULL, odd, 4, &size));
    INVALID(boxpairs_query(three, NULL, NULL, 0, odd));
    INVALID(boxpairs_count(three, NULL, odd));
    INVALID(boxpairs_query_boxes(three, BOXPAIRS_SET_A, NULL, odd, 4, &size));
    INVALID(boxpairs_count_many(three, boxes, 1, NULL, odd, NULL));
    INVALID(boxpairs_extent(three, odd));
}

static void facts_of_nothing(void) {
    double box[4];
    size_t total;
    CHECK(!boxpairs_dims(NULL) && !boxpairs_set_count(NULL) && !boxpairs_strategy(NULL) && !boxpairs_boundary(NULL));
    CHECK(!boxpairs_guarantee(NULL) && boxpairs_delta(NULL) == 0);
    CHECK(!boxpairs_memory_bytes(NULL) && !boxpairs_saved_bytes(NULL));
    CHECK(!boxpairs_box_count(NULL, BOXPAIRS_SET_A) && !boxpairs_skipped_count(NULL, BOXPAIRS_SET_A));
    CHECK(!boxpairs_box_count(three, 2) && !boxpairs_skipped_count(three, 2));
    INVALID(boxpairs_extent(NULL, box));
    INVALID(boxpairs_extent(three, NULL));
    INVALID(boxpairs_get_box(NULL, BOXPAIRS_SET_A, 0, box));
    INVALID(boxpairs_get_box(three, BOXPAIRS_SET_A, 0, NULL));
    INVALID(boxpairs_get_box(three, BOXPAIRS_SET_A, 3, box));
    INVALID(boxpairs_get_box(three, BOXPAIRS_SET_A, UINT32_MAX, box));
    INVALID(boxpairs_get_box(three, BOXPAIRS_SET_B, 0, box));
    INVALID(boxpairs_get_box(three, 2, 0, box));
    INVALID(boxpairs_query_boxes(three, BOXPAIRS_SET_B, NULL, NULL, 0, &total));
    INVALID(boxpairs_query_boxes(three, 2, NULL, NULL, 0, &total));
}

static void bad_options(void) {
    INVALID(boxpairs_options_set_strategy(NULL, BOXPAIRS_STRATEGY_AUTO));
    INVALID(boxpairs_options_set_boundary(NULL, BOXPAIRS_BOUNDARY_CLOSED));
    INVALID(boxpairs_options_set_threads(NULL, 1));
    INVALID(boxpairs_options_set_delta(NULL, 0.5));
    INVALID(boxpairs_options_set_memory_limit(NULL, 1));
    INVALID(boxpairs_options_set_skip_invalid(NULL, true));
    INVALID(boxpairs_options_set_progress(NULL, NULL, NULL));

    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_strategy(options, BOXPAIRS_STRATEGY_GUARANTEED));
    OK(boxpairs_options_set_boundary(options, BOXPAIRS_BOUNDARY_OPEN));
    OK(boxpairs_options_set_delta(options, 0.75));
    OK(boxpairs_options_set_threads(options, UINT32_MAX));
    OK(boxpairs_options_set_memory_limit(options, UINT64_MAX));
    const uint32_t unknown[] = {3, 256, UINT32_MAX};
    for (size_t i = 0; i < LENGTH(unknown); i++) {
        INVALID(boxpairs_options_set_strategy(options, unknown[i]));
        INVALID(boxpairs_options_set_boundary(options, unknown[i]));
    }
    const double deltas[] = {NAN, -0.5, 0, 0.1, 1, 2, INFINITY};
    for (size_t i = 0; i < LENGTH(deltas); i++) INVALID(boxpairs_options_set_delta(options, deltas[i]));

    /* A refused value leaves the earlier one. */
    const double cubes[] = {0, 0, 0, 2, 2, 2, 1, 1, 1, 3, 3, 3};
    boxpairs_index *index;
    OK(boxpairs_build(cubes, 2, 3, options, &index, NULL));
    CHECK(boxpairs_strategy(index) == BOXPAIRS_STRATEGY_GUARANTEED);
    CHECK(boxpairs_boundary(index) == BOXPAIRS_BOUNDARY_OPEN && boxpairs_delta(index) == 0.75);
    boxpairs_free(index);

    /* Only the build knows dims, and so the least delta. */
    OK(boxpairs_options_set_delta(options, 0.25));
    REFUSED(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "delta", boxpairs_build(cubes, 2, 3, options, &index, &error));
    boxpairs_options_free(options);
}

static const struct {
    double box[4];
    const char *word;
} faults[] = {
    {{NAN, 0, 1, 1}, "NaN"},   {{0, NAN, 1, 1}, "NaN"},   {{0, 0, NAN, 1}, "NaN"},
    {{0, 0, 1, NAN}, "NaN"},   {{2, 0, 1, 1}, "minimum"}, {{0, 5e-324, 1, 0}, "minimum"},
    {{INFINITY, 0, -INFINITY, 1}, "minimum"},
};

static void bad_box(const double *box, const char *word) {
    double input[12], found[4];
    memcpy(input, boxes, sizeof input);
    memcpy(input + 4, box, sizeof found);
    one_set_refused(BOXPAIRS_ERROR_INVALID_BOX, 1, word, input, 3, 2, NULL);
    CONTAINS(error.message, "box 1");
    two_sets_refused(BOXPAIRS_ERROR_INVALID_BOX, 1, "set a", input, 3, boxes, 3, 2);
    two_sets_refused(BOXPAIRS_ERROR_INVALID_BOX, 1, "set b", boxes, 3, input, 3, 2);

    boxpairs_options *options = boxpairs_options_new();
    boxpairs_index *index;
    OK(boxpairs_options_set_skip_invalid(options, true));
    OK(boxpairs_build(input, 3, 2, options, &index, NULL));
    CHECK(boxpairs_box_count(index, BOXPAIRS_SET_A) == 3 && boxpairs_skipped_count(index, BOXPAIRS_SET_A) == 1);
    EXPECT(BOXPAIRS_ERROR_INVALID_BOX, boxpairs_get_box(index, BOXPAIRS_SET_A, 1, found));
    OK(boxpairs_extent(index, found));
    CHECK(found[0] == 0 && found[1] == 0 && found[2] == 4 && found[3] == 4);
    Pairs pairs = visit_all(index, NULL);
    OK(boxpairs_join(input, 3, 2, NULL, options, collect, &pairs, NULL));
    CHECK(pairs.count == 2 && starts_with(pairs, (boxpairs_pair[]){{0, 2}, {0, 2}}, 2));
    free(pairs.items);
    boxpairs_free(index);

    OK(boxpairs_build_between(boxes, 3, input, 3, 2, options, &index, NULL));
    CHECK(boxpairs_skipped_count(index, BOXPAIRS_SET_A) == 0 && boxpairs_skipped_count(index, BOXPAIRS_SET_B) == 1);
    CHECK(tally_index(index, NULL).count == 6);
    boxpairs_free(index);

    OK(boxpairs_options_set_skip_invalid(options, false));
    one_set_refused(BOXPAIRS_ERROR_INVALID_BOX, 1, word, input, 3, 2, options);
    boxpairs_options_free(options);
}

static void bad_window(const double *window, const char *word) {
    const boxpairs_status status = BOXPAIRS_ERROR_INVALID_WINDOW;
    boxpairs_pair pairs[8];
    boxpairs_cursor *cursor = (boxpairs_cursor *)pairs;
    size_t size = 9;
    uint64_t counts[3] = {9};
    EXPECT(status, boxpairs_query(three, window, pairs, 8, &size));
    CHECK(size == 0);
    EXPECT(status, boxpairs_visit(three, window, stop, &calls));
    EXPECT(status, boxpairs_count(three, window, counts));
    size = 9;
    EXPECT(status, boxpairs_query_boxes(three, BOXPAIRS_SET_A, window, NULL, 0, &size));
    CHECK(size == 0 && counts[0] == 0);
    EXPECT(status, boxpairs_cursor_new(three, window, &cursor));
    CHECK(cursor == NULL);
    REFUSED(status, UINT64_MAX, word, boxpairs_join(boxes, 3, 2, window, NULL, stop, &calls, &error));
    REFUSED(status, UINT64_MAX, word, boxpairs_join_between(boxes, 3, boxes, 3, 2, window, NULL, stop, &calls, &error));

    double windows[8] = {0, 0, 1, 1};
    memcpy(windows + 4, window, 4 * sizeof *window);
    EXPECT(status, boxpairs_count_many(three, windows, 2, NULL, counts, &error));
    CONTAINS(error.message, "window 1");
    memset(&error, 0, sizeof error);
    EXPECT(status, boxpairs_query_many(three, windows, 2, NULL, pairs, 8, counts, &error));
    CONTAINS(error.message, "window 1");
}

static void limits_come_before_the_input(void) {
#ifdef _WIN32
    double *unreadable = VirtualAlloc(NULL, 4096, MEM_RESERVE, PAGE_NOACCESS);
    CHECK(unreadable);
#else
    double *unreadable = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(unreadable != MAP_FAILED);
#endif
    const uint32_t dims[] = {0, BOXPAIRS_MAX_DIMS + 1, UINT32_MAX / 2 + 2, UINT32_MAX};
    for (size_t i = 0; i < LENGTH(dims); i++) {
        one_set_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "dims", unreadable, 3, dims[i], NULL);
        two_sets_refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, UINT64_MAX, "dims", unreadable, 3, unreadable, 3, dims[i]);
        INVALID(boxpairs_join(unreadable, 3, dims[i], unreadable, NULL, stop, &calls, NULL));
    }

    /* The last three wrap around when multiplied by a box's size or added to the other set's count. */
    const boxpairs_status status = BOXPAIRS_ERROR_TOO_LARGE;
    const size_t counts[] = {(size_t)BOXPAIRS_MAX_BOXES + 1, SIZE_MAX / 32 + 2, SIZE_MAX / 4 + 2, SIZE_MAX};
    for (size_t i = 0; i < LENGTH(counts); i++) {
        one_set_refused(status, UINT64_MAX, "boxes", unreadable, counts[i], 2, NULL);
        two_sets_refused(status, UINT64_MAX, "boxes", unreadable, counts[i], unreadable, 2, 2);
        two_sets_refused(status, UINT64_MAX, "boxes", unreadable, 2, unreadable, counts[i], 2);
        if (i == 0) continue;
        CHECK(boxpairs_count_many(three, unreadable, counts[i], NULL, (uint64_t *)unreadable, NULL) < 0);
        CHECK(boxpairs_query_many(three, unreadable, counts[i], NULL, NULL, 0, (uint64_t *)unreadable, NULL) < 0);
    }
    two_sets_refused(status, UINT64_MAX, "boxes", unreadable, BOXPAIRS_MAX_BOXES, unreadable, 1, 2);

    CHECK(boxpairs_default_memory_limit() > 1 << 20 && boxpairs_default_memory_limit() < (uint64_t)1 << 47);
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_memory_limit(options, 1000));
    Scene scene = scene_new(2, 1, BOXPAIRS_STRATEGY_AUTO, BOXPAIRS_BOUNDARY_CLOSED, 1000, 0);
    one_set_refused(status, UINT64_MAX, "memory limit", scene.boxes, scene.count, 2, options);
    free(scene.boxes);
    boxpairs_options_free(options);
#ifndef _WIN32
    CHECK(munmap(unreadable, 4096) == 0);
#endif
}

static void texts(void) {
    for (boxpairs_status status = BOXPAIRS_ERROR_INTERNAL; status <= BOXPAIRS_STOPPED + 1; status++) {
        CHECK(*boxpairs_status_message(status));
        for (boxpairs_status other = BOXPAIRS_ERROR_INTERNAL; other < status; other++) {
            CHECK(strcmp(boxpairs_status_message(status), boxpairs_status_message(other)) != 0);
        }
    }
    CONTAINS(boxpairs_status_message(INT32_MIN), "unknown");

    char version[32];
    snprintf(version, sizeof version, "%d.%d.%d", BOXPAIRS_VERSION_MAJOR, BOXPAIRS_VERSION_MINOR,
             BOXPAIRS_VERSION_PATCH);
    CHECK(strcmp(boxpairs_version(), version) == 0);
}

int main(void) {
    memset(&error, 'x', sizeof error);
    OK(boxpairs_build(boxes, 3, 2, NULL, &three, &error));
    CHECK(error.box == UINT64_MAX && error.message[0] == '\0');
    null_pointers_in_builds();
    null_pointers_in_queries();
    null_pointers_in_files();
    misaligned_pointers();
    facts_of_nothing();
    bad_options();
    for (size_t i = 0; i < LENGTH(faults); i++) {
        bad_box(faults[i].box, faults[i].word);
        bad_window(faults[i].box, faults[i].word);
    }
    limits_come_before_the_input();
    texts();
    CHECK(calls == 0);
    boxpairs_free(three);
    return 0;
}
