/* The changes between versions, second handles, and the memory that versions do not share. */
#include "refusals.h"

enum { A = BOXPAIRS_SET_A };
static const double ranges[] = {0, 2, 1, 3, 5, 6, 20, 21};
static boxpairs_error error;

typedef struct {
    Pairs begun, ended;
} Changes;

static int collect_begun(const boxpairs_pair *pairs, size_t count, void *context) {
    return collect(pairs, count, &((Changes *)context)->begun);
}

static int collect_ended(const boxpairs_pair *pairs, size_t count, void *context) {
    return collect(pairs, count, &((Changes *)context)->ended);
}

static int stop_at_once(const boxpairs_pair *pairs, size_t count, void *context) {
    (void)pairs, (void)count;
    return ++*(int *)context;
}

static bool is_only(Pairs pairs, uint32_t first, uint32_t second) {
    bool is = pairs.count == 1 && pairs.items[0].first == first && pairs.items[0].second == second;
    free(pairs.items);
    return is;
}

static Changes changes(const boxpairs_index *before, const boxpairs_index *after, const double *window) {
    Changes found = {{0}, {0}};
    OK(boxpairs_changes(before, after, window, collect_begun, collect_ended, &found, &error));
    return found;
}

static void changes_go_both_ways(const boxpairs_index *before, const boxpairs_index *after) {
    Changes found = changes(before, after, NULL);
    CHECK(is_only(found.begun, 1, 2) && is_only(found.ended, 0, 1));
    found = changes(after, before, NULL);
    CHECK(is_only(found.begun, 0, 1) && is_only(found.ended, 1, 2));
    found = changes(before, after, (double[]){0, 4});
    CHECK(found.begun.count == 0 && is_only(found.ended, 0, 1));
    found = changes(after, after, NULL);
    CHECK(found.begun.count == 0 && found.ended.count == 0);

    OK(boxpairs_changes(before, after, NULL, collect_begun, NULL, &found, NULL));
    OK(boxpairs_changes(before, after, NULL, NULL, collect_ended, &found, NULL));
    CHECK(is_only(found.begun, 1, 2) && is_only(found.ended, 0, 1));
    int calls = 0;
    EXPECT(BOXPAIRS_STOPPED, boxpairs_changes(before, after, NULL, stop_at_once, stop_at_once, &calls, NULL));
    CHECK(calls == 1);
}

static void bad_comparisons_are_named(const boxpairs_index *index) {
    boxpairs_index *plane, *between;
    OK(boxpairs_build(ranges, 1, 2, NULL, &plane, NULL));
    OK(boxpairs_build_between(ranges, 1, ranges, 1, 1, NULL, &between, NULL));
    NAMED("dimensions are 1 and 2", boxpairs_changes(index, plane, NULL, NULL, NULL, NULL, &error));
    NAMED("sets are 2 and 1", boxpairs_changes(between, index, NULL, NULL, NULL, NULL, &error));
    NAMED("before", boxpairs_changes(NULL, index, NULL, NULL, NULL, NULL, &error));
    NAMED("after", boxpairs_changes(index, NULL, NULL, NULL, NULL, NULL, &error));
    EXPECT(BOXPAIRS_ERROR_INVALID_WINDOW, boxpairs_changes(index, index, (double[]){1, 0}, NULL, NULL, NULL, NULL));
    boxpairs_free(plane);
    boxpairs_free(between);
}

int main(void) {
    boxpairs_index *before, *after, *second;
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_background_merge(options, true));
    INVALID(boxpairs_options_set_background_merge(NULL, true));
    OK(boxpairs_build(ranges, 4, 1, NULL, &before, NULL));
    OK(boxpairs_update(before, A, (uint32_t[]){1}, (double[]){4, 5.5}, 1, NULL, 0, options, &after, NULL));
    boxpairs_options_free(options);
    changes_go_both_ways(before, after);
    bad_comparisons_are_named(before);

    OK(boxpairs_clone(after, &second));
    CHECK(boxpairs_memory_beyond(second, after) == 0);
    CHECK(boxpairs_memory_beyond(after, before) > 0);
    CHECK(boxpairs_memory_beyond(NULL, after) == 0 && boxpairs_memory_beyond(after, NULL) == 0);
    boxpairs_free(after);
    changes_go_both_ways(before, second);
    INVALID(boxpairs_clone(NULL, &after));
    CHECK(after == NULL);
    INVALID(boxpairs_clone(before, NULL));
    boxpairs_free(before);
    boxpairs_free(second);
    return 0;
}
