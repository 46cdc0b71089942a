package boxpairs

// #include "shapes.h"
import "C"

import (
	"context"
	"slices"
	"unsafe"
)

// Mend says what to mend. By default that is every overlap, every invalid polygon, and every gap up
// to GapWidth.
type Mend struct {
	GapWidth float64
	// Window, unless nil, limits the mend to the faults in it.
	Window []float64
	// Chosen, unless nil, limits the mend to those faults. It cannot be combined with a Window.
	Chosen *Faults
	// Priorities, unless empty, has one number for each id. Disputed or empty ground goes to the
	// neighbour with the highest, and among equals to the one with the longest border on it.
	Priorities []float64
}

// Faults are the chosen faults of a [Mend].
type Faults struct {
	Overlaps []Pair
	// Gaps are the IDs of gaps, and Invalid those of invalid shapes.
	Gaps, Invalid []uint32
	// GiveTo, unless nil, is the id of a shape that outranks all others.
	GiveTo *uint32
}

// FaultKind says what is wrong with a place.
type FaultKind uint32

const (
	FaultOverlap FaultKind = C.BOXPAIRS_FAULT_OVERLAP
	FaultGap     FaultKind = C.BOXPAIRS_FAULT_GAP
	FaultInvalid FaultKind = C.BOXPAIRS_FAULT_INVALID
)

func (k FaultKind) String() string { return nameOf(k, "overlap", "gap", "invalid") }

// Unmended is a fault that a mend left as it was.
type Unmended struct {
	Kind   FaultKind
	Shapes []uint32
	// Bounds are xmin, ymin, xmax and ymax.
	Bounds [4]float64
	Reason string
}

// Mended is the result of a mend.
type Mended struct {
	// Edit has the IDs and the new WKB of the shapes that must change. Pass it to [ShapeIndex.Update].
	Edit ShapeEdit
	// Gained and Lost are the areas that each of those shapes gains and loses.
	Gained, Lost []float64
	Left         []Unmended
}

// Mend works out the shapes that must change for the faults to go. It does not change the index,
// which must have been built with [ShapeRule.Gaps].
func (x *ShapeIndex) Mend(ctx context.Context, mend Mend, options *Options) (Mended, error) {
	if mend.Chosen != nil && mend.Window != nil {
		return Mended{}, failf(ErrInvalidArgument, "a mend takes a Window or Chosen faults, but not both")
	}
	shapes, err := x.acquireShapesIn(mend.Window)
	if err != nil {
		return Mended{}, err
	}
	defer x.shapes.release()
	var made *C.boxpairs_mended
	defer func() { C.boxpairs_mended_free(made) }()
	err = run(ctx, options.orDefault(), 2, nil, func(c *call) C.boxpairs_status { return mend.call(c, shapes, &made) })
	if err != nil {
		return Mended{}, err
	}
	return copyMended(made), nil
}

// call makes whichever of the two C calls fits.
func (m Mend) call(c *call, shapes *C.boxpairs_shapes, out **C.boxpairs_mended) C.boxpairs_status {
	priorities := start[C.double](m.Priorities)
	count := C.size_t(len(m.Priorities))
	if m.Chosen == nil {
		return C.boxpairs_shapes_mend(shapes, C.double(m.GapWidth), start[C.double](m.Window), priorities, count,
			c.options, out, c.particulars)
	}
	// A copy, since the caller's number may lie in a struct with pointers, which cgo would refuse.
	var giveTo *C.uint32_t
	if m.Chosen.GiveTo != nil {
		id := C.uint32_t(*m.Chosen.GiveTo)
		giveTo = &id
	}
	return C.bridge_mend_chosen(shapes, C.double(m.GapWidth),
		start[C.boxpairs_pair](m.Chosen.Overlaps), C.size_t(len(m.Chosen.Overlaps)),
		start[C.uint32_t](m.Chosen.Gaps), C.size_t(len(m.Chosen.Gaps)),
		start[C.uint32_t](m.Chosen.Invalid), C.size_t(len(m.Chosen.Invalid)),
		giveTo, priorities, count, c.options, out, c.particulars)
}

func copyMended(from *C.boxpairs_mended) Mended {
	count := C.boxpairs_mended_count(from)
	mended := Mended{
		Edit:   ShapeEdit{IDs: copyFromC[uint32](C.boxpairs_mended_ids(from), count)},
		Gained: copyFromC[float64](C.boxpairs_mended_gained(from), count),
		Lost:   copyFromC[float64](C.boxpairs_mended_lost(from), count),
	}
	offsets := unsafe.Slice(C.boxpairs_mended_offsets(from), count+1)
	wkb := copyFromC[byte](C.boxpairs_mended_wkb(from), offsets[count])
	for i := range count {
		mended.Edit.Shapes = append(mended.Edit.Shapes, slices.Clip(wkb[offsets[i]:offsets[i+1]]))
	}
	for _, fault := range unsafe.Slice(C.boxpairs_mended_left(from), C.boxpairs_mended_left_count(from)) {
		mended.Left = append(mended.Left, Unmended{
			Kind:   FaultKind(fault.kind),
			Shapes: copyFromC[uint32](fault.shapes, fault.shape_count),
			Bounds: boundsOf(fault.bounds),
			Reason: C.GoString(fault.reason),
		})
	}
	return mended
}
