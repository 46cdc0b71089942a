/* Finds the overlaps and gaps among parcels, follows an edit and mends them, with the library loaded at run time as a
 * GIS plug-in would load it. Link with -ldl, not -lboxpairs.
 *
 *     plugin [PATH/TO/libboxpairs.so]
 */
#include <boxpairs.h>
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define FUNCTIONS(X)                                                                                                   \
    X(query) X(free) X(status_message) X(options_new) X(options_set_gaps) X(options_free)                              \
    X(shapes_build) X(shapes_update) X(shapes_index) X(shapes_overlaps) X(shapes_gaps) X(shapes_mend) X(shapes_free)   \
    X(overlaps_wkb) X(overlaps_offsets) X(overlaps_areas) X(overlaps_free) X(gaps_count) X(gaps_items) X(gaps_free)    \
    X(mended_count) X(mended_ids) X(mended_wkb) X(mended_offsets) X(mended_free)

/* Each pointer takes its type from the header. */
#define DECLARE(name) __typeof__(boxpairs_##name) *name;
static struct {
    FUNCTIONS(DECLARE)
} api;

/* ISO C has no cast from void * to a function pointer, so the address is copied. */
static bool find(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

#define FIND(name) &&find(library, "boxpairs_" #name, &api.name)

/* The host may already have loaded an older or a smaller build. Releases before 0.3.0 have neither of these. */
static bool suits(void *library) {
    uint32_t (*version_number)(void);
    bool (*has_shapes)(void);
    return find(library, "boxpairs_version_number", &version_number) && version_number() >= BOXPAIRS_VERSION_NUMBER &&
           find(library, "boxpairs_has_shapes", &has_shapes) && has_shapes();
}

/* Values of WKB, end to end. A plug-in gets them from its host. */
typedef struct {
    uint8_t wkb[512];
    size_t offsets[4], count;
} Layer;

static void add_triangle(Layer *layer, double x0, double y0, double x1, double y1, double x2, double y2) {
    /* Little-endian, a polygon, one ring, four points. */
    const uint8_t header[] = {1, 3, 0, 0, 0, 1, 0, 0, 0, 4, 0, 0, 0};
    const double ring[] = {x0, y0, x1, y1, x2, y2, x0, y0};
    size_t at = layer->offsets[layer->count++];
    memcpy(layer->wkb + at, header, sizeof header);
    memcpy(layer->wkb + at + sizeof header, ring, sizeof ring);
    layer->offsets[layer->count] = at + sizeof header + sizeof ring;
}

static boxpairs_status print_overlaps(const char *title, const boxpairs_shapes *shapes) {
    boxpairs_index *index = NULL;
    boxpairs_overlaps *overlaps = NULL;
    boxpairs_pair pairs[3]; /* Three shapes make no more. cursor.c shows how to take any number. */
    size_t count = 0;
    boxpairs_status status = api.shapes_index(shapes, &index);
    if (status == BOXPAIRS_OK) status = api.query(index, NULL, pairs, 3, &count);
    if (status == BOXPAIRS_OK) status = api.shapes_overlaps(shapes, pairs, count, NULL, &overlaps, NULL);
    for (size_t at = 0; status == BOXPAIRS_OK && at < count; at++) {
        const size_t *offsets = api.overlaps_offsets(overlaps);
        const uint8_t *wkb = api.overlaps_wkb(overlaps) + offsets[at];
        printf("%s: %" PRIu32 " and %" PRIu32 " share an area of %g, in %zu bytes of WKB type %d\n", title,
               pairs[at].first, pairs[at].second, api.overlaps_areas(overlaps)[at], offsets[at + 1] - offsets[at], wkb[1]);
    }
    api.overlaps_free(overlaps);
    api.free(index);
    return status;
}

static boxpairs_status print_faults(const char *title, const boxpairs_shapes *shapes, boxpairs_error *error) {
    boxpairs_gaps *gaps;
    boxpairs_status status = api.shapes_gaps(shapes, NULL, NULL, &gaps, error);
    if (status != BOXPAIRS_OK) return status;
    printf("%s: gaps: %zu\n", title, api.gaps_count(gaps));
    for (size_t at = 0; at < api.gaps_count(gaps); at++) {
        const boxpairs_gap *gap = &api.gaps_items(gaps)[at];
        printf("%s: %zu parcels border a gap with an area of %g\n", title, gap->shape_count, gap->area);
    }
    api.gaps_free(gaps);
    return print_overlaps(title, shapes);
}

/* A mend only says which shapes must change. An update then takes its arrays as they are. */
static boxpairs_status mend(const boxpairs_shapes *shapes, boxpairs_shapes **out, boxpairs_error *error) {
    const double widest_gap = 1;
    boxpairs_mended *mended;
    boxpairs_status status = api.shapes_mend(shapes, widest_gap, NULL, NULL, 0, NULL, &mended, error);
    if (status != BOXPAIRS_OK) return status;
    status = api.shapes_update(shapes, BOXPAIRS_SET_A, api.mended_ids(mended), api.mended_wkb(mended),
                               api.mended_offsets(mended), api.mended_count(mended), NULL, 0, NULL, out, error);
    api.mended_free(mended);
    return status;
}

int main(int argc, char **argv) {
    void *library = dlopen(argc > 1 ? argv[1] : "libboxpairs.so", RTLD_NOW | RTLD_LOCAL);
    if (library && !suits(library)) {
        fprintf(stderr, "this plug-in needs boxpairs %d.%d or later, built with shapes\n", BOXPAIRS_VERSION_MAJOR,
                BOXPAIRS_VERSION_MINOR);
        return 1;
    }
    if (!(library FUNCTIONS(FIND))) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }

    /* The first two parcels fill a triangle, but for a notch in its west side. The third reaches into that notch, and
     * overlaps both. It is then redrawn to stay out of the notch, which becomes a gap. */
    Layer parcels = {0}, edit = {0};
    add_triangle(&parcels, 1, 0, 5, 0, 0, 4);
    add_triangle(&parcels, 1, 0, 0, -4, 5, 0);
    add_triangle(&parcels, 2, 0, -2, 4, -2, -4);
    add_triangle(&edit, 0, -4, 0, 4, -4, 0);
    const uint32_t moved = 2;

    boxpairs_options *options = api.options_new();
    boxpairs_shapes *before = NULL, *after = NULL, *mended = NULL;
    boxpairs_error error = {0};
    boxpairs_status status = api.options_set_gaps(options, true);
    if (status == BOXPAIRS_OK)
        status = api.shapes_build(parcels.wkb, parcels.offsets, parcels.count, false, NULL, options, &before, &error);
    if (status == BOXPAIRS_OK)
        status = api.shapes_update(before, BOXPAIRS_SET_A, &moved, edit.wkb, edit.offsets, edit.count, NULL, 0, NULL,
                                   &after, &error);
    if (status == BOXPAIRS_OK) status = mend(after, &mended, &error);
    if (status == BOXPAIRS_OK) status = print_faults("before", before, &error);
    if (status == BOXPAIRS_OK) status = print_faults("after", after, &error);
    if (status == BOXPAIRS_OK) status = print_faults("mended", mended, &error);
    if (status != BOXPAIRS_OK) fprintf(stderr, "%s\n", error.message[0] ? error.message : api.status_message(status));

    api.shapes_free(mended);
    api.shapes_free(after);
    api.shapes_free(before);
    api.options_free(options);
    dlclose(library);
    return status != BOXPAIRS_OK;
}
