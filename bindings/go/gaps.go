package boxpairs

// #include "shapes.h"
import "C"

import (
	"context"
	"unsafe"
)

// Gap is a bounded, connected piece of the plane that no polygon covers.
type Gap struct {
	// ID names the gap in [Faults]. An update keeps the ID of an unchanged gap.
	ID   uint32
	WKB  []byte
	Area float64
	// Width is twice the area over the perimeter.
	Width float64
	// Bounds are xmin, ymin, xmax and ymax.
	Bounds [4]float64
	// Shapes are the ids of the shapes that have an edge along the gap.
	Shapes []uint32
}

// GapChanges are the gaps that one version has and another has not. A gap whose shape changed is in
// both lists.
type GapChanges struct {
	Begun, Ended []Gap
}

// HasGaps says whether the shapes were built with [ShapeRule.Gaps]. The other calls for gaps, and
// [ShapeIndex.Mend], need that.
func (x *ShapeIndex) HasGaps() bool { return x.hasGaps }

// GapCount returns the number of gaps whose bounding box meets the window.
func (x *ShapeIndex) GapCount(window []float64) (uint64, error) {
	shapes, err := x.acquireShapesIn(window)
	if err != nil {
		return 0, err
	}
	defer x.shapes.release()
	var total C.uint64_t
	var particulars C.boxpairs_error
	status := C.boxpairs_shapes_gap_count(shapes, start[C.double](window), &total, &particulars)
	return uint64(total), check(status, &particulars)
}

// Gaps returns the gaps whose bounding box meets the window.
func (x *ShapeIndex) Gaps(ctx context.Context, window []float64, options *Options) ([]Gap, error) {
	shapes, err := x.acquireShapesIn(window)
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	var list *C.boxpairs_gaps
	defer func() { C.boxpairs_gaps_free(list) }()
	err = run(ctx, options.orDefault(), 2, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_shapes_gaps(shapes, start[C.double](window), c.options, &list, c.particulars)
	})
	if err != nil {
		return nil, err
	}
	return copyGaps(list), nil
}

// GapChanges is [Index.Changes] for gaps.
func (x *ShapeIndex) GapChanges(
	ctx context.Context, after *ShapeIndex, window []float64, options *Options,
) (GapChanges, error) {
	from, err := x.acquireShapesIn(window)
	if err != nil {
		return GapChanges{}, err
	}
	defer x.shapes.release()
	to, err := after.acquireShapes()
	if err != nil {
		return GapChanges{}, err
	}
	defer after.shapes.release()
	var begun, ended *C.boxpairs_gaps
	defer func() {
		C.boxpairs_gaps_free(begun)
		C.boxpairs_gaps_free(ended)
	}()
	err = run(ctx, options.orDefault(), 2, nil, func(c *call) C.boxpairs_status {
		return C.boxpairs_shapes_gap_changes(from, to, start[C.double](window), c.options, &begun, &ended, c.particulars)
	})
	if err != nil {
		return GapChanges{}, err
	}
	return GapChanges{copyGaps(begun), copyGaps(ended)}, nil
}

// acquireShapesIn is acquireShapes for a call with a window, whose length it checks.
func (x *ShapeIndex) acquireShapesIn(window []float64) (*C.boxpairs_shapes, error) {
	if err := checkWindow(window, 2); err != nil {
		return nil, err
	}
	return x.acquireShapes()
}

func copyGaps(list *C.boxpairs_gaps) []Gap {
	var gaps []Gap
	for _, gap := range unsafe.Slice(C.boxpairs_gaps_items(list), C.boxpairs_gaps_count(list)) {
		gaps = append(gaps, Gap{
			ID:     uint32(gap.id),
			WKB:    copyFromC[byte](gap.wkb, gap.wkb_size),
			Area:   float64(gap.area),
			Width:  float64(gap.width),
			Bounds: boundsOf(gap.bounds),
			Shapes: copyFromC[uint32](gap.shapes, gap.shape_count),
		})
	}
	return gaps
}

func boundsOf(sides [4]C.double) [4]float64 {
	return [4]float64{float64(sides[0]), float64(sides[1]), float64(sides[2]), float64(sides[3])}
}
