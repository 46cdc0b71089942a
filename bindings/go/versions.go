package boxpairs

// Working with several versions of an index: second handles, changes, and shared memory.

/*
#include <boxpairs.h>

extern int boxpairsGoChanged(boxpairs_pair *pairs, size_t count, bool begun, uintptr_t changes);

static inline int bridge_begun(const boxpairs_pair *pairs, size_t count, void *changes) {
    return boxpairsGoChanged((boxpairs_pair *)pairs, count, true, (uintptr_t)changes);
}

static inline int bridge_ended(const boxpairs_pair *pairs, size_t count, void *changes) {
    return boxpairsGoChanged((boxpairs_pair *)pairs, count, false, (uintptr_t)changes);
}

static inline boxpairs_status bridge_changes(const boxpairs_index *before, const boxpairs_index *after,
                                             const double *window, uintptr_t changes, boxpairs_error *error) {
    return boxpairs_changes(before, after, window, bridge_begun, bridge_ended, (void *)changes, error);
}
*/
import "C"

import "runtime/cgo"

// Clone returns a second handle on this version, in O(1). Each of the two needs its own Close.
// [Latest] uses it to give every reader a handle that a writer cannot close.
func (x *Index) Clone() (*Index, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	var made *C.boxpairs_index
	if err := check(C.boxpairs_clone(index, &made), nil); err != nil {
		return nil, err
	}
	second := *x
	second.handle = indexHandle(made)
	return &second, nil
}

// Changes are the pairs that one index has and another has not. Each list is sorted.
type Changes struct {
	Begun, Ended []Pair
}

// Changes returns the pairs in the window that begin and end from this index to after. The two must
// have the same dimensions and number of sets. Between versions a few updates apart, in either
// direction, it costs about as much as the pairs of the edited boxes.
func (x *Index) Changes(after *Index, window []float64) (Changes, error) {
	from, err := x.acquire(window)
	if err != nil {
		return Changes{}, err
	}
	defer x.release()
	to, err := after.acquire(nil)
	if err != nil {
		return Changes{}, err
	}
	defer after.release()
	var changes Changes
	context := cgo.NewHandle(&changes)
	defer context.Delete()
	var particulars C.boxpairs_error
	status := C.bridge_changes(from, to, start[C.double](window), C.uintptr_t(context), &particulars)
	return changes, check(status, &particulars)
}

//export boxpairsGoChanged
func boxpairsGoChanged(pairs *C.boxpairs_pair, count C.size_t, begun C.bool, context C.uintptr_t) C.int {
	changes := cgo.Handle(context).Value().(*Changes)
	if begun {
		changes.Begun = append(changes.Begun, pairsAt(pairs, count)...)
	} else {
		changes.Ended = append(changes.Ended, pairsAt(pairs, count)...)
	}
	return 0
}

// MemoryBeyond returns the bytes that this version holds and other does not. To size an undo stack,
// add up each version's memory beyond the next one.
func (x *Index) MemoryBeyond(other *Index) (int, error) {
	index, err := x.acquire(nil)
	if err != nil {
		return 0, err
	}
	defer x.release()
	base, err := other.acquire(nil)
	if err != nil {
		return 0, err
	}
	defer other.release()
	return int(C.boxpairs_memory_beyond(index, base)), nil
}
