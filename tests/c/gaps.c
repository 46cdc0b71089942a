/* Gaps are counted, listed and followed through edits. Bad arguments are named. */
#include "layer.h"
#include "refusals.h"

enum { A = BOXPAIRS_SET_A };
static boxpairs_error error;
static Layer block;

/* Five by three unit squares, of which the second and the fourth in the middle row are null. */
static void make_block(void) {
    for (int id = 0; id < 15; id++) {
        const int x = id % 5, y = id / 5;
        if (id == 6 || id == 8) {
            add_null(&block);
        } else {
            add_rectangle(&block, x, y, x + 1, y + 1);
        }
    }
}

static uint64_t gap_count(const boxpairs_shapes *shapes, const double *window) {
    uint64_t count;
    OK(boxpairs_shapes_gap_count(shapes, window, &count, &error));
    return count;
}

static bool borders(const boxpairs_gap *gap, uint32_t id) {
    for (size_t at = 0; at < gap->shape_count; at++) {
        if (gap->shapes[at] == id) return true;
    }
    return false;
}

/* The gap's WKB, as a shape of its own, must have the gap's bounds and area. */
static void check_polygon(const boxpairs_gap *gap) {
    const size_t offsets[] = {0, gap->wkb_size};
    boxpairs_shapes *both;
    OK(boxpairs_shapes_build_between(gap->wkb, offsets, 1, gap->wkb, offsets, 1, false, NULL, NULL, &both, &error));
    double area, bounds[4];
    OK(boxpairs_shapes_areas(both, &(boxpairs_pair){0, 0}, 1, NULL, &area, &error));
    boxpairs_index *index;
    OK(boxpairs_shapes_index(both, &index));
    OK(boxpairs_extent(index, bounds));
    CHECK(area == gap->area && memcmp(bounds, gap->bounds, sizeof bounds) == 0);
    boxpairs_free(index);
    boxpairs_shapes_free(both);
}

static void a_window_lists_its_gaps(const boxpairs_shapes *shapes) {
    const double left[] = {0, 0, 1.5, 3};
    CHECK(gap_count(shapes, NULL) == 2 && gap_count(shapes, left) == 1);
    CHECK(gap_count(shapes, (double[]){0, 0, 5, 0.5}) == 0);

    boxpairs_gaps *gaps;
    OK(boxpairs_shapes_gaps(shapes, left, NULL, &gaps, &error));
    CHECK(boxpairs_gaps_count(gaps) == 1);
    const boxpairs_gap *gap = boxpairs_gaps_items(gaps);
    CHECK(gap->area == 1 && gap->width == 0.5 && gap->bounds[0] == 1 && gap->bounds[3] == 2);
    CHECK(borders(gap, 1) && borders(gap, 5) && borders(gap, 7) && borders(gap, 11) && !borders(gap, 9));
    check_polygon(gap);
    boxpairs_gaps_free(gaps);
}

/* Taking away the square between the two gaps joins them. */
static void an_edit_ends_and_begins_gaps(const boxpairs_shapes *before) {
    boxpairs_shapes *after;
    OK(boxpairs_shapes_update(before, A, NULL, NULL, NULL, 0, (uint32_t[]){7}, 1, NULL, &after, &error));
    CHECK(gap_count(before, NULL) == 2 && gap_count(after, NULL) == 1);

    boxpairs_gaps *begun, *ended;
    OK(boxpairs_shapes_gap_changes(before, after, NULL, NULL, &begun, &ended, &error));
    boxpairs_shapes_free(after);
    CHECK(boxpairs_gaps_count(begun) == 1 && boxpairs_gaps_count(ended) == 2);
    CHECK(boxpairs_gaps_items(begun)->area == 3);
    check_polygon(boxpairs_gaps_items(begun));
    boxpairs_gaps_free(begun);
    boxpairs_gaps_free(ended);
}

static void bad_arguments_are_named(const boxpairs_shapes *shapes, const boxpairs_options *with_gaps) {
    boxpairs_shapes *plain;
    OK(boxpairs_shapes_build(block.wkb, block.offsets, block.count, false, NULL, NULL, &plain, &error));
    CHECK(boxpairs_shapes_has_gaps(shapes) && !boxpairs_shapes_has_gaps(plain));
    uint64_t count = 7;
    boxpairs_gaps *gaps = (void *)&count, *ended = gaps;
    NAMED("gaps", boxpairs_shapes_gap_count(plain, NULL, &count, &error));
    NAMED("gaps", boxpairs_shapes_gaps(plain, NULL, NULL, &gaps, &error));
    CHECK(count == 0 && gaps == NULL);
    NULL_REFUSED(boxpairs_shapes_gap_changes(shapes, shapes, NULL, NULL, NULL, &ended, &error));
    CHECK(ended == NULL);
    NAMED("gaps", boxpairs_shapes_gap_changes(shapes, plain, NULL, NULL, &gaps, &ended, &error));
    boxpairs_shapes_free(plain);

    NULL_REFUSED(boxpairs_shapes_gaps(NULL, NULL, NULL, &gaps, &error));
    REFUSED(BOXPAIRS_ERROR_INVALID_WINDOW, UINT64_MAX, "axis 1",
            boxpairs_shapes_gaps(shapes, (double[]){0, 1, 1, 0}, NULL, &gaps, &error));
    NAMED("gaps", boxpairs_shapes_build(block.wkb, block.offsets, block.count, true, NULL, with_gaps, &plain, &error));
    CHECK(boxpairs_gaps_count(NULL) == 0 && boxpairs_gaps_items(NULL) == NULL);
    boxpairs_gaps_free(NULL);
}

int main(void) {
    make_block();
    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_gaps(options, true));
    boxpairs_shapes *shapes;
    OK(boxpairs_shapes_build(block.wkb, block.offsets, block.count, false, NULL, options, &shapes, &error));
    a_window_lists_its_gaps(shapes);
    an_edit_ends_and_begins_gaps(shapes);
    bad_arguments_are_named(shapes, options);
    boxpairs_shapes_free(shapes);
    boxpairs_options_free(options);
    return 0;
}
