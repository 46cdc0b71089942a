package boxpairs

/*
#include <boxpairs.h>

#cgo noescape boxpairs_query
#cgo nocallback boxpairs_query
#cgo noescape boxpairs_count
#cgo nocallback boxpairs_count
*/
import "C"

import (
	"math"
	"slices"
	"unsafe"
)

// mostPairs fill the library's default memory limit.
var mostPairs = min(uint64(C.boxpairs_default_memory_limit()), math.MaxInt) / uint64(unsafe.Sizeof(Pair{}))

// checkRoom refuses an answer that cannot fit, since a failed allocation ends a Go program.
func checkRoom(pairs uint64) error {
	if pairs > mostPairs {
		return failf(ErrTooLarge, "%d pairs will not fit in memory: count them, or take them in batches", pairs)
	}
	return nil
}

// Query returns the pairs whose overlap meets the window. An answer that would take over three quarters of the
// machine's memory, or of the container's, is [ErrTooLarge].
func (x *Index) Query(window []float64) ([]Pair, error) {
	return x.AppendPairs(nil, window)
}

// AppendPairs is [Index.Query] that appends to a slice, and allocates nothing if that has room. It may overwrite all
// of the spare capacity. On failure it returns the slice as it was given.
func (x *Index) AppendPairs(to []Pair, window []float64) ([]Pair, error) {
	index, err := x.acquire(window)
	if err != nil {
		return to, err
	}
	defer x.release()
	pairs, rest, err := appendFirst(to, index, window)
	if rest != nil {
		defer freeCursor(rest)
		var total uint64
		if total, err = count(index, window); err == nil {
			err = checkRoom(total)
		}
		// One round, unless a damaged index lists more than it counts.
		for more := true; more && err == nil; {
			pairs, more, err = appendSpare(slices.Grow(pairs, max(len(to)+int(total)-len(pairs), 1)), rest)
		}
	}
	if err != nil {
		return to, err
	}
	return pairs, nil
}

// appendFirst takes a small answer whole, even into a slice without room, so that it need not be counted. If more
// pairs remain, it returns a cursor for them.
func appendFirst(to []Pair, index *C.boxpairs_index, window []float64) ([]Pair, *C.boxpairs_cursor, error) {
	if cap(to)-len(to) >= len(batch{}) {
		written, rest, err := begin(index, window, to[len(to):cap(to)])
		return to[:len(to)+written], rest, err
	}
	buffer := batches.Get().(*batch)
	defer batches.Put(buffer)
	written, rest, err := begin(index, window, buffer[:])
	return append(to, buffer[:written]...), rest, err
}

func appendSpare(to []Pair, cursor *C.boxpairs_cursor) (pairs []Pair, more bool, err error) {
	written, more, err := fill(cursor, to[len(to):cap(to)])
	return to[:len(to)+written], more, err
}

// QueryInto writes as many pairs as fit, and says whether more remain. With no room, that tells whether there is any
// pair. Entries past written may be overwritten too.
func (x *Index) QueryInto(pairs []Pair, window []float64) (written int, more bool, err error) {
	index, err := x.acquire(window)
	if err != nil {
		return 0, false, err
	}
	defer x.release()
	var n C.size_t
	status := C.boxpairs_query(index, start[C.double](window), start[C.boxpairs_pair](pairs), C.size_t(len(pairs)), &n)
	return int(n), status == C.BOXPAIRS_MORE, checkQuery(status, index, window)
}

// Count returns the number of pairs without listing them.
func (x *Index) Count(window []float64) (uint64, error) {
	index, err := x.acquire(window)
	if err != nil {
		return 0, err
	}
	defer x.release()
	return count(index, window)
}

func count(index *C.boxpairs_index, window []float64) (uint64, error) {
	var total C.uint64_t
	err := checkQuery(C.boxpairs_count(index, start[C.double](window), &total), index, window)
	return uint64(total), err
}
