/* Finds the parcels that truly overlap and follows an edit, with the library loaded at run time as a GIS plug-in would
 * load it. Link with -ldl, not -lboxpairs.
 *
 *     plugin [PATH/TO/libboxpairs.so]
 */
#include <boxpairs.h>
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define FUNCTIONS(X)                                                                                                   \
    X(query) X(free) X(status_message) X(shapes_build) X(shapes_update) X(shapes_index) X(shapes_overlaps)             \
    X(shapes_free) X(overlaps_wkb) X(overlaps_offsets) X(overlaps_areas) X(overlaps_free)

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

int main(int argc, char **argv) {
    void *library = dlopen(argc > 1 ? argv[1] : "libboxpairs.so", RTLD_NOW | RTLD_LOCAL);
    if (!(library FUNCTIONS(FIND))) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }

    /* The first two parcels share a side. The third reaches into the second, and is then moved into the first. */
    Layer parcels = {0}, edit = {0};
    add_triangle(&parcels, 0, 0, 4, 0, 0, 4);
    add_triangle(&parcels, 4, 0, 4, 4, 0, 4);
    add_triangle(&parcels, 3, 3, 6, 3, 3, 6);
    add_triangle(&edit, 1, 1, -2, 1, 1, -2);
    const uint32_t moved = 2;

    boxpairs_shapes *before = NULL, *after = NULL;
    boxpairs_error error;
    boxpairs_status status =
        api.shapes_build(parcels.wkb, parcels.offsets, parcels.count, false, NULL, NULL, &before, &error);
    if (status == BOXPAIRS_OK)
        status = api.shapes_update(before, BOXPAIRS_SET_A, &moved, edit.wkb, edit.offsets, edit.count, NULL, 0, NULL,
                                   &after, &error);
    if (status == BOXPAIRS_OK) status = print_overlaps("before", before);
    if (status == BOXPAIRS_OK) status = print_overlaps("after", after);
    if (status != BOXPAIRS_OK) fprintf(stderr, "%s\n", error.message[0] ? error.message : api.status_message(status));

    api.shapes_free(after);
    api.shapes_free(before);
    dlclose(library);
    return status != BOXPAIRS_OK;
}
