package boxpairs

// What the two shapes of a pair share.

// #include "shapes.h"
import "C"

import (
	"context"
	"slices"
	"unsafe"
)

// Overlap is what the two shapes of a pair share.
type Overlap struct {
	WKB  []byte
	Area float64
}

// Measures are the size of an overlap.
type Measures struct {
	Area float64
	// Width is twice the area of the overlap's widest piece over that piece's perimeter.
	Width float64
	// Share is Area over the area of the smaller shape.
	Share float64
}

// Areas returns the area that each pair's shapes share. It builds no polygons, and is far quicker than
// [ShapeIndex.Overlaps]. Any two ids may be given. Of the options, Threads and Progress apply.
func (x *ShapeIndex) Areas(ctx context.Context, pairs []Pair, options *Options) ([]float64, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	areas := make([]float64, len(pairs))
	err = run(ctx, options.orDefault(), 2, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_shapes_areas(shapes, start[C.boxpairs_pair](pairs), C.size_t(len(pairs)), c.options,
			start[C.double](areas), c.particulars)
	})
	if err != nil {
		return nil, err
	}
	return areas, nil
}

// Overlaps is [ShapeIndex.Areas] that also builds what each pair's shapes share: all of it if touching counts, and else
// its highest dimension.
func (x *ShapeIndex) Overlaps(ctx context.Context, pairs []Pair, options *Options) ([]Overlap, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	free := func(made *C.boxpairs_overlaps) { C.boxpairs_overlaps_free(made) }
	made, err := obtain(ctx, options.orDefault(), 2, free, func(c *call, out **C.boxpairs_overlaps) C.boxpairs_status {
		return C.boxpairs_shapes_overlaps(shapes, start[C.boxpairs_pair](pairs), C.size_t(len(pairs)), c.options, out,
			c.particulars)
	})
	if err != nil {
		return nil, err
	}
	defer free(made)
	offsets := unsafe.Slice(C.boxpairs_overlaps_offsets(made), len(pairs)+1)
	wkb := slices.Clone(unsafe.Slice((*byte)(C.boxpairs_overlaps_wkb(made)), offsets[len(pairs)]))
	overlaps := make([]Overlap, len(pairs))
	for i, area := range unsafe.Slice(C.boxpairs_overlaps_areas(made), len(pairs)) {
		overlaps[i] = Overlap{slices.Clip(wkb[offsets[i]:offsets[i+1]]), float64(area)}
	}
	return overlaps, nil
}

// Measures is [ShapeIndex.Areas] that also gives each overlap's width and share.
func (x *ShapeIndex) Measures(ctx context.Context, pairs []Pair, options *Options) ([]Measures, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	areas := make([]float64, len(pairs))
	widths := make([]float64, len(pairs))
	shares := make([]float64, len(pairs))
	err = run(ctx, options.orDefault(), 2, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_shapes_measures(shapes, start[C.boxpairs_pair](pairs), C.size_t(len(pairs)), c.options,
			start[C.double](areas), start[C.double](widths), start[C.double](shares), c.particulars)
	})
	if err != nil {
		return nil, err
	}
	measures := make([]Measures, len(pairs))
	for i := range measures {
		measures[i] = Measures{areas[i], widths[i], shares[i]}
	}
	return measures, nil
}
