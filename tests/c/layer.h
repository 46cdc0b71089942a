/* Shapes as the library takes them: little-endian WKB values end to end, with their offsets. */
#ifndef LAYER_H
#define LAYER_H

#include "support.h"

enum { MOST_SHAPES = 400 };

typedef struct {
    size_t count, offsets[MOST_SHAPES + 1];
    uint8_t wkb[MOST_SHAPES * 100];
} Layer;

/* Appends bytes to the last shape. */
static inline void put(Layer *layer, const void *bytes, size_t size) {
    CHECK(layer->offsets[layer->count] + size <= sizeof layer->wkb);
    memcpy(layer->wkb + layer->offsets[layer->count], bytes, size);
    layer->offsets[layer->count] += size;
}

static inline void add_null(Layer *layer) {
    CHECK(layer->count < MOST_SHAPES);
    layer->offsets[layer->count + 1] = layer->offsets[layer->count];
    layer->count++;
}

static inline void put_polygon(Layer *layer, uint32_t corners, const double *xy) {
    put(layer, "\1", 1);
    put(layer, (uint32_t[]){3, 1, corners + 1}, 12);
    put(layer, xy, 2 * corners * sizeof *xy);
    put(layer, xy, 2 * sizeof *xy);
}

static inline void add_polygon(Layer *layer, uint32_t corners, const double *xy) {
    add_null(layer);
    put_polygon(layer, corners, xy);
}

static inline void add_rectangle(Layer *layer, double west, double south, double east, double north) {
    add_polygon(layer, 4, (double[]){west, south, east, south, east, north, west, north});
}

#endif
