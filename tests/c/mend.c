/* A mend gives shapes that an update takes as they are, and says what it left. Bad arguments are named. */
#include "layer.h"
#include "refusals.h"

enum { A = BOXPAIRS_SET_A };
static boxpairs_error error;

/* Between a road to the south (0) and one to the north (1) lie three lots. Lots 2 and 3 overlap by 0.25, and lots 3
 * and 4 have a gap of 0.125 between them. Far away, shapes 5 and 6 are equal. */
static boxpairs_shapes *build_street(bool gaps) {
    static Layer street;
    street.count = 0;
    add_rectangle(&street, 0, -1, 12, 0);
    add_rectangle(&street, 0, 4, 12, 5);
    add_rectangle(&street, 0, 0, 4.25, 4);
    add_rectangle(&street, 4, 0, 8, 4);
    add_rectangle(&street, 8.125, 0, 12, 4);
    add_rectangle(&street, 50, 0, 51, 1);
    add_rectangle(&street, 50, 0, 51, 1);
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_gaps(options, gaps));
    boxpairs_shapes *shapes;
    OK(boxpairs_shapes_build(street.wkb, street.offsets, street.count, false, NULL, options, &shapes, &error));
    boxpairs_options_free(options);
    return shapes;
}

/* Applies the result and frees it. The new version must have this many faults. */
static void check_applied(const boxpairs_shapes *shapes, boxpairs_mended *mended, uint64_t overlaps, uint64_t gaps) {
    boxpairs_shapes *next;
    OK(boxpairs_shapes_update(shapes, A, boxpairs_mended_ids(mended), boxpairs_mended_wkb(mended),
                              boxpairs_mended_offsets(mended), boxpairs_mended_count(mended), NULL, 0, NULL, &next,
                              &error));
    boxpairs_mended_free(mended);
    boxpairs_index *index;
    uint64_t count;
    OK(boxpairs_shapes_index(next, &index));
    OK(boxpairs_count(index, NULL, &count));
    CHECK(count == overlaps);
    OK(boxpairs_shapes_gap_count(next, NULL, &count, &error));
    CHECK(count == gaps);
    boxpairs_free(index);
    boxpairs_shapes_free(next);
}

/* The area that a shape gains, less what it loses. */
static double growth(const boxpairs_mended *mended, uint32_t id) {
    for (size_t at = 0; at < boxpairs_mended_count(mended); at++) {
        if (boxpairs_mended_ids(mended)[at] != id) continue;
        return boxpairs_mended_gained(mended)[at] - boxpairs_mended_lost(mended)[at];
    }
    return 0;
}

static void a_whole_layer_is_mended_by_priority(const boxpairs_shapes *shapes) {
    const double priorities[] = {0, 0, 1, 2, 1, 0, 0};
    boxpairs_mended *mended;
    OK(boxpairs_shapes_mend(shapes, 0.5, NULL, priorities, LENGTH(priorities), NULL, &mended, &error));
    CHECK(growth(mended, 2) == -1 && growth(mended, 3) == 0.5 && growth(mended, 4) == 0);

    CHECK(boxpairs_mended_left_count(mended) == 1);
    const boxpairs_unmended *left = boxpairs_mended_left(mended);
    CHECK(left->kind == BOXPAIRS_FAULT_OVERLAP && left->bounds[0] == 50 && left->bounds[3] == 1);
    CHECK(left->shape_count == 2 && left->shapes[0] == 5 && left->shapes[1] == 6 && strlen(left->reason) > 0);
    check_applied(shapes, mended, 1, 0);
}

static void the_width_and_the_window_limit_a_mend(const boxpairs_shapes *shapes) {
    boxpairs_mended *mended;
    OK(boxpairs_shapes_mend(shapes, 0.01, NULL, NULL, 0, NULL, &mended, &error));
    check_applied(shapes, mended, 1, 1);
    OK(boxpairs_shapes_mend(shapes, 0.5, (double[]){7, 1, 9, 2}, NULL, 0, NULL, &mended, &error));
    check_applied(shapes, mended, 2, 0);
    OK(boxpairs_shapes_mend(shapes, 0.5, (double[]){20, 1, 21, 2}, NULL, 0, NULL, &mended, &error));
    CHECK(boxpairs_mended_count(mended) == 0 && boxpairs_mended_offsets(mended)[0] == 0);
    check_applied(shapes, mended, 2, 1);
}

static void chosen_faults_go_to_the_chosen_shape(const boxpairs_shapes *shapes) {
    boxpairs_mended *mended;
    const boxpairs_faults overlap = {.overlaps = &(boxpairs_pair){2, 3}, .overlap_count = 1};
    OK(boxpairs_shapes_mend_chosen(shapes, 0.5, &overlap, &(uint32_t){2}, NULL, 0, NULL, &mended, &error));
    CHECK(growth(mended, 2) == 0 && growth(mended, 3) == -1);
    check_applied(shapes, mended, 1, 1);

    boxpairs_gaps *gaps;
    OK(boxpairs_shapes_gaps(shapes, NULL, NULL, &gaps, &error));
    const boxpairs_faults gap = {.gaps = &boxpairs_gaps_items(gaps)->id, .gap_count = 1};
    OK(boxpairs_shapes_mend_chosen(shapes, 0.5, &gap, &(uint32_t){4}, NULL, 0, NULL, &mended, &error));
    boxpairs_gaps_free(gaps);
    CHECK(growth(mended, 4) == 0.5);
    check_applied(shapes, mended, 2, 0);

    /* Choosing nothing must not mean everything. */
    OK(boxpairs_shapes_mend_chosen(shapes, 0.5, &(boxpairs_faults){0}, NULL, NULL, 0, NULL, &mended, &error));
    check_applied(shapes, mended, 2, 1);
}

static int cancel(double fraction, void *context) {
    (void)fraction, (void)context;
    return 1;
}

static void bad_arguments_are_named(const boxpairs_shapes *shapes) {
    boxpairs_mended *mended = (void *)&error;
    boxpairs_shapes *plain = build_street(false);
    NAMED("gaps", boxpairs_shapes_mend(plain, 0.5, NULL, NULL, 0, NULL, &mended, &error));
    CHECK(mended == NULL);
    boxpairs_shapes_free(plain);
    NAMED("width", boxpairs_shapes_mend(shapes, -1, NULL, NULL, 0, NULL, &mended, &error));
    NAMED("priorit", boxpairs_shapes_mend(shapes, 0.5, NULL, (double[]){1}, 1, NULL, &mended, &error));
    NULL_REFUSED(boxpairs_shapes_mend(shapes, 0.5, NULL, NULL, 7, NULL, &mended, &error));
    NULL_REFUSED(boxpairs_shapes_mend_chosen(shapes, 0.5, NULL, NULL, NULL, 0, NULL, &mended, &error));

    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_progress(options, cancel, NULL));
    EXPECT(BOXPAIRS_ERROR_CANCELLED, boxpairs_shapes_mend(shapes, 0.5, NULL, NULL, 0, options, &mended, &error));
    boxpairs_options_free(options);
    CHECK(boxpairs_mended_count(NULL) == 0 && boxpairs_mended_ids(NULL) == NULL);
    boxpairs_mended_free(NULL);
}

int main(void) {
    boxpairs_shapes *shapes = build_street(true);
    a_whole_layer_is_mended_by_priority(shapes);
    the_width_and_the_window_limit_a_mend(shapes);
    chosen_faults_go_to_the_chosen_shape(shapes);
    bad_arguments_are_named(shapes);
    boxpairs_shapes_free(shapes);
    return 0;
}
