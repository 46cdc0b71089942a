package boxpairs

// The queries that answer with boxes rather than pairs.

// #include <boxpairs.h>
import "C"

import "errors"

// listIDs makes a C call that lists ids, and makes it again if they did not fit.
func listIDs(
	likely C.size_t, list func(ids *C.uint32_t, room C.size_t, total *C.size_t) C.boxpairs_status,
) ([]uint32, error) {
	for total := likely; ; {
		ids := make([]uint32, total)
		if status := list(start[C.uint32_t](ids), total, &total); status != C.BOXPAIRS_MORE {
			return ids[:total], check(status, nil)
		}
	}
}

// QueryBoxes returns the ids of a set's boxes that meet the window.
func (x *Index) QueryBoxes(set Set, window []float64) ([]uint32, error) {
	index, err := x.acquireSet(set, window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	ids, err := listIDs(1024, func(ids *C.uint32_t, room C.size_t, total *C.size_t) C.boxpairs_status {
		return C.boxpairs_query_boxes(index, C.uint32_t(set), start[C.double](window), ids, room, total)
	})
	if errors.Is(err, ErrInvalidWindow) {
		return nil, checkQuery(C.BOXPAIRS_ERROR_INVALID_WINDOW, index, window)
	}
	return ids, err
}

// Partners returns the ids of the boxes that pair with one box.
func (x *Index) Partners(set Set, id uint32) ([]uint32, error) {
	index, err := x.acquireSet(set, nil)
	if err != nil {
		return nil, err
	}
	defer x.release()
	if uint64(id) >= uint64(x.boxes[set]) {
		return nil, x.noSuchBox(set, id)
	}
	return listIDs(64, func(ids *C.uint32_t, room C.size_t, total *C.size_t) C.boxpairs_status {
		return C.boxpairs_partners(index, C.uint32_t(set), C.uint32_t(id), ids, room, total)
	})
}

// PairCounts returns, for each box of a set, the number of its pairs in the window.
func (x *Index) PairCounts(set Set, window []float64) ([]uint32, error) {
	index, err := x.acquireSet(set, window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	counts := make([]uint32, x.boxes[set])
	status := C.boxpairs_pair_counts(index, C.uint32_t(set), start[C.double](window), start[C.uint32_t](counts),
		C.size_t(len(counts)))
	if err := checkQuery(status, index, window); err != nil {
		return nil, err
	}
	return counts, nil
}

// Clusters returns a label for each box, set A's and then set B's: the first such position among the boxes that the
// window's pairs join it to. A box with no pair labels itself.
func (x *Index) Clusters(window []float64) ([]uint32, error) {
	index, err := x.acquire(window)
	if err != nil {
		return nil, err
	}
	defer x.release()
	labels := make([]uint32, x.boxes[SetA]+x.boxes[SetB])
	status := C.boxpairs_clusters(index, start[C.double](window), start[C.uint32_t](labels), C.size_t(len(labels)))
	if err := checkQuery(status, index, window); err != nil {
		return nil, err
	}
	return labels, nil
}
