package boxpairs

/*
#include <boxpairs.h>

typedef struct {
    uint32_t dims, sets, strategy, boundary, guarantee;
    size_t boxes[2], skipped[2], memory_bytes, saved_bytes;
    double delta, margin[BOXPAIRS_MAX_DIMS];
} bridge_facts;

// A call from Go for each of these would weigh on an update, which takes microseconds.
static bridge_facts bridge_facts_of(const boxpairs_index *index) {
    bridge_facts facts = {0};
    facts.dims = boxpairs_dims(index);
    facts.sets = boxpairs_set_count(index);
    facts.strategy = boxpairs_strategy(index);
    facts.boundary = boxpairs_boundary(index);
    facts.guarantee = boxpairs_guarantee(index);
    facts.memory_bytes = boxpairs_memory_bytes(index);
    facts.saved_bytes = boxpairs_saved_bytes(index);
    facts.delta = boxpairs_delta(index);
    boxpairs_margin(index, facts.margin);
    for (uint32_t set = 0; set < facts.sets; set++) {
        facts.boxes[set] = boxpairs_box_count(index, set);
        facts.skipped[set] = boxpairs_skipped_count(index, set);
    }
    return facts;
}
*/
import "C"

import (
	"cmp"
	"context"
	"math"
	"slices"
	"unsafe"
)

// Index is an immutable index of one set of boxes, or of two. Any number of goroutines may use it at once.
//
// Its memory is not the garbage collector's, which therefore is in no hurry to free it: call Close. The methods that
// return no error give facts noted when the index was made, and still do after Close.
type Index struct {
	handle *handle

	dims, sets              int
	boxes, skipped          [2]int
	strategy                Strategy
	boundary                Boundary
	guarantee               Guarantee
	delta                   float64
	margin                  [MaxDims]float64
	memoryBytes, savedBytes int
}

// Build indexes the pairs within one set of boxes. It stops soon after the context ends.
func Build(ctx context.Context, boxes []float64, dims int, options *Options) (*Index, error) {
	count, err := boxCount(boxes, dims)
	if err != nil {
		return nil, err
	}
	return build(ctx, options.orDefault(), dims, func(c *call, out **C.boxpairs_index) C.boxpairs_status {
		return C.boxpairs_build(start[C.double](boxes), count, C.uint32_t(dims), c.options, out, c.particulars)
	})
}

// BuildBetween is [Build] for the pairs with one box from each set.
func BuildBetween(ctx context.Context, a, b []float64, dims int, options *Options) (*Index, error) {
	aCount, aErr := boxCount(a, dims)
	bCount, bErr := boxCount(b, dims)
	if err := cmp.Or(aErr, bErr); err != nil {
		return nil, err
	}
	return build(ctx, options.orDefault(), dims, func(c *call, out **C.boxpairs_index) C.boxpairs_status {
		return C.boxpairs_build_between(start[C.double](a), aCount, start[C.double](b), bCount, C.uint32_t(dims),
			c.options, out, c.particulars)
	})
}

// build makes the C call in body, which gives an index.
func build(
	ctx context.Context, options Options, dims int, body func(*call, **C.boxpairs_index) C.boxpairs_status,
) (*Index, error) {
	made, err := obtain(ctx, options, dims, func(made *C.boxpairs_index) { C.boxpairs_free(made) }, body)
	if err != nil {
		return nil, err
	}
	return newIndex(made), nil
}

func newIndex(made *C.boxpairs_index) *Index {
	facts := C.bridge_facts_of(made)
	x := &Index{
		dims:        int(facts.dims),
		sets:        int(facts.sets),
		boxes:       [2]int{int(facts.boxes[SetA]), int(facts.boxes[SetB])},
		skipped:     [2]int{int(facts.skipped[SetA]), int(facts.skipped[SetB])},
		strategy:    Strategy(facts.strategy),
		boundary:    Boundary(facts.boundary),
		guarantee:   Guarantee(facts.guarantee),
		delta:       float64(facts.delta),
		memoryBytes: int(facts.memory_bytes),
		savedBytes:  int(facts.saved_bytes),
	}
	for axis, margin := range facts.margin {
		x.margin[axis] = float64(margin)
	}
	x.handle = indexHandle(made)
	return x
}

func indexHandle(made *C.boxpairs_index) *handle {
	return newHandle(unsafe.Pointer(made), func(index unsafe.Pointer) { C.boxpairs_free((*C.boxpairs_index)(index)) })
}

// Close frees the index once the calls and cursors in progress have ended, which they do as usual. It does not wait
// for them, may be called again, and always returns nil.
func (x *Index) Close() error {
	if x != nil {
		x.handle.close()
	}
	return nil
}

// acquire checks the window's length, and keeps the index alive until release.
func (x *Index) acquire(window []float64) (*C.boxpairs_index, error) {
	if x == nil || x.handle.acquire() != nil {
		return nil, ErrClosed
	}
	if err := checkWindow(window, x.dims); err != nil {
		x.release()
		return nil, err
	}
	return (*C.boxpairs_index)(x.handle.object), nil
}

// acquireSet is acquire for a call about one set.
func (x *Index) acquireSet(set Set, window []float64) (*C.boxpairs_index, error) {
	index, err := x.acquire(window)
	if err != nil {
		return nil, err
	}
	if err := x.checkSet(set); err != nil {
		x.release()
		return nil, err
	}
	return index, nil
}

func (x *Index) checkSet(set Set) error {
	if uint64(set) >= uint64(x.sets) {
		return failf(ErrInvalidArgument, "the index has no such set")
	}
	return nil
}

func (x *Index) release() { x.handle.release() }

// Dims returns the number of dimensions.
func (x *Index) Dims() int { return x.dims }

// SetCount returns 1, or 2 for an index between two sets.
func (x *Index) SetCount() int { return x.sets }

// BoxCount returns how many boxes a set was given, skipped and removed ones included.
func (x *Index) BoxCount(set Set) int { return ofSet(x.boxes, set) }

// SkippedCount returns how many of a set's boxes were skipped as invalid, or removed.
func (x *Index) SkippedCount(set Set) int { return ofSet(x.skipped, set) }

func ofSet(counts [2]int, set Set) int {
	if set > SetB {
		return 0
	}
	return counts[set]
}

// Strategy returns the strategy that the index was built with.
func (x *Index) Strategy() Strategy { return x.strategy }

// Boundary returns the boundary that the index was built with.
func (x *Index) Boundary() Boundary { return x.boundary }

// Delta returns the delta that the index was built with.
func (x *Index) Delta() float64 { return x.delta }

// Margin returns the margin on each axis, which is zero if the index has none.
func (x *Index) Margin() []float64 { return slices.Clone(x.margin[:x.dims]) }

// Guarantee returns the bound that its queries hold.
func (x *Index) Guarantee() Guarantee { return x.guarantee }

// MemoryBytes returns the bytes that the index takes while it is open, allocated or mapped.
func (x *Index) MemoryBytes() int { return x.memoryBytes }

// SavedBytes returns the size of its saved form.
func (x *Index) SavedBytes() int { return x.savedBytes }

// Extent returns the smallest box around all valid boxes, or nil if there is none.
func (x *Index) Extent() ([]float64, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	box := make([]float64, 2*x.dims)
	if err := check(C.boxpairs_extent(index, start[C.double](box)), nil); err != nil || math.IsNaN(box[0]) {
		return nil, err
	}
	return box, nil
}

// Box returns a box by its id. A skipped or removed box is [ErrInvalidBox], and an unknown one [ErrInvalidArgument].
func (x *Index) Box(set Set, id uint32) ([]float64, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	box := make([]float64, 2*x.dims)
	switch C.boxpairs_get_box(index, C.uint32_t(set), C.uint32_t(id), start[C.double](box)) {
	case C.BOXPAIRS_OK:
		return box, nil
	case C.BOXPAIRS_ERROR_INVALID_BOX:
		return nil, &Error{Status: ErrInvalidBox, Box: int(id), Message: "the box was skipped as invalid, or removed"}
	default:
		return nil, x.noSuchBox(set, id)
	}
}

func (x *Index) noSuchBox(set Set, id uint32) error {
	return failf(ErrInvalidArgument, "there is no box %d in a set of %d", id, x.BoxCount(set))
}
