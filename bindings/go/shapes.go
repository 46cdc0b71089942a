package boxpairs

// #include "shapes.h"
import "C"

import (
	"context"
	"slices"
	"unsafe"
)

// ShapeRule says when two shapes pair. By the zero value their interiors must meet, and an overlap of polygons that is
// no wider than rounding could make it does not count.
type ShapeRule struct {
	// Touching pairs the shapes that meet at all.
	Touching bool
	// Exact counts an overlap however thin it is.
	Exact bool
	// MinArea, if above zero, is the least area of an overlap. Lines, points and shapes that only touch have none.
	MinArea float64
	// MinWidth, if above zero, is the minimum width of an overlap: twice the area of its widest piece over that
	// piece's perimeter.
	MinWidth float64
	// Geographic says that x and y are longitude and latitude. Areas are then in square metres, and widths in metres.
	Geographic bool
	// Gaps has the index also keep the gaps between its polygons, which mending needs too.
	Gaps bool
}

// apply sets the parts of the rule that C takes as options. A refusal is recorded as the call's own.
func (r ShapeRule) apply(c *call) C.boxpairs_status {
	C.boxpairs_options_set_geographic(c.options, C.bool(r.Geographic))
	C.boxpairs_options_set_gaps(c.options, C.bool(r.Gaps))
	if r.MinWidth == 0 {
		return C.BOXPAIRS_OK
	}
	return c.explainSetter(C.boxpairs_options_set_min_width(c.options, C.double(r.MinWidth)))
}

func (r ShapeRule) minArea() *C.double {
	if r.MinArea == 0 && !r.Exact {
		return nil
	}
	return (*C.double)(&r.MinArea)
}

// ShapeIndex holds shapes in the plane, with an index of the pairs that truly overlap. It is immutable, as [Index] is.
type ShapeIndex struct {
	// The boxes of the Index are the shapes' envelopes. A pair is in a window when the box around its overlap meets the
	// window. What it compacts into has the pairs and not the shapes.
	*Index
	shapes     *handle
	empty      [2]int
	geographic bool
	hasGaps    bool
}

// ShapeEdit is an [Edit] with WKB in place of boxes.
type ShapeEdit struct {
	Set     Set
	IDs     []uint32
	Shapes  [][]byte
	Groups  []uint32
	Removed []uint32
}

// InvalidShape is a shape that was repaired, or was skipped as unreadable.
type InvalidShape struct {
	ID     uint32
	Reason string
}

// pack lays values end to end, since C may not be given Go memory that holds pointers.
func pack(shapes [][]byte) (wkb *C.uint8_t, offsets *C.size_t, count C.size_t) {
	ends := make([]C.size_t, len(shapes)+1)
	for i, shape := range shapes {
		ends[i+1] = ends[i] + C.size_t(len(shape))
	}
	return start[C.uint8_t](slices.Concat(shapes...)), &ends[0], C.size_t(len(shapes))
}

// BuildShapes indexes the pairs within one set of shapes. Each is WKB, or no bytes for a null shape. Null and empty
// shapes pair with nothing, and an invalid one is repaired. WKB that cannot be read is [ErrInvalidBox].
//
// Of the options, Threads, Progress, MemoryLimit, SkipInvalid, the groups and MinOverlap, by area, apply. The other
// rules are an error.
func BuildShapes(ctx context.Context, shapes [][]byte, rule ShapeRule, options *Options) (*ShapeIndex, error) {
	wkb, offsets, count := pack(shapes)
	return buildShapes(ctx, options.orDefault(), func(c *call, out **C.boxpairs_shapes) C.boxpairs_status {
		if status := rule.apply(c); status < 0 {
			return status
		}
		return C.boxpairs_shapes_build(wkb, offsets, count, C.bool(rule.Touching), rule.minArea(), c.options, out,
			c.particulars)
	})
}

// BuildShapesBetween is [BuildShapes] for the pairs with one shape from each set.
func BuildShapesBetween(ctx context.Context, a, b [][]byte, rule ShapeRule, options *Options) (*ShapeIndex, error) {
	aWKB, aOffsets, aCount := pack(a)
	bWKB, bOffsets, bCount := pack(b)
	return buildShapes(ctx, options.orDefault(), func(c *call, out **C.boxpairs_shapes) C.boxpairs_status {
		if status := rule.apply(c); status < 0 {
			return status
		}
		return C.boxpairs_shapes_build_between(aWKB, aOffsets, aCount, bWKB, bOffsets, bCount, C.bool(rule.Touching),
			rule.minArea(), c.options, out, c.particulars)
	})
}

// Update is [Index.Update] for shapes. Only the pairs of the edit's IDs are compared again.
func (x *ShapeIndex) Update(ctx context.Context, edit ShapeEdit, options *Options) (*ShapeIndex, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	if err := checkIDs(edit.IDs, len(edit.Shapes), "shapes"); err != nil {
		return nil, err
	}
	wkb, offsets, count := pack(edit.Shapes)
	settings := options.forEdit(edit.Set, edit.Groups)
	return buildShapes(ctx, settings, func(c *call, out **C.boxpairs_shapes) C.boxpairs_status {
		return C.boxpairs_shapes_update(shapes, C.uint32_t(edit.Set), start[C.uint32_t](edit.IDs), wkb, offsets, count,
			start[C.uint32_t](edit.Removed), C.size_t(len(edit.Removed)), c.options, out, c.particulars)
	})
}

func freeShapes(shapes *C.boxpairs_shapes) { C.boxpairs_shapes_free(shapes) }

// buildShapes makes the C call in body, which gives shapes.
func buildShapes(
	ctx context.Context, options Options, body func(*call, **C.boxpairs_shapes) C.boxpairs_status,
) (*ShapeIndex, error) {
	if err := checkShapesLinked(); err != nil {
		return nil, err
	}
	made, err := obtain(ctx, options, 2, freeShapes, body)
	if err != nil {
		return nil, err
	}
	return newShapeIndex(made)
}

func checkShapesLinked() error {
	if !C.bridge_has_shapes() {
		return failf(ErrInvalidArgument, "no shape calls were linked: use a library that make install has built")
	}
	return nil
}

// newShapeIndex takes over a C handle, and frees it if it fails.
func newShapeIndex(made *C.boxpairs_shapes) (*ShapeIndex, error) {
	var index *C.boxpairs_index
	if err := check(C.boxpairs_shapes_index(made, &index), nil); err != nil {
		freeShapes(made)
		return nil, err
	}
	x := &ShapeIndex{
		Index:      newIndex(index),
		geographic: bool(C.boxpairs_shapes_is_geographic(made)),
		hasGaps:    bool(C.boxpairs_shapes_has_gaps(made)),
	}
	for set := range x.sets {
		x.empty[set] = int(C.boxpairs_shapes_empty_count(made, C.uint32_t(set)))
	}
	x.shapes = shapesHandle(made)
	return x, nil
}

func shapesHandle(made *C.boxpairs_shapes) *handle {
	return newHandle(unsafe.Pointer(made), func(shapes unsafe.Pointer) { freeShapes((*C.boxpairs_shapes)(shapes)) })
}

// Clone is [Index.Clone] for the shapes and their index together.
func (x *ShapeIndex) Clone() (*ShapeIndex, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	second := *x
	if second.Index, err = x.Index.Clone(); err != nil {
		return nil, err
	}
	var made *C.boxpairs_shapes
	if err := check(C.boxpairs_shapes_clone(shapes, &made), nil); err != nil {
		second.Index.Close()
		return nil, err
	}
	second.shapes = shapesHandle(made)
	return &second, nil
}

// Close frees the shapes and their index, as [Index.Close] does.
func (x *ShapeIndex) Close() error {
	if x == nil {
		return nil
	}
	x.shapes.close()
	return x.Index.Close()
}

func (x *ShapeIndex) acquireShapes() (*C.boxpairs_shapes, error) {
	if x == nil || x.shapes.acquire() != nil {
		return nil, ErrClosed
	}
	return (*C.boxpairs_shapes)(x.shapes.object), nil
}

// Geographic says whether the shapes were built with [ShapeRule.Geographic].
func (x *ShapeIndex) Geographic() bool { return x.geographic }

// EmptyCount returns how many of a set's shapes are null or empty.
func (x *ShapeIndex) EmptyCount(set Set) int { return ofSet(x.empty, set) }

// Invalid returns the shapes of a set that were repaired or could not be read, in the order of their ids.
func (x *ShapeIndex) Invalid(set Set) ([]InvalidShape, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	if err := x.checkSet(set); err != nil {
		return nil, err
	}
	ids, err := listIDs(64, func(ids *C.uint32_t, room C.size_t, total *C.size_t) C.boxpairs_status {
		return C.boxpairs_shapes_invalid(shapes, C.uint32_t(set), ids, room, total)
	})
	var invalid []InvalidShape
	for _, id := range ids {
		reason := C.GoString(C.boxpairs_shapes_reason(shapes, C.uint32_t(set), C.uint32_t(id)))
		invalid = append(invalid, InvalidShape{id, reason})
	}
	return invalid, err
}

// FlawPlace returns the x and y of a point where an invalid shape has its flaw. It returns nil if the shape is valid, or
// if the flaw has no place.
func (x *ShapeIndex) FlawPlace(set Set, id uint32) ([]float64, error) {
	shapes, err := x.acquireShapes()
	if err != nil {
		return nil, err
	}
	defer x.shapes.release()
	place := make([]float64, 2)
	if !C.boxpairs_shapes_flaw_place(shapes, C.uint32_t(set), C.uint32_t(id), start[C.double](place)) {
		return nil, x.checkSet(set)
	}
	return place, nil
}
