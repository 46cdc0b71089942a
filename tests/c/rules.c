/* Rules, partners, pair counts and clusters equal brute force, and their bad arguments are refused. */
#include <pthread.h>

#include "model.h"
#include "refusals.h"

static const double boxes[] = {0, 0, 2, 2, 1, 1, 3, 3, 2, 2, 4, 4};
static boxpairs_error error;

static void rules_hold(Model *model) {
    Judge judge = {model, {0}};
    boxpairs_options *options = model_options(model, &judge);
    boxpairs_index *index = model_build(model, options), *opened = saved_and_opened(index);
    model_check(model, index);
    model_check(model, opened);
    /* Once at the build, and never by a query. */
    Pairs candidates = model_pairs(model, NULL, false), joined = {0};
    CHECK(candidates.count > 0 && (!model->rules.filter || same_set(judge.asked, candidates)));

    double window[2 * BOXPAIRS_MAX_DIMS];
    model_random_box(model, window);
    const double *a = model->boxes[0], *b = model->boxes[1];
    OK(model->sets == 1 ? boxpairs_join(a, model->count[0], model->dims, window, options, collect, &joined, NULL)
                        : boxpairs_join_between(a, model->count[0], b, model->count[1], model->dims, window, options,
                                                collect, &joined, NULL));
    Pairs wanted = model_pairs(model, window, model->rules.filter);
    CHECK(same_set(joined, wanted));
    free(wanted.items), free(joined.items), free(candidates.items), free(judge.asked.items);
    boxpairs_free(opened);
    boxpairs_free(index);
    boxpairs_options_free(options);
}

static uint64_t count_with(const double *input, size_t count, uint32_t dims, const boxpairs_options *options) {
    boxpairs_index *index;
    OK(boxpairs_build(input, count, dims, options, &index, NULL));
    uint64_t total = tally_index(index, NULL).count;
    boxpairs_free(index);
    return total;
}

/* As doubles, 0.1 + 0.2 rounds up to a number that the exact sum does not reach. */
static void a_margin_is_added_without_rounding(void) {
    const double rounded = 0.30000000000000004;
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_margin(options, (double[]){0.1}, 1));
    for (uint32_t boundary = 0; boundary <= BOXPAIRS_BOUNDARY_HALF_OPEN; boundary++) {
        OK(boxpairs_options_set_boundary(options, boundary));
        CHECK(count_with((double[]){0, 0.2, 0.3, 1}, 2, 1, options) == 1);
        CHECK(count_with((double[]){0, 0.2, rounded, 1}, 2, 1, options) == 0);
    }
    boxpairs_options_free(options);
}

typedef struct {
    pthread_t caller;
    int calls, result;
    double first_side;
} Meddler;

static int meddle(const boxpairs_pair *pairs, size_t count, bool *keep, double *places, void *context) {
    Meddler *meddler = context;
    CHECK(pairs && count > 0 && pthread_equal(pthread_self(), meddler->caller));
    meddler->calls++;
    if (meddler->first_side != 0) places[0] = meddler->first_side;
    if (meddler->first_side == 0) memset(keep, 0, count);
    return meddler->result;
}

static void setters_copy_and_null_clears(void) {
    double margin[] = {0, 0};
    uint32_t groups[] = {1, 1, 2};
    Meddler meddler = {pthread_self(), 0, 0, 0};
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_margin(options, margin, 2));
    OK(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, groups, 3));
    margin[0] = NAN, groups[2] = 1;
    CHECK(count_with(boxes, 3, 2, options) == 2);
    OK(boxpairs_options_set_filter(options, meddle, &meddler));
    CHECK(count_with(boxes, 3, 2, options) == 0);

    OK(boxpairs_options_set_filter(options, NULL, NULL));
    OK(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, NULL, 0));
    OK(boxpairs_options_set_margin(options, NULL, 0));
    /* This strategy takes neither groups nor a filter, and these dimensions not that margin. */
    OK(boxpairs_options_set_strategy(options, BOXPAIRS_STRATEGY_PAPER));
    CHECK(count_with((double[]){0, 1, 1, 2}, 2, 1, options) == 1);
    boxpairs_options_free(options);
}

static void bad_values(void) {
    const uint32_t groups[] = {1, 1, 2};
    double zeros[BOXPAIRS_MAX_DIMS + 2] = {0};
    INVALID(boxpairs_options_set_margin(NULL, zeros, 2));
    INVALID(boxpairs_options_set_groups(NULL, BOXPAIRS_SET_A, groups, 3));
    INVALID(boxpairs_options_set_grouping(NULL, BOXPAIRS_GROUPS_SAME));
    INVALID(boxpairs_options_set_min_overlap(NULL, BOXPAIRS_OVERLAP_IOU, 0.5));
    INVALID(boxpairs_options_set_filter(NULL, meddle, NULL));

    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, groups, 3));
    const double bad[] = {NAN, -1, -5e-324, INFINITY};
    for (size_t i = 0; i < LENGTH(bad); i++) {
        INVALID(boxpairs_options_set_margin(options, (double[]){0, bad[i]}, 2));
        INVALID(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_IOU, bad[i]));
    }
    INVALID(boxpairs_options_set_margin(options, zeros, BOXPAIRS_MAX_DIMS + 1));
    INVALID(boxpairs_options_set_margin(options, zeros, UINT32_MAX));
    INVALID(boxpairs_options_set_margin(options, (void *)((char *)zeros + 1), 2));
    INVALID(boxpairs_options_set_groups(options, 2, groups, 3));
    INVALID(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, (void *)((char *)zeros + 1), 3));
    CHECK(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, groups, SIZE_MAX / 4 + 2) < 0);
    INVALID(boxpairs_options_set_grouping(options, 2));
    INVALID(boxpairs_options_set_min_overlap(options, 2, 0.5));
    INVALID(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_IOU, 0));
    INVALID(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_OF_SMALLER, 1.0000001));
    /* A refused value leaves the earlier one. */
    CHECK(count_with(boxes, 3, 2, options) == 2);
    boxpairs_options_free(options);
}

/* A build and a join refuse the options in the same way. Frees them. */
static void refused(boxpairs_status status, const char *word, boxpairs_options *options) {
    boxpairs_index *out = (boxpairs_index *)&error;
    int calls = 0;
    REFUSED(status, UINT64_MAX, word, boxpairs_build(boxes, 3, 2, options, &out, &error));
    REFUSED(status, UINT64_MAX, word, boxpairs_join(boxes, 3, 2, NULL, options, stop, &calls, &error));
    CHECK(out == NULL && calls == 0);
    boxpairs_options_free(options);
}

static void bad_combinations(void) {
    static Model model;
    const struct {
        Rules rules;
        uint32_t dims, sets;
        size_t count;
        const char *word;
    } cases[] = {
        {{.margin = true, .least = 0.5}, 2, 1, 3, "margin"},
        {{.margin = true}, 3, 1, 3, "margin"},
        {{.groups = true}, 2, 1, 4, "groups"},
        {{.groups = true}, 2, 2, 3, "groups"},
        {{.groups = true, .strategy = BOXPAIRS_STRATEGY_GUARANTEED}, 2, 1, 3, "strategy"},
        {{.least = 0.5, .strategy = BOXPAIRS_STRATEGY_PAPER}, 2, 1, 3, "strategy"},
        {{.filter = true, .strategy = BOXPAIRS_STRATEGY_GUARANTEED}, 2, 1, 3, "strategy"},
    };
    for (size_t i = 0; i < LENGTH(cases); i++) {
        snprintf(current_case, sizeof current_case, "bad combination %u", (unsigned)i);
        model_init(&model, cases[i].rules, cases[i].dims, cases[i].sets);
        model.count[0] = cases[i].count;
        refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, cases[i].word, model_options(&model, NULL));
    }

    boxpairs_options *options = boxpairs_options_new();
    boxpairs_index *out;
    OK(boxpairs_options_set_groups(options, BOXPAIRS_SET_A, (uint32_t[]){1, 2, 3}, 3));
    NAMED("groups", boxpairs_build_between(boxes, 3, boxes, 3, 2, options, &out, &error));
    boxpairs_options_free(options);
}

static void a_filter_runs_on_the_caller_and_may_cancel(void) {
    const double bad_sides[] = {NAN, 99};
    for (size_t i = 0; i < LENGTH(bad_sides); i++) {
        boxpairs_options *options = boxpairs_options_new();
        Meddler meddler = {pthread_self(), 0, 0, bad_sides[i]};
        OK(boxpairs_options_set_filter(options, meddle, &meddler));
        refused(BOXPAIRS_ERROR_INVALID_ARGUMENT, "place", options);
    }

    Scene scene = scene_new(2, 1, BOXPAIRS_STRATEGY_AUTO, BOXPAIRS_BOUNDARY_CLOSED, 20000, 0);
    boxpairs_options *options = scene_options(&scene);
    Meddler meddler = {pthread_self(), 0, 0, 0};
    boxpairs_index *out;
    OK(boxpairs_options_set_threads(options, 4));
    OK(boxpairs_options_set_filter(options, meddle, &meddler));
    CHECK(count_with(scene.boxes, scene.count, 2, options) == 0 && meddler.calls > 1);
    meddler.calls = 0, meddler.result = -3;
    EXPECT(BOXPAIRS_ERROR_CANCELLED, scene_build(&scene, options, &out, NULL));
    CHECK(out == NULL && meddler.calls == 1);
    refused(BOXPAIRS_ERROR_CANCELLED, "filter", options);
    free(scene.boxes);
}

static void bad_questions(void) {
    const double inverted[] = {1, 1, 0, 0};
    uint32_t ids[4] = {9, 9, 9, 9};
    void *odd = (char *)ids + 1;
    double margin[2];
    size_t total;
    boxpairs_index *index;
    OK(boxpairs_build(boxes, 3, 2, NULL, &index, NULL));
    EXPECT(BOXPAIRS_MORE, boxpairs_partners(index, BOXPAIRS_SET_A, 1, NULL, 0, &total));
    CHECK(total == 2);
    EXPECT(BOXPAIRS_MORE, boxpairs_partners(index, BOXPAIRS_SET_A, 1, ids, 1, &total));
    CHECK(total == 2 && (ids[0] == 0 || ids[0] == 2) && ids[1] == 9);

    INVALID(boxpairs_partners(index, BOXPAIRS_SET_A, 3, ids, 4, &total));
    CHECK(total == 0);
    INVALID(boxpairs_partners(index, BOXPAIRS_SET_A, UINT32_MAX, ids, 4, &total));
    INVALID(boxpairs_partners(NULL, BOXPAIRS_SET_A, 0, ids, 4, &total));
    INVALID(boxpairs_partners(index, BOXPAIRS_SET_A, 0, NULL, 4, &total));
    INVALID(boxpairs_partners(index, BOXPAIRS_SET_A, 0, odd, 2, &total));
    INVALID(boxpairs_partners(index, BOXPAIRS_SET_A, 0, ids, 4, NULL));
    for (uint32_t set = BOXPAIRS_SET_B; set <= 2; set++) {
        INVALID(boxpairs_partners(index, set, 0, ids, 4, &total));
        INVALID(boxpairs_pair_counts(index, set, NULL, ids, 4));
    }

    INVALID(boxpairs_pair_counts(NULL, BOXPAIRS_SET_A, NULL, ids, 4));
    INVALID(boxpairs_pair_counts(index, BOXPAIRS_SET_A, NULL, NULL, 4));
    INVALID(boxpairs_pair_counts(index, BOXPAIRS_SET_A, NULL, odd, 3));
    INVALID(boxpairs_pair_counts(index, BOXPAIRS_SET_A, NULL, ids, 2));
    EXPECT(BOXPAIRS_ERROR_INVALID_WINDOW, boxpairs_pair_counts(index, BOXPAIRS_SET_A, inverted, ids, 4));
    INVALID(boxpairs_clusters(NULL, NULL, ids, 4));
    INVALID(boxpairs_clusters(index, NULL, NULL, 4));
    INVALID(boxpairs_clusters(index, NULL, odd, 3));
    INVALID(boxpairs_clusters(index, NULL, ids, 2));
    EXPECT(BOXPAIRS_ERROR_INVALID_WINDOW, boxpairs_clusters(index, inverted, ids, 4));
    INVALID(boxpairs_margin(NULL, margin));
    INVALID(boxpairs_margin(index, NULL));

    /* More room than needed is fine, and so is none for no boxes. */
    OK(boxpairs_pair_counts(index, BOXPAIRS_SET_A, NULL, ids, 4));
    CHECK(ids[0] == 2 && ids[1] == 2 && ids[2] == 2);
    OK(boxpairs_clusters(index, NULL, ids, 4));
    CHECK(ids[0] == 0 && ids[1] == 0 && ids[2] == 0);
    boxpairs_free(index);
    OK(boxpairs_build(NULL, 0, 2, NULL, &index, NULL));
    OK(boxpairs_pair_counts(index, BOXPAIRS_SET_A, NULL, NULL, 0));
    OK(boxpairs_clusters(index, NULL, NULL, 0));
    boxpairs_free(index);
}

int main(void) {
    const uint32_t dims[] = {1, 2, 3, BOXPAIRS_MAX_DIMS};
    for (size_t i = 0; i < LENGTH(dims); i++) for_each_model(dims[i], rules_hold);
    a_margin_is_added_without_rounding();
    setters_copy_and_null_clears();
    bad_values();
    bad_combinations();
    a_filter_runs_on_the_caller_and_may_cancel();
    bad_questions();
    return 0;
}
