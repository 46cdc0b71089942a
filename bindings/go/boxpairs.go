// Package boxpairs indexes axis-parallel boxes, and reports every pair whose overlap meets a query window.
//
// A box is 2*dims numbers: all minima, then all maxima. Boxes are given end to end in one slice, which is copied, and
// a box's id is its position there. A window is one such box, and nil means everywhere. Each pair comes once, in an
// order that is unspecified but repeatable.
//
// Functions that you pass in run on your goroutine and never beneath a C frame, so they may panic, call
// [runtime.Goexit], and query or close the index.
//
// The package needs cgo. The copy that "make go" writes carries its own static library. The copy in bindings/go links
// an installed libboxpairs through pkg-config: the shared library, or with the build tag boxpairs_static the static one.
// With the tag boxpairs_nopkgconfig it looks where CGO_CFLAGS and CGO_LDFLAGS say.
package boxpairs

// #include <boxpairs.h>
import "C"

import (
	"fmt"
	"slices"
	"unsafe"
)

const (
	// MaxDims is the most dimensions that a box may have.
	MaxDims = C.BOXPAIRS_MAX_DIMS
	// MaxBoxes is the most boxes that a build or a join takes, both sets together.
	MaxBoxes = C.BOXPAIRS_MAX_BOXES
)

// Pair holds the ids of two boxes whose overlap meets the window. Within one set, First < Second. Between two, First
// is in set A and Second in set B.
type Pair struct {
	First, Second uint32
}

// Set names one of an index's sets of boxes.
type Set uint32

const (
	SetA Set = C.BOXPAIRS_SET_A // the only set, or the first of two
	SetB Set = C.BOXPAIRS_SET_B // the second of two
)

// Strategy chooses the structure that is built. The pairs are the same.
type Strategy uint32

const (
	Auto       Strategy = C.BOXPAIRS_STRATEGY_AUTO       // the fastest on real data
	Guaranteed Strategy = C.BOXPAIRS_STRATEGY_GUARANTEED // holds its worst-case bound on every input
	Paper      Strategy = C.BOXPAIRS_STRATEGY_PAPER      // the structures behind that bound alone, which are slower
)

// Boundary says whether boxes that only touch are a pair.
type Boundary uint32

const (
	BoundaryClosed   Boundary = C.BOXPAIRS_BOUNDARY_CLOSED    // they are
	BoundaryOpen     Boundary = C.BOXPAIRS_BOUNDARY_OPEN      // the interiors must overlap
	BoundaryHalfOpen Boundary = C.BOXPAIRS_BOUNDARY_HALF_OPEN // a box holds its minima and not its maxima
)

// Guarantee is a worst-case query time, for n boxes in d dimensions and k pairs. Later releases may add values.
type Guarantee uint32

const (
	Logarithmic        Guarantee = C.BOXPAIRS_GUARANTEE_LOGARITHMIC          // O(log n + k)
	LogarithmicPerPair Guarantee = C.BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR // O((1 + k) log n)
	Grid               Guarantee = C.BOXPAIRS_GUARANTEE_GRID                 // O((n^(1 - delta) + k) log^d n)
	Table              Guarantee = C.BOXPAIRS_GUARANTEE_TABLE                // that of the pair table
	Sweep              Guarantee = C.BOXPAIRS_GUARANTEE_SWEEP                // grows with the boxes in the window
	Levels             Guarantee = C.BOXPAIRS_GUARANTEE_LEVELS               // a search of each level that updates have made
)

func (s Strategy) String() string { return nameOf(s, "auto", "guaranteed", "paper") }

func (b Boundary) String() string { return nameOf(b, "closed", "open", "half-open") }

func (g Guarantee) String() string {
	return nameOf(g, "logarithmic", "logarithmic per pair", "grid", "table", "sweep", "levels")
}

func nameOf[T ~uint32](value T, names ...string) string {
	if uint64(value) < uint64(len(names)) {
		return names[value]
	}
	return fmt.Sprintf("%T(%d)", value, uint32(value))
}

// Version returns the version of the library that is linked, such as "0.3.0".
func Version() string {
	return C.GoString(C.boxpairs_version())
}

// VersionNumber returns the same version as major*1000000 + minor*1000 + patch.
func VersionNumber() int { return int(C.boxpairs_version_number()) }

// HasShapes says whether the library that is linked has what a [ShapeIndex] needs.
func HasShapes() bool { return bool(C.boxpairs_has_shapes()) }

// start gives a slice to C as a pointer to the C type of the same layout.
func start[To, From any](items []From) *To {
	return (*To)(unsafe.Pointer(unsafe.SliceData(items)))
}

// copyFromC copies a C array of a type with the same layout.
func copyFromC[To, From any](items *From, count C.size_t) []To {
	return slices.Clone(unsafe.Slice((*To)(unsafe.Pointer(items)), count))
}

// boxCount checks that the numbers make whole boxes, which C cannot tell from a pointer.
func boxCount(sides []float64, dims int) (C.size_t, error) {
	if dims < 1 || dims > MaxDims {
		return 0, failf(ErrInvalidArgument, "dims is %d, but must be from 1 to %d", dims, MaxDims)
	}
	if len(sides)%(2*dims) != 0 {
		return 0, failf(ErrInvalidArgument, "%d numbers do not make whole boxes of %d", len(sides), 2*dims)
	}
	return C.size_t(len(sides) / (2 * dims)), nil
}

func checkWindow(window []float64, dims int) error {
	if window != nil && len(window) != 2*dims {
		return failf(ErrInvalidArgument, "the window has %d numbers, not %d", len(window), 2*dims)
	}
	return nil
}
