package boxpairs

/*
#include <boxpairs.h>

// A program that uses only boxes must link to a library that was built without shapes too.
#ifdef __ELF__
#pragma weak boxpairs_shapes_build
#pragma weak boxpairs_shapes_build_between
#pragma weak boxpairs_shapes_update
#pragma weak boxpairs_shapes_free
#pragma weak boxpairs_shapes_index
#pragma weak boxpairs_shapes_areas
#pragma weak boxpairs_shapes_overlaps
#pragma weak boxpairs_shapes_empty_count
#pragma weak boxpairs_shapes_invalid
#pragma weak boxpairs_shapes_reason
#pragma weak boxpairs_overlaps_wkb
#pragma weak boxpairs_overlaps_offsets
#pragma weak boxpairs_overlaps_areas
#pragma weak boxpairs_overlaps_free
static bool bridge_has_shapes(void) { return boxpairs_shapes_build != NULL; }
#else
static bool bridge_has_shapes(void) { return true; }
#endif
*/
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
	// window. What it saves, or compacts into, has the pairs and not the shapes.
	*Index
	shapes *handle
	empty  [2]int
}

// ShapeEdit is an [Edit] with WKB in place of boxes.
type ShapeEdit struct {
	Set     Set
	IDs     []uint32
	Shapes  [][]byte
	Groups  []uint32
	Removed []uint32
}

// Overlap is what the two shapes of a pair share.
type Overlap struct {
	WKB  []byte
	Area float64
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
// Of the options, Threads, Progress, MemoryLimit, SkipInvalid and the groups apply. The other rules are an error.
func BuildShapes(ctx context.Context, shapes [][]byte, rule ShapeRule, options *Options) (*ShapeIndex, error) {
	wkb, offsets, count := pack(shapes)
	return buildShapes(ctx, options.orDefault(), func(c *call, out **C.boxpairs_shapes) C.boxpairs_status {
		return C.boxpairs_shapes_build(wkb, offsets, count, C.bool(rule.Touching), rule.minArea(), c.options, out,
			c.particulars)
	})
}

// BuildShapesBetween is [BuildShapes] for the pairs with one shape from each set.
func BuildShapesBetween(ctx context.Context, a, b [][]byte, rule ShapeRule, options *Options) (*ShapeIndex, error) {
	aWKB, aOffsets, aCount := pack(a)
	bWKB, bOffsets, bCount := pack(b)
	return buildShapes(ctx, options.orDefault(), func(c *call, out **C.boxpairs_shapes) C.boxpairs_status {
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
	if !C.bridge_has_shapes() {
		return nil, failf(ErrInvalidArgument, "no shape calls were linked: use a library that make install has built")
	}
	made, err := obtain(ctx, options, 2, freeShapes, body)
	if err != nil {
		return nil, err
	}
	var index *C.boxpairs_index
	if err := check(C.boxpairs_shapes_index(made, &index), nil); err != nil {
		freeShapes(made)
		return nil, err
	}
	x := &ShapeIndex{Index: newIndex(index)}
	for set := range x.sets {
		x.empty[set] = int(C.boxpairs_shapes_empty_count(made, C.uint32_t(set)))
	}
	x.shapes = newHandle(unsafe.Pointer(made), func(shapes unsafe.Pointer) { freeShapes((*C.boxpairs_shapes)(shapes)) })
	return x, nil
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
