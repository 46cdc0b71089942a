/* A setter or a query that is refused can be traced to its cause. */
#include "refusals.h"

static boxpairs_error error;

#define SETTER_REFUSED(word, call)                         \
    do {                                                   \
        INVALID(call);                                     \
        CONTAINS(boxpairs_options_refusal(options), word); \
    } while (0)

static void setters_say_why(void) {
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_threads(options, 1));
    CHECK(strcmp(boxpairs_options_refusal(options), "") == 0);
    SETTER_REFUSED("strategy", boxpairs_options_set_strategy(options, 99));
    SETTER_REFUSED("boundary", boxpairs_options_set_boundary(options, 99));
    SETTER_REFUSED("grouping", boxpairs_options_set_grouping(options, 99));
    SETTER_REFUSED("delta is 7", boxpairs_options_set_delta(options, 7));
    SETTER_REFUSED("measure", boxpairs_options_set_min_overlap(options, 99, 0.5));
    SETTER_REFUSED("is 1.5", boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_IOU, 1.5));
    SETTER_REFUSED("axis 1 is -2", boxpairs_options_set_margin(options, (double[]){1, -2}, 2));
    SETTER_REFUSED("set", boxpairs_options_set_groups(options, 2, NULL, 0));

    /* So a caller may set everything first, and ask once. */
    OK(boxpairs_options_set_threads(options, 2));
    CONTAINS(boxpairs_options_refusal(options), "set");
    boxpairs_options_free(options);
    CONTAINS(boxpairs_options_refusal(NULL), "NULL");
}

static void queries_say_why(void) {
    const uint32_t A = BOXPAIRS_SET_A, known = 1, unknown = 2;
    const double inverted[] = {3, 2};
    boxpairs_index *index;
    OK(boxpairs_build((double[]){0, 2, 1, 3}, 2, 1, NULL, &index, NULL));

    size_t total;
    INVALID(boxpairs_partners(index, A, unknown, NULL, 0, &total));
    NAMED("id 2 is out of range: the set has 2", boxpairs_check_query(index, A, &unknown, NULL, &error));
    NAMED("no set b", boxpairs_check_query(index, BOXPAIRS_SET_B, NULL, NULL, &error));
    NAMED("set is out of range", boxpairs_check_query(index, 7, NULL, NULL, &error));
    NAMED("index is NULL", boxpairs_check_query(NULL, A, NULL, NULL, &error));
    REFUSED(BOXPAIRS_ERROR_INVALID_WINDOW, UINT64_MAX, "above its maximum on axis 0",
            boxpairs_check_query(index, A, NULL, inverted, &error));
    OK(boxpairs_check_query(index, A, &known, (double[]){0, 1}, &error));
    CHECK(error.message[0] == '\0');
    boxpairs_free(index);
}

int main(void) {
    setters_say_why();
    queries_say_why();
    CHECK(boxpairs_version_number() == BOXPAIRS_VERSION_NUMBER);
    return 0;
}
