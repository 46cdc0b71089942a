/* Shapes pair where they truly overlap, after edits too. Bad shapes and arguments are named. */
#include "layer.h"
#include "refusals.h"

enum { A = BOXPAIRS_SET_A, B = BOXPAIRS_SET_B };
static boxpairs_error error;

/* A square that stands on a corner. Two of them meet as squares do, once the plane is turned by 45 degrees. */
typedef struct {
    double x, y, radius;
} Diamond;

static void add_diamond(Layer *layer, Diamond d) {
    add_polygon(layer, 4,
                (double[]){d.x - d.radius, d.y, d.x, d.y - d.radius, d.x + d.radius, d.y, d.x, d.y + d.radius});
}

static Diamond diamond(uint32_t seed) {
    uint32_t bits = seed * 2654435761u >> 8;
    return (Diamond){bits % 16, bits / 16 % 16, 1 + bits / 256 % 3};
}

/* The area that two diamonds share, which is 0 if they touch and negative if they are apart. */
static double shared_area(Diamond a, Diamond b) {
    double sides[2];
    for (int i = 0; i < 2; i++) {
        double p = a.x + (i ? a.y : -a.y), q = b.x + (i ? b.y : -b.y);
        sides[i] = fmin(p + a.radius, q + b.radius) - fmax(p - a.radius, q - b.radius);
    }
    return sides[0] < 0 || sides[1] < 0 || a.radius == 0 || b.radius == 0 ? -1 : sides[0] * sides[1] / 2;
}

/* The pairs must be those that share at least this area. A diamond with no radius stands for no shape. */
static void check_pairs(const boxpairs_shapes *shapes, const Diamond *a, size_t a_count, const Diamond *b,
                        size_t b_count, double least) {
    Pairs wanted = {0};
    for (uint32_t i = 0; i < a_count; i++) {
        for (uint32_t j = a == b ? i + 1 : 0; j < b_count; j++) {
            if (shared_area(a[i], b[j]) >= least) collect(&(boxpairs_pair){i, j}, 1, &wanted);
        }
    }
    boxpairs_index *index;
    OK(boxpairs_shapes_index(shapes, &index));
    Pairs found = visit_all(index, NULL);
    boxpairs_free(index);
    CHECK(wanted.count > 0 && same_set(found, wanted));

    double *areas = allocate(found.count, sizeof *areas);
    boxpairs_overlaps *overlaps;
    OK(boxpairs_shapes_areas(shapes, found.items, found.count, NULL, areas, NULL));
    OK(boxpairs_shapes_overlaps(shapes, found.items, found.count, NULL, &overlaps, NULL));
    /* The overlaps' WKB is input as it stands, and a shape shares all of its area with itself. */
    boxpairs_shapes *again;
    OK(boxpairs_shapes_build(boxpairs_overlaps_wkb(overlaps), boxpairs_overlaps_offsets(overlaps), found.count, false,
                             (double[]){1e9}, NULL, &again, NULL));
    CHECK(boxpairs_shapes_empty_count(again, A) == 0);
    for (uint32_t i = 0; i < found.count; i++) {
        double area = shared_area(a[found.items[i].first], b[found.items[i].second]), own;
        OK(boxpairs_shapes_areas(again, &(boxpairs_pair){i, i}, 1, NULL, &own, NULL));
        CHECK(fabs(areas[i] - area) < 1e-9 && fabs(boxpairs_overlaps_areas(overlaps)[i] - area) < 1e-9);
        CHECK(fabs(own - area) < 1e-6);
    }
    boxpairs_shapes_free(again);
    boxpairs_overlaps_free(overlaps);
    free(areas), free(found.items), free(wanted.items);
}

static void pairs_equal_brute_force(bool touching, const double *min_area, double least) {
    enum { COUNT = 24 };
    Diamond a[COUNT + 1], b[COUNT];
    Layer first = {0}, second = {0}, changed = {0};
    for (uint32_t i = 0; i < COUNT; i++) {
        add_diamond(&first, a[i] = diamond(i));
        add_diamond(&second, b[i] = diamond(100 + i));
    }
    boxpairs_shapes *within, *between, *next;
    OK(boxpairs_shapes_build(first.wkb, first.offsets, COUNT, touching, min_area, NULL, &within, NULL));
    OK(boxpairs_shapes_build_between(first.wkb, first.offsets, COUNT, second.wkb, second.offsets, COUNT, touching,
                                     min_area, NULL, &between, NULL));
    check_pairs(between, a, COUNT, b, COUNT, least);
    boxpairs_shapes_free(between);

    add_diamond(&changed, diamond(50));
    add_null(&changed);
    add_diamond(&changed, diamond(51));
    OK(boxpairs_shapes_update(within, A, (uint32_t[]){3, 4, COUNT}, changed.wkb, changed.offsets, 3, (uint32_t[]){7}, 1,
                              NULL, &next, NULL));
    check_pairs(within, a, COUNT, a, COUNT, least);
    boxpairs_shapes_free(within);
    a[3] = diamond(50), a[COUNT] = diamond(51), a[4].radius = a[7].radius = 0;
    check_pairs(next, a, COUNT + 1, a, COUNT + 1, least);
    CHECK(boxpairs_shapes_empty_count(next, A) == 1);
    boxpairs_shapes_free(next);
}

/* A bow tie, a null shape, WKB that is cut short, and a square. */
static Layer flawed_layer(void) {
    Layer layer = {0};
    add_polygon(&layer, 4, (double[]){0, 0, 2, 2, 2, 0, 0, 2});
    add_null(&layer);
    add_diamond(&layer, diamond(0));
    layer.offsets[layer.count] -= 9;
    add_polygon(&layer, 4, (double[]){0, 0, 2, 0, 2, 2, 0, 2});
    return layer;
}

static boxpairs_status build(const uint8_t *wkb, const size_t *offsets, size_t count, const double *min_area,
                             const boxpairs_options *options) {
    boxpairs_shapes *out = (boxpairs_shapes *)&error;
    boxpairs_status between =
        boxpairs_shapes_build_between(NULL, NULL, 0, wkb, offsets, count, false, min_area, options, &out, NULL);
    CHECK((out != NULL) == (between == BOXPAIRS_OK));
    boxpairs_shapes_free(out);
    EXPECT(between, boxpairs_shapes_build(wkb, offsets, count, false, min_area, options, &out, &error));
    boxpairs_shapes_free(out);
    return between;
}

static int cancel(double fraction, void *context) { return fraction >= 0 && !context; }

static void bad_builds(const Layer *layer) {
    const uint8_t *wkb = layer->wkb;
    const size_t *offsets = layer->offsets;
    OK(build(NULL, NULL, 0, NULL, NULL));
    OK(build(NULL, (size_t[]){0, 0}, 1, NULL, NULL));
    NULL_REFUSED(build(NULL, offsets, 1, NULL, NULL));
    NULL_REFUSED(build(wkb, NULL, 1, NULL, NULL));
    NULL_REFUSED(boxpairs_shapes_build(wkb, offsets, 1, false, NULL, NULL, NULL, &error));
    NAMED("aligned", build(wkb, (void *)(wkb + 1), 1, NULL, NULL));
    NAMED("offsets", build(wkb, (size_t[]){0, 9, 8}, 2, NULL, NULL));
    EXPECT(BOXPAIRS_ERROR_TOO_LARGE, build(wkb, offsets, SIZE_MAX, NULL, NULL));
    const double bad_areas[] = {-1, NAN, INFINITY};
    for (size_t i = 0; i < LENGTH(bad_areas); i++) NAMED("area", build(wkb, offsets, 1, &bad_areas[i], NULL));
    REFUSED(BOXPAIRS_ERROR_INVALID_BOX, 2, "shape 2", build(wkb, offsets, 4, NULL, NULL));

    boxpairs_options *options = boxpairs_options_new();
    OK(boxpairs_options_set_margin(options, (double[]){1, 1}, 2));
    NAMED("margin", build(wkb, offsets, 1, NULL, options));
    OK(boxpairs_options_set_margin(options, NULL, 0));
    OK(boxpairs_options_set_memory_limit(options, 10));
    EXPECT(BOXPAIRS_ERROR_TOO_LARGE, build(wkb, offsets, 1, NULL, options));
    OK(boxpairs_options_set_memory_limit(options, 0));
    OK(boxpairs_options_set_progress(options, cancel, NULL));
    EXPECT(BOXPAIRS_ERROR_CANCELLED, build(wkb, offsets, 1, NULL, options));
    boxpairs_options_free(options);
}

static void flaws_are_listed(const boxpairs_shapes *shapes) {
    uint32_t ids[2] = {9, 9};
    size_t total;
    EXPECT(BOXPAIRS_MORE, boxpairs_shapes_invalid(shapes, A, ids, 1, &total));
    CHECK(total == 2 && ids[0] == 0 && ids[1] == 9);
    OK(boxpairs_shapes_invalid(shapes, A, ids, 2, &total));
    CHECK(total == 2 && ids[1] == 2 && boxpairs_shapes_empty_count(shapes, A) == 1);
    CONTAINS(boxpairs_shapes_reason(shapes, A, 0), "crosses");
    CONTAINS(boxpairs_shapes_reason(shapes, A, 2), "unreadable");
    CHECK(!boxpairs_shapes_reason(shapes, A, 3) && !boxpairs_shapes_reason(shapes, A, UINT32_MAX));
    CHECK(!boxpairs_shapes_reason(shapes, B, 0) && !boxpairs_shapes_reason(NULL, A, 0));
    CHECK(!boxpairs_shapes_empty_count(shapes, 2) && !boxpairs_shapes_empty_count(NULL, A));
    INVALID(boxpairs_shapes_invalid(NULL, A, ids, 2, &total));
    INVALID(boxpairs_shapes_invalid(shapes, 2, ids, 2, &total));
    INVALID(boxpairs_shapes_invalid(shapes, A, NULL, 2, &total));
    INVALID(boxpairs_shapes_invalid(shapes, A, ids, 2, NULL));

    double xy[2] = {9, 9};
    CHECK(!boxpairs_shapes_flaw_place(shapes, A, 2, xy) && !boxpairs_shapes_flaw_place(shapes, A, 3, xy) && xy[0] == 9);
    CHECK(!boxpairs_shapes_flaw_place(NULL, A, 0, xy) && !boxpairs_shapes_flaw_place(shapes, A, 0, NULL));
    CHECK(boxpairs_shapes_flaw_place(shapes, A, 0, xy) && xy[0] == 1 && xy[1] == 1);

    /* Both halves of the bow tie count. */
    double area;
    OK(boxpairs_shapes_areas(shapes, &(boxpairs_pair){0, 3}, 1, NULL, &area, NULL));
    CHECK(fabs(area - 2) < 1e-9);
}

static void bad_updates(const boxpairs_shapes *shapes, const Layer *layer) {
    const uint8_t *wkb = layer->wkb;
    const size_t *offsets = layer->offsets;
    const uint32_t id = 3, far_id = 44;
    boxpairs_shapes *out = (boxpairs_shapes *)&error;
    NULL_REFUSED(boxpairs_shapes_update(NULL, A, &id, wkb, offsets, 1, NULL, 0, NULL, &out, &error));
    CHECK(out == NULL);
    NULL_REFUSED(boxpairs_shapes_update(shapes, A, NULL, wkb, offsets, 1, NULL, 0, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_update(shapes, A, &id, NULL, offsets, 1, NULL, 0, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_update(shapes, A, &id, wkb, NULL, 1, NULL, 0, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_update(shapes, A, NULL, NULL, NULL, 0, NULL, 1, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_update(shapes, A, &id, wkb, offsets, 1, NULL, 0, NULL, NULL, &error));
    NAMED("set", boxpairs_shapes_update(shapes, B, &id, wkb, offsets, 1, NULL, 0, NULL, &out, &error));
    INVALID(boxpairs_shapes_update(shapes, A, &far_id, wkb, offsets, 1, NULL, 0, NULL, &out, &error));
    CONTAINS(error.message, "44");
    INVALID(boxpairs_shapes_update(shapes, A, NULL, NULL, NULL, 0, &far_id, 1, NULL, &out, &error));
    CONTAINS(error.message, "44");
    /* The null shape, twice. */
    INVALID(boxpairs_shapes_update(shapes, A, NULL, NULL, NULL, 0, (uint32_t[]){1, 1}, 2, NULL, &out, &error));
    CONTAINS(error.message, "id 1");
    REFUSED(BOXPAIRS_ERROR_INVALID_BOX, id, "shape 3",
            boxpairs_shapes_update(shapes, A, &id, wkb, offsets + 2, 1, NULL, 0, NULL, &out, &error));
}

static void bad_questions(const boxpairs_shapes *shapes) {
    const boxpairs_pair pair = {0, 3}, unknown = {0, 77};
    double area;
    boxpairs_index *index = (boxpairs_index *)&error;
    boxpairs_overlaps *out = (boxpairs_overlaps *)&error;
    INVALID(boxpairs_shapes_index(NULL, &index));
    INVALID(boxpairs_shapes_index(shapes, NULL));
    NULL_REFUSED(boxpairs_shapes_areas(NULL, &pair, 1, NULL, &area, &error));
    NULL_REFUSED(boxpairs_shapes_areas(shapes, NULL, 1, NULL, &area, &error));
    NULL_REFUSED(boxpairs_shapes_areas(shapes, &pair, 1, NULL, NULL, &error));
    NAMED("77", boxpairs_shapes_areas(shapes, &unknown, 1, NULL, &area, &error));
    NULL_REFUSED(boxpairs_shapes_overlaps(NULL, &pair, 1, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_overlaps(shapes, NULL, 1, NULL, &out, &error));
    NULL_REFUSED(boxpairs_shapes_overlaps(shapes, &pair, 1, NULL, NULL, &error));
    NAMED("77", boxpairs_shapes_overlaps(shapes, &unknown, 1, NULL, &out, &error));
    CHECK(index == NULL && out == NULL);
    CHECK(!boxpairs_overlaps_wkb(NULL) && !boxpairs_overlaps_offsets(NULL) && !boxpairs_overlaps_areas(NULL));
    boxpairs_overlaps_free(NULL);

    OK(boxpairs_shapes_areas(shapes, NULL, 0, NULL, NULL, NULL));
    OK(boxpairs_shapes_overlaps(shapes, NULL, 0, NULL, &out, NULL));
    CHECK(boxpairs_overlaps_offsets(out)[0] == 0);
    boxpairs_overlaps_free(out);
}

/* Two squares of one degree at the equator, which share a strip a quarter of a degree wide. */
static boxpairs_shapes *strip(const boxpairs_options *options) {
    Layer layer = {0};
    add_polygon(&layer, 4, (double[]){0, 0, 1, 0, 1, 1, 0, 1});
    add_polygon(&layer, 4, (double[]){0.75, 0, 1.75, 0, 1.75, 1, 0.75, 1});
    boxpairs_shapes *shapes;
    OK(boxpairs_shapes_build(layer.wkb, layer.offsets, layer.count, false, NULL, options, &shapes, NULL));
    return shapes;
}

static bool strip_counts(const boxpairs_options *options) {
    boxpairs_shapes *shapes = strip(options);
    boxpairs_index *index;
    OK(boxpairs_shapes_index(shapes, &index));
    Pairs found = visit_all(index, NULL);
    free(found.items), boxpairs_free(index), boxpairs_shapes_free(shapes);
    return found.count == 1;
}

static void measures(void) {
    const boxpairs_pair pair = {0, 1};
    double area, width, share;
    boxpairs_shapes *shapes = strip(NULL);
    boxpairs_overlaps *overlaps;
    OK(boxpairs_shapes_measures(shapes, &pair, 1, NULL, &area, &width, &share, NULL));
    CHECK(area == 0.25 && width == 0.2 && share == 0.25 && !boxpairs_shapes_is_geographic(shapes));
    OK(boxpairs_shapes_overlaps(shapes, &pair, 1, NULL, &overlaps, NULL));
    CHECK(boxpairs_overlaps_widths(overlaps)[0] == 0.2 && boxpairs_overlaps_shares(overlaps)[0] == 0.25);
    CHECK(!boxpairs_overlaps_widths(NULL) && !boxpairs_overlaps_shares(NULL) && !boxpairs_shapes_is_geographic(NULL));
    NULL_REFUSED(boxpairs_shapes_measures(shapes, NULL, 1, NULL, &area, NULL, NULL, &error));
    boxpairs_overlaps_free(overlaps);
    boxpairs_shapes_free(shapes);

    boxpairs_options *options = boxpairs_options_new();
    INVALID(boxpairs_options_set_min_width(options, -1));
    INVALID(boxpairs_options_set_geographic(NULL, true));
    OK(boxpairs_options_set_min_width(options, 0.21));
    CHECK(!strip_counts(options));
    OK(boxpairs_options_set_geographic(options, true));
    CHECK(strip_counts(options));
    shapes = strip(options);
    OK(boxpairs_shapes_measures(shapes, &pair, 1, NULL, &area, NULL, NULL, NULL));
    CHECK(fabs(area / 3.077195e9 - 1) < 1e-4 && boxpairs_shapes_is_geographic(shapes));
    boxpairs_shapes_free(shapes);
    OK(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_OF_SMALLER, 0.2));
    CHECK(strip_counts(options));
    OK(boxpairs_options_set_min_overlap(options, BOXPAIRS_OVERLAP_IOU, 0.2));
    CHECK(!strip_counts(options));
    boxpairs_options_free(options);
}

static void saved_shapes_are_the_same(const boxpairs_shapes *shapes) {
    const char *path = "shapes.bpx";
    size_t size = boxpairs_shapes_saved_bytes(shapes);
    uint8_t *bytes = allocate(size, 1);
    boxpairs_shapes *opened[3], *refused;
    NAMED("holds", boxpairs_shapes_save_to_memory(shapes, bytes, size - 1, &error));
    OK(boxpairs_shapes_save_to_memory(shapes, bytes, size, NULL));
    OK(boxpairs_shapes_open_from_memory(bytes, size, &opened[0], NULL));
    EXPECT(BOXPAIRS_ERROR_BAD_FILE, boxpairs_shapes_open_from_memory(bytes, size - 1, &refused, NULL));
    NULL_REFUSED(boxpairs_shapes_save(NULL, path, &error));
    OK(boxpairs_shapes_save(shapes, path, NULL));
    OK(boxpairs_shapes_open(path, &opened[1], NULL));
    OK(boxpairs_shapes_open_trusted(path, &opened[2], NULL));
    for (size_t i = 0; i < LENGTH(opened); i++) {
        flaws_are_listed(opened[i]);
        CHECK(boxpairs_shapes_memory_beyond(opened[i], shapes) > 0);
        boxpairs_shapes_free(opened[i]);
    }
    CHECK(boxpairs_shapes_memory_bytes(shapes) > 0 && boxpairs_shapes_memory_beyond(shapes, shapes) == 0);
    CHECK(!boxpairs_shapes_memory_bytes(NULL) && !boxpairs_shapes_saved_bytes(NULL));

    /* The file opens as an index too. That one has no shapes to save. */
    boxpairs_index *index;
    OK(boxpairs_open_from_memory(bytes, size, &index, NULL));
    OK(boxpairs_save(index, path, NULL));
    EXPECT(BOXPAIRS_ERROR_BAD_FILE, boxpairs_shapes_open(path, &refused, &error));
    CONTAINS(error.message, "without shapes");
    boxpairs_free(index), free(bytes);
    CHECK(remove(path) == 0);
}

static boxpairs_shapes *second_handle_alone(boxpairs_shapes *shapes) {
    boxpairs_shapes *second;
    INVALID(boxpairs_shapes_clone(NULL, &second));
    OK(boxpairs_shapes_clone(shapes, &second));
    boxpairs_shapes_free(shapes);
    return second;
}

int main(void) {
    CHECK(boxpairs_has_shapes());
    /* Diamonds that overlap at all share at least half a unit. */
    pairs_equal_brute_force(false, NULL, 0.5);
    pairs_equal_brute_force(true, NULL, 0);
    pairs_equal_brute_force(false, (double[]){2.25}, 2.25);
    measures();

    const Layer layer = flawed_layer();
    bad_builds(&layer);
    boxpairs_options *options = boxpairs_options_new();
    boxpairs_shapes *shapes;
    OK(boxpairs_options_set_skip_invalid(options, true));
    OK(boxpairs_shapes_build(layer.wkb, layer.offsets, layer.count, false, NULL, options, &shapes, NULL));
    boxpairs_options_free(options);
    shapes = second_handle_alone(shapes);
    bad_updates(shapes, &layer);
    bad_questions(shapes);
    flaws_are_listed(shapes);
    saved_shapes_are_the_same(shapes);
    boxpairs_shapes_free(shapes);
    return 0;
}
